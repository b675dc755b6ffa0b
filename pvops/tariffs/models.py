from typing import Any, Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from pvops.accounts.access import Actor
from pvops.assets.models import System
from pvops.assets.models.systems import EARLIEST
from pvops.solar.tariffs import NAMES, Terms

DEAREST = 100_000
TERMS = tuple(name for name in NAMES if name != "flat_price")


def _amount(label: Any, low: int, high: int, help_text: Any = "", places: int = 4) -> Any:
    limits = [MinValueValidator(low), MaxValueValidator(high)]
    digits = len(str(high)) + places
    return models.DecimalField(
        label, max_digits=digits, decimal_places=places, null=True, blank=True, validators=limits, help_text=help_text
    )


class ValueBasis(models.TextChoices):
    """How energy was turned into money, best first."""

    HOURLY = "hourly", _("From hourly prices and the building's measured use")
    ASSUMED_USE = "assumed_use", _("From hourly prices and an assumed share of own use")
    FLAT = "flat", _("At the flat tariff")
    MIXED = "mixed", _("Partly estimated, where hourly prices or the building's use are unknown")


class TariffQuerySet(models.QuerySet["Tariff"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(system__in=System.objects.with_costs_for(actor))


class Tariff(models.Model):
    """The terms on which a system's building buys and sells, from a local day until the next tariff begins.

    `pvops.solar.tariffs.Terms` defines the terms. Amounts are in the system's currency.
    """

    DETAILS = ("valid_from", "price", "own_use_pct", *TERMS)

    system = models.ForeignKey(System, models.CASCADE, related_name="tariffs")
    valid_from = models.DateField(_("from"), validators=[MinValueValidator(EARLIEST)])
    price = _amount(
        _("flat worth of a kWh"),
        0,
        DEAREST,
        _("An average of what you save on the power that you use and get for the power that you sell."),
    )
    own_use_pct = _amount(
        _("own use (%)"), 0, 100, _("The share of production that the building uses, where no meter tells."), 1
    )
    grid_fee = _amount(_("grid fee per kWh"), 0, DEAREST, _("Give it, even as 0, to value energy by the hour."))
    taxes = _amount(_("taxes per kWh"), 0, DEAREST)
    markup = _amount(_("supplier's mark-up per kWh"), -DEAREST, DEAREST)
    vat_pct = _amount(_("VAT (%)"), 0, 100, places=2)
    export_premium = _amount(_("premium per sold kWh"), -DEAREST, DEAREST, _("A fee is negative."))
    export_price = _amount(_("fixed price per sold kWh"), 0, DEAREST, _("Leave empty if you get the spot price."))
    support_threshold = _amount(_("support starts at a spot price of"), 0, DEAREST)
    support_share_pct = _amount(_("support's share above that (%)"), 0, 100, places=1)
    support_monthly = models.BooleanField(_("support follows the month's mean price"), default=False)
    fixed_price = _amount(_("fixed price per bought kWh"), 0, DEAREST, _("Replaces the spot price and support."))
    monthly_cap_kwh = _amount(_("most kWh a month with support or fixed price"), 0, 10**9, places=0)
    grant_base = _amount(_("grant, fixed part"), 0, 10**9, places=2)
    grant_per_kwp = _amount(_("grant per kWp"), 0, 10**9, places=2)
    grant_max_kwp = _amount(_("most kWp with a grant"), 0, 10**6, places=1)
    grant_max_share_pct = _amount(_("largest grant (% of the investment)"), 0, 100, places=1)
    updated_at = models.DateTimeField(auto_now=True)

    objects = TariffQuerySet.as_manager()
    history = HistoricalRecords(excluded_fields=["updated_at"], table_name="metering_historicaltariff")

    class Meta:
        db_table = "metering_tariff"
        verbose_name = _("tariff")
        ordering = ["valid_from", "pk"]
        constraints = [models.UniqueConstraint(fields=["system", "valid_from"], name="one_tariff_a_day")]

    def __str__(self) -> str:
        return str(self.valid_from)

    @property
    def itemised(self) -> bool:
        """Without the grid fee, the spot price would understate what a bought kWh costs."""
        return self.grid_fee is not None

    @property
    def entered(self) -> dict[str, float]:
        """The terms that are given, by their names in `Terms`."""
        values = {"flat_price": self.price} | {name: getattr(self, name) for name in TERMS if self.itemised}
        return {name: float(value) for name, value in values.items() if value is not None}

    @property
    def terms(self) -> Terms:
        return Terms.named(self.entered)

    def clean(self) -> None:
        if not self.itemised and any(getattr(self, name) for name in (*TERMS, "own_use_pct")):
            raise ValidationError({"grid_fee": _("The other terms need a grid fee. Enter 0 if there is none.")})
        if not self.itemised and self.price is None:
            raise ValidationError({"price": _("Give a flat worth, or the grid fee and the other terms.")})
        if (self.support_threshold is None) != (self.support_share_pct is None):
            missing = "support_threshold" if self.support_threshold is None else "support_share_pct"
            raise ValidationError({missing: _("Support needs both a threshold and a share.")})
