from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.assets import access
from pvops.assets.forms.base import ListField, RecordForm, organisation_field
from pvops.assets.models import Role, System
from pvops.assets.validators import timezones
from pvops.formats.system_file import MAX_BYTES, read_system
from pvops.solar import system as solar
from pvops.text import InputError
from pvops.web.forms import Form
from pvops.web.text import say

UNKNOWN = ("", _("I don't know"))
COMPASS = [
    (180, _("South")),
    (135, _("South-east")),
    (225, _("South-west")),
    (90, _("East")),
    (270, _("West")),
    (45, _("North-east")),
    (315, _("North-west")),
    (0, _("North")),
]
SLOPES = [
    (0, _("Flat")),
    (10, _("Nearly flat (about 10°)")),
    (20, _("Gentle (about 20°)")),
    (30, _("Ordinary roof (about 30°)")),
    (45, _("Steep (about 45°)")),
    (90, _("On a wall")),
]


def timezone_field() -> forms.Field:
    zones = [(zone, zone.replace("_", " ")) for zone in sorted(timezones())]
    return forms.ChoiceField(label=_("Time zone"), choices=zones, initial="Europe/Oslo")


class AddSystemForm(RecordForm):
    kwp = forms.FloatField(
        label=_("Size (kWp)"), required=False, min_value=0.01, help_text=_("It is on the installer's invoice.")
    )
    azimuth = forms.TypedChoiceField(
        label=_("Which way do they face?"), choices=[UNKNOWN, *COMPASS], coerce=float, empty_value=None, required=False
    )
    tilt = forms.TypedChoiceField(
        label=_("How steep are they?"), choices=[UNKNOWN, *SLOPES], coerce=float, empty_value=None, required=False
    )

    def __init__(self, *args: Any, actor: Actor, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["organisation"] = organisation_field(Organisation.objects.writable_by(actor))
        names = ["name", "address", "latitude", "longitude", "timezone", "commissioned"]
        self.take(System, names, timezone=timezone_field())
        self.fields["name"].help_text = _("Such as “Home” or “Barn roof”.")
        for name in ("latitude", "longitude"):
            self.fields[name].required = True


class SystemFileForm(Form):
    file = forms.FileField(label=_("System file"), widget=forms.FileInput({"accept": ".toml,text/plain"}))

    def __init__(self, *args: Any, actor: Actor, **kwargs: Any) -> None:
        super().__init__(*args, auto_id="file_%s", **kwargs)
        self.fields["organisation"] = organisation_field(Organisation.objects.writable_by(actor))

    def clean_file(self) -> solar.System:
        try:
            return read_system(self.cleaned_data["file"].read(MAX_BYTES + 1))
        except InputError as error:
            raise ValidationError(say(error.text)) from None


class SystemForm(RecordForm):
    FIELDS = (
        *("name", "address", "postcode", "municipality", "latitude", "longitude", "timezone", "commissioned"),
        *("investment", "currency", "price_area", "metering_point_id", "export_limit_kw"),
        *("mounting", "horizon", "warranted_loss_pct_per_year"),
    )

    def __init__(self, *args: Any, actor: Actor, system: System, **kwargs: Any) -> None:
        super().__init__(*args, record=system, **kwargs)
        horizon = ListField(
            forms.FloatField(),
            label=_("Horizon"),
            help_text=_("The skyline's height in degrees, at even steps clockwise from north, such as 5, 12, 3, 0."),
        )
        # No length limit, since bills print the id in groups with spaces between.
        point = forms.CharField(
            label=_("Metering point id"), required=False, help_text=_("18 digits, printed on the electricity bill.")
        )
        if system.organisation_id not in actor.writer_ids:
            point.disabled, point.help_text = True, _("Only the organisation that keeps the record can change this.")
        self.take(System, self.FIELDS, timezone=timezone_field(), horizon=horizon, metering_point_id=point)
        if not access.sees_costs(actor, system):
            del self.fields["investment"], self.fields["currency"]


class RecipientForm(Form):
    email = forms.EmailField(
        label=_("Their e-mail address"),
        max_length=254,
        required=False,
        help_text=_("Leave it empty to pass the link on yourself."),
    )


class InviteForm(RecipientForm):
    role = forms.ChoiceField(label=_("Invite as"), choices=Role.choices, initial=Role.INSTALLER)


class AcceptForm(Form):
    def __init__(self, *args: Any, actor: Actor, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["organisation"] = organisation_field(Organisation.objects.filter(pk__in=actor.manager_ids))
