from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from pvops.assets.forms.base import RecordForm
from pvops.assets.models import System
from pvops.solar.tariffs import TaxZone, norway_on
from pvops.tariffs.models import Tariff
from pvops.tariffs.services.editing import assumed_price

ZONES = [
    (TaxZone.SOUTH.value, _("South of Nordland")),
    (TaxZone.NORTH.value, _("Nordland or Troms (no VAT)")),
    (TaxZone.FAR_NORTH.value, _("Finnmark or Nord-Troms (no VAT or electricity tax)")),
]
SECTIONS = (
    (_("Buying by the hour"), ("grid_fee", "taxes", "markup", "vat_pct", "own_use_pct")),
    (_("Selling"), ("export_premium", "export_price")),
    (
        _("Support and fixed price"),
        ("support_threshold", "support_share_pct", "support_monthly", "fixed_price", "monthly_cap_kwh"),
    ),
    (_("Grant"), ("grant_base", "grant_per_kwp", "grant_max_kwp", "grant_max_share_pct")),
)


class TariffForm(RecordForm):
    def __init__(self, *args: Any, system: System, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.take(Tariff, Tariff.DETAILS)
        self.fields["price"].label = _("Flat worth of a kWh (%(currency)s)") % {"currency": system.currency}

    def sections(self) -> list[dict[str, Any]]:
        """Each is folded away unless it has an error, or terms of the tariff that is being changed."""
        found = [(title, [self[name] for name in names]) for title, names in SECTIONS]
        return [
            {
                "title": title,
                "fields": fields,
                "open": any(field.errors or (self.record and field.value()) for field in fields),
            }
            for title, fields in found
        ]


class PriceForm(RecordForm):
    """The one question that turns energy into money."""

    def __init__(self, *args: Any, system: System, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.take(Tariff, ["price"])
        price = self.fields["price"]
        price.required, price.initial = True, assumed_price(system)
        price.label = _("What is a kWh worth to you, in %(currency)s?") % {"currency": system.currency}
        price.help_text = _("A guess will do: between what you pay for a kWh and what you get for one that you sell.")
        # Abroad, NOK is only the default that nobody has been asked about.
        if system.currency == "NOK" and not price.initial and system.investment is None:
            self.take(System, ["currency"])
            price.label = _("What is a kWh worth to you?")
            self.fields["currency"].initial, self.fields["currency"].help_text = "", _("Such as EUR, SEK or DKK.")


class NorwayForm(RecordForm):
    zone = forms.ChoiceField(label=_("Where the system is"), choices=ZONES)
    norgespris = forms.BooleanField(label=_("The household has chosen Norgespris"), required=False)

    def __init__(self, *args: Any, system: System, **kwargs: Any) -> None:
        super().__init__(*args, auto_id="norway_%s", **kwargs)
        self.take(Tariff, ["grid_fee"])
        self.fields["grid_fee"].help_text = _("In NOK, without taxes and VAT. Your grid company's bill has it.")
        latest = system.tariffs.exclude(grid_fee=None).last()
        self.initial = {
            "zone": TaxZone.near(system.latitude, system.longitude).value,
            "grid_fee": latest.grid_fee if latest else Decimal(str(norway_on(system.today()).grid_fee)),
            "norgespris": system.tariffs.exclude(fixed_price=None).exists(),
        }
