from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.assets.domain.locations import locate
from pvops.assets.forms.systems import LONGEST_LOCATION
from pvops.assets.services.register.areas import usual_timezone
from pvops.imports.models import BulkImport
from pvops.readings.models import QUANTITY_LABELS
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
    location = forms.CharField(
        label=_("Where is it?"),
        max_length=LONGEST_LOCATION,
        help_text=_("Type the nearest town, or paste coordinates or a link from a map."),
    )

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if (typed := data.pop("location", "")) and (organisation := data.get("organisation")):
            try:
                found = locate(typed, usual_timezone(organisation) or "UTC")
            except ValidationError as error:
                raise ValidationError({"location": error.messages}) from None
            data |= {"latitude": found.latitude, "longitude": found.longitude}
        return data
