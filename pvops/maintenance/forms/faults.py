"""Bind and render these inside `timezone.override(system.zone)`: people give times as their own clock shows them."""

from datetime import timedelta
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from pvops.assets.forms.base import RecordForm
from pvops.assets.models import Module, System
from pvops.maintenance.domain.catalogue import FailureKind, Group, Symptom
from pvops.maintenance.forms.attachments import AttachmentsField
from pvops.maintenance.models import Fault, Pause
from pvops.maintenance.models.faults import LONGEST_TEXT
from pvops.web.forms import Form, name_currency

HOUR = timedelta(hours=1)


def words(label: Any, required: bool = False) -> forms.CharField:
    return forms.CharField(label=label, required=required, max_length=LONGEST_TEXT, widget=forms.Textarea)


class SightingForm(Form):
    symptom = forms.ChoiceField(label=_("What do you see?"), choices=Symptom.choices, widget=forms.RadioSelect)
    description = words(_("Tell us more"))
    started_at = forms.DateTimeField(label=_("Since when?"), required=False, help_text=_("Leave empty for just now."))
    photos = AttachmentsField(pdf_too=False)


class ReportForm(SightingForm):
    def __init__(self, *args: Any, system: System, with_photos: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        names = list(system.inverters.filter(removed=None).values_list("name", flat=True))
        if len(names) > 1:
            choices = [("", _("All, or I do not know")), *((name, name) for name in names)]
            self.fields["component"] = forms.ChoiceField(label=_("Which inverter?"), required=False, choices=choices)
        if not with_photos:
            del self.fields["photos"]


class PublicReportForm(SightingForm):
    contact = forms.CharField(label=_("How can we reach you?"), required=False, max_length=200)


class EditForm(RecordForm):
    def __init__(self, *args: Any, record: Fault, with_costs: bool, **kwargs: Any) -> None:
        super().__init__(*args, record=record, **kwargs)
        kinds = [(group.label, [(k.value, k.label) for k in FailureKind if k.group is group]) for group in Group]
        inverter: Any = forms.ModelChoiceField(record.system.inverters.all(), label=_("Inverter"), required=False)
        inverter.label_from_instance = _part_label
        modules = Module.objects.filter(array__inverter__system=record.system).select_related("array")
        module: Any = forms.ModelChoiceField(modules, label=_("Module"), required=False)
        module.label_from_instance = lambda one: f"{one.array}: {_part_label(one)}"
        batteries = record.system.batteries
        battery: Any = forms.ModelChoiceField(batteries, label=_("Battery"), required=False)
        battery.label_from_instance = _part_label
        from_readings = {"required": False, "min_value": 0, "help_text": _("Leave empty to follow the readings.")}
        names = ["symptom", "description", "priority", "started_at", "failure_kind", "inverter"]
        names += ["module"] * modules.exists() + ["battery"] * batteries.exists()
        names += ["component", "downtime", "lost_kwh"] + ["repair_cost"] * with_costs
        self.take(
            Fault,
            names,
            started_at=forms.DateTimeField(label=_("Started")),
            failure_kind=forms.ChoiceField(
                label=_("Failure kind"), required=False, choices=[("", _("Not known yet")), *kinds]
            ),
            inverter=inverter,
            module=module,
            battery=battery,
            downtime=forms.FloatField(label=_("Downtime (hours)"), max_value=400_000, **from_readings),  # type: ignore[arg-type]
            lost_kwh=forms.FloatField(label=_("Lost energy (kWh)"), **from_readings),  # type: ignore[arg-type]
        )
        self.initial["started_at"] = record.started_at.replace(second=0, microsecond=0)
        by_hand = record.downtime if record.downtime_by_hand else None
        self.initial["downtime"] = None if by_hand is None else round(by_hand / HOUR, 2)
        self.initial["lost_kwh"] = record.lost_kwh if record.lost_kwh_by_hand else None
        name_currency(self, record.currency, "repair_cost")

    def clean_downtime(self) -> timedelta | None:
        hours = self.cleaned_data["downtime"]
        return None if hours is None else hours * HOUR


def _part_label(part: Any) -> str:
    name = f"{part} ({part.serial})" if part.serial and part.serial != str(part) else str(part)
    return _("%(name)s, removed %(day)s") % {"name": name, "day": part.removed} if part.removed else name


class StepForm(Form):
    at = forms.DateTimeField(label=_("When"), required=False, help_text=_("Leave empty for now."))


class PauseForm(StepForm):
    field_order = ["reason"]
    reason = forms.ChoiceField(label=_("Why?"), choices=Pause.Reason.choices, widget=forms.RadioSelect)


class ResolveForm(StepForm):
    field_order = ["outcome", "text"]
    outcome = forms.ChoiceField(
        label=_("How did it end?"), choices=Fault.Outcome.choices, initial=Fault.Outcome.FIXED, widget=forms.RadioSelect
    )
    text = words(_("What was done?"))


class ReopenForm(Form):
    text = words(_("Why?"))


class CommentForm(Form):
    text = words(_("Comment"))
    attached = AttachmentsField()

    def __init__(self, *args: Any, with_files: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not with_files:
            del self.fields["attached"]

    def clean(self) -> None:
        if not self.errors and not any(self.cleaned_data.values()):
            self.add_error("text", _("Write a comment, or choose a file."))


class LabelForm(Form):
    def __init__(self, *args: Any, system: System, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        names = system.inverters.filter(removed=None).values_list("name", flat=True)
        choices = [*((name, name) for name in names), ("", _("The whole system"))]
        self.fields["component"] = forms.ChoiceField(label=_("For"), required=False, choices=choices)
        self.initial["component"] = choices[0][0]
