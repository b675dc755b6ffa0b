from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.accounts.services.notifications import WRITERS, users_of
from pvops.assets.forms.base import RecordForm, organisation_field
from pvops.assets.models import Equipment, Module, Part, System
from pvops.maintenance.models import UsedPart, WorkOrder
from pvops.maintenance.services.work_orders import own_contractors
from pvops.maintenance.services.work_parts import FIELD_OF, RATINGS
from pvops.web.forms import Form, localise, name_currency

PLAN = ("title", "description", "assignee", "date", "checklist", "included", "under_warranty")
DOWNTIME = ("downtime_start", "downtime_end")
LABOUR = ("labour_cost", "labour_price")
OUTCOME = ("report", "hours", *LABOUR)


class ChecklistField(forms.CharField):
    widget = forms.Textarea

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(item["text"] for item in value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        return [line.strip() for line in (super().to_python(value) or "").splitlines() if line.strip()]

    def has_changed(self, initial: Any, data: Any) -> bool:
        return self.to_python(data) != [item["text"] for item in initial or []]


class WorkOrderForm(RecordForm):
    def __init__(self, *args: Any, actor: Actor, system: System, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.record:
            people = users_of(self.record.organisation, roles=WRITERS)
            people |= people.model.objects.filter(pk=self.record.assignee_id)
        else:
            self.fields["organisation"] = organisation_field(mine := own_contractors(actor, system))
            people = users_of(*mine, roles=WRITERS)
        self.take(
            WorkOrder,
            (*PLAN, *DOWNTIME, *(OUTCOME if self.record else ())),
            assignee=forms.ModelChoiceField(people, required=False, label=_("Assignee"), empty_label=_("Nobody yet")),
            checklist=ChecklistField(required=False, label=_("Checklist"), help_text=_("One step on each line.")),
        )
        name_currency(self, self.record.currency if self.record else system.currency, *LABOUR)


class ClosingForm(RecordForm):
    def __init__(self, *args: Any, record: WorkOrder, **kwargs: Any) -> None:
        super().__init__(*args, record=record, **kwargs)
        self.take(WorkOrder, (*OUTCOME, "included", "under_warranty"))
        name_currency(self, record.currency, *LABOUR)
        self.fields["at"] = forms.DateTimeField(
            required=False, label=_("Finished at"), help_text=_("Leave empty for now.")
        )
        localise(self.fields["at"])
        if record.fault:
            self.fields["fixed"] = forms.BooleanField(
                required=False,
                initial=True,
                label=_("This fixed the fault"),
                help_text=_("The fault is resolved, and the next readings confirm it or open it again."),
            )


class UsedPartForm(RecordForm):
    def __init__(self, *args: Any, currency: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.take(UsedPart, ("name", "quantity", "unit_cost", "unit_price"))
        name_currency(self, currency, "unit_cost", "unit_price")


class PartChoice(forms.ModelChoiceField):
    def label_from_instance(self, part: Any) -> str:
        place = f"{part.array.name} {part.position}" if isinstance(part, Module) else str(part)
        return " · ".join(filter(None, (place, part.model, part.serial)))


class ReplacementForm(RecordForm):
    part = PartChoice(None, label=_("What was taken out"))
    on = forms.DateField(label=_("Replaced on"), help_text=_("The first day with the new part."))

    def __init__(self, *args: Any, order: WorkOrder, part_type: type[Part], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        records: Any = part_type.objects
        parts = records.filter(**{part_type.SYSTEM_PATH: order.system}, replaced_by=None)
        if part_type is Equipment:
            parts = parts.filter(kind=Equipment.Kind.BATTERY)
        choice: Any = self.fields["part"]
        choice.queryset = parts.select_related(part_type.PARENT)
        faulty = getattr(order.fault, f"{FIELD_OF[part_type]}_id", None)
        self.initial = {"on": order.system.today(), "part": faulty or (parts.first() if parts.count() == 1 else None)}
        details = ("model", *RATINGS[FIELD_OF[part_type]])
        self.take(part_type, ("serial", *details))
        self.fields["serial"].label = _("New serial number")
        for name in details:
            self.fields[name].help_text = _("Leave empty if it is as before.")

    @property
    def changes(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}


class WorkFilter(Form):
    q = forms.CharField(required=False, label=_("Search"), max_length=100)
    show = forms.ChoiceField(
        required=False,
        label=_("Show"),
        choices=[("", _("Open")), ("mine", _("Assigned to me")), ("closed", _("Closed")), ("all", _("All"))],
    )

    def matching(self, actor: Actor) -> Any:
        words, show = self.cleaned_data.get("q"), self.cleaned_data.get("show")
        orders = WorkOrder.objects.visible_to(actor)
        if show != "all":
            orders = orders.exclude(closed_at=None) if show == "closed" else orders.open()
        if show == "mine":
            orders = orders.filter(assignee=actor.user)
        return orders.filter(Q(title__icontains=words) | Q(system__name__icontains=words)) if words else orders
