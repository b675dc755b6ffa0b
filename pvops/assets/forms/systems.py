from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.assets import access
from pvops.assets.domain.locations import locate
from pvops.assets.forms.base import ListField, RecordForm, organisation_field
from pvops.assets.models import Role, System
from pvops.assets.validators import timezones
from pvops.formats.system_file import MAX_BYTES, read_system
from pvops.solar import system as solar
from pvops.text import InputError
from pvops.web.forms import Form
from pvops.web.text import say

LONGEST_LOCATION = 2000  # A map's link can be long.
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


class LocatedForm(RecordForm):
    """Asks for the location in one field, and gives `latitude`, `longitude` and `approximate_location` for it."""

    location = forms.CharField(
        label=_("Where is it?"),
        max_length=LONGEST_LOCATION,
        help_text=_("Type the nearest town, or paste coordinates or a link from a map."),
        widget=forms.TextInput(
            {
                "list": "towns",
                "autocomplete": "off",
                "hx-get": reverse_lazy("assets:locate"),
                "hx-trigger": "input delay:300ms, change from:#id_timezone",
                "hx-include": "#id_timezone",
                "hx-sync": "this:replace",
                "hx-target": "#located",
            }
        ),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        zones = [(zone, zone.replace("_", " ")) for zone in sorted(timezones())]
        zone = forms.ChoiceField(label=_("Time zone"), choices=zones, initial="Europe/Oslo")
        self.take(System, ["timezone"], timezone=zone)
        self._position: dict[str, Any] = {}
        if self.record and self.record.needs_location:
            self.fields["location"].required = False
        elif self.record:
            self.initial["location"] = f"{self.record.latitude}, {self.record.longitude}"

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        typed = data.pop("location", "")
        if typed and "location" in self.changed_data and "timezone" in data:
            try:
                found = locate(typed, data["timezone"])
            except ValidationError as error:
                self.add_error("location", ValidationError(error.messages))
            else:
                self._position = {
                    "latitude": found.latitude,
                    "longitude": found.longitude,
                    "approximate_location": found.town is not None,
                }
        return data | self._position

    @property
    def changes(self) -> dict[str, Any]:
        return super().changes | self._position


class AddSystemForm(LocatedForm):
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
        self.take(System, ["name", "address", "commissioned"])
        self.fields["name"].help_text = _("Such as “Home” or “Barn roof”.")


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


class SystemForm(LocatedForm):
    FIELDS = (
        *("name", "address", "postcode", "municipality", "commissioned"),
        *("investment", "currency", "price_area", "metering_point_id", "reference", "export_limit_kw"),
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
        self.take(System, self.FIELDS, horizon=horizon, metering_point_id=point)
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
