from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.metering.models import QUANTITY_LABELS, BulkImport
from pvops.web.forms import Form


class OrganisationForm(Form):
    organisation = forms.ModelChoiceField(Organisation.objects.none(), label=_("Organisation"), empty_label=None)

    def __init__(self, *args: Any, actor: Actor, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["organisation"]
        field.queryset = Organisation.objects.filter(pk__in=actor.writer_ids)
        if len(actor.writer_ids) == 1:
            field.widget, field.initial = forms.HiddenInput(), min(actor.writer_ids)


class ImportForm(OrganisationForm):
    kind = forms.ChoiceField(label=_("The file holds"), choices=BulkImport.Kind.choices)
    file = forms.FileField(
        label=_("File"), max_length=255, help_text=_("CSV, Excel, JSON or Elhub's XML, also zipped. Up to 200 MB.")
    )
    mode = forms.ChoiceField(label=_("If some rows have errors"), choices=BulkImport.Mode.choices)
    dry_run = forms.BooleanField(label=_("Check first, and let me confirm"), required=False, initial=True)
    timezone = forms.CharField(
        label=_("Time zone"),
        required=False,
        max_length=64,
        help_text=_("For new systems and for times without an offset. Empty means that of your other systems."),
    )
    quantity = forms.ChoiceField(
        label=_("Readings measure"),
        required=False,
        choices=[("", _("What the file says")), *((q.value, n) for q, n in QUANTITY_LABELS.items() if q.is_energy)],
    )


class PlaceForm(OrganisationForm):
    municipality = forms.CharField(label=_("Municipality"), required=False, max_length=100)
    postcode = forms.CharField(label=_("Postcode"), required=False, max_length=16)
    latitude = forms.FloatField(
        label=_("Latitude"), min_value=-90, max_value=90, help_text=_("Degrees north, such as 63.42.")
    )
    longitude = forms.FloatField(
        label=_("Longitude"), min_value=-180, max_value=180, help_text=_("Degrees east, such as 10.43.")
    )
