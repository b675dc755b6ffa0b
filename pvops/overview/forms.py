"""What an action asks, once for all the rows."""

from typing import Any

from django import forms
from django.core.validators import MinValueValidator
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation, User
from pvops.accounts.services.notifications import WRITERS, users_of
from pvops.assets.models.systems import EARLIEST
from pvops.maintenance.models import Fault
from pvops.maintenance.models.faults import LONGEST_TEXT
from pvops.monitoring.services.dismissal import LONGEST_REASON
from pvops.web.forms import Form


class ActionForm(Form):
    """By itself it asks only for confirmation."""

    def __init__(self, *args: Any, actor: Actor, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: dict[str, Any] = self.fields
        if "assignee" in fields:
            fields["assignee"].queryset = users_of(*actor.writer_ids, roles=WRITERS).order_by("name", "pk")
        if "organisation" in fields:
            fields["organisation"].queryset = Organisation.objects.filter(pk__in=actor.writer_ids)
            if len(actor.writer_ids) < 2:
                del fields["organisation"]


class DismissForm(ActionForm):
    reason = forms.CharField(label=_("Reason"), max_length=LONGEST_REASON)


class PriorityForm(ActionForm):
    priority = forms.ChoiceField(label=_("Priority"), choices=Fault.Priority.choices, initial=Fault.Priority.NORMAL)


class ResolveForm(ActionForm):
    outcome = forms.ChoiceField(label=_("How it ended"), choices=Fault.Outcome.choices)
    text = forms.CharField(label=_("Comment"), required=False, max_length=LONGEST_TEXT, widget=forms.Textarea)


class AssignForm(ActionForm):
    assignee = forms.ModelChoiceField(User.objects.none(), label=_("Assignee"), required=False, empty_label=_("Nobody"))


class DateForm(ActionForm):
    date = forms.DateField(label=_("Date"), validators=[MinValueValidator(EARLIEST)])


class WorkForm(AssignForm):
    title = forms.CharField(label=_("Title"), max_length=200)
    date = forms.DateField(label=_("Date"), required=False, validators=[MinValueValidator(EARLIEST)])
    organisation = forms.ModelChoiceField(Organisation.objects.none(), label=_("Done by"), empty_label=None)
    field_order = ("title", "date")


class RepairForm(WorkForm):
    title = forms.CharField(
        label=_("Title"), max_length=200, required=False, help_text=_("Leave empty to name each after its fault.")
    )


class CloseForm(ActionForm):
    fixed = forms.BooleanField(label=_("Their faults are fixed"), required=False, initial=True)
