from typing import Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from pvops.accounts.access import Actor
from pvops.assets.models import System
from pvops.assets.models.systems import EARLIEST


class TariffQuerySet(models.QuerySet["Tariff"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(system__in=System.objects.with_costs_for(actor))


class Tariff(models.Model):
    """What a kWh from the system is worth, in its currency, from a local day until the next tariff begins."""

    system = models.ForeignKey(System, models.CASCADE, related_name="tariffs")
    valid_from = models.DateField(_("from"), validators=[MinValueValidator(EARLIEST)])
    price = models.DecimalField(
        _("worth of a kWh"),
        max_digits=10,
        decimal_places=4,
        validators=[MinValueValidator(0), MaxValueValidator(100_000)],
        help_text=_("An average of what you save on the power that you use and get for the power that you sell."),
    )
    updated_at = models.DateTimeField(auto_now=True)

    objects = TariffQuerySet.as_manager()
    history = HistoricalRecords(excluded_fields=["updated_at"])

    class Meta:
        ordering = ["valid_from", "pk"]
        constraints = [models.UniqueConstraint(fields=["system", "valid_from"], name="one_tariff_a_day")]

    def __str__(self) -> str:
        return f"{self.valid_from}: {self.price}"
