from django.db import models

from pvops.assets.models import System
from pvops.sources.models.fetching import Fetched, Year


class PriceList(Fetched):
    """An area's spot prices from one source, or those uploaded for one system, which no other system sees."""

    area = models.CharField(max_length=8, blank=True)
    system = models.OneToOneField(System, models.CASCADE, null=True, blank=True, related_name="price_list")
    simulated = models.BooleanField(default=False)
    changed_at = models.DateTimeField(null=True, blank=True)  # None until it has prices

    class Meta:
        db_table = "metering_pricelist"
        constraints = [
            models.UniqueConstraint(fields=["area", "source"], condition=models.Q(system=None), name="price_list_once")
        ]

    def __str__(self) -> str:
        return f"{self.area} {self.source}"


class PriceYear(Year):
    """`name` is the currency."""

    price_list = models.ForeignKey(PriceList, models.CASCADE, related_name="years", db_index=False)

    class Meta:
        db_table = "metering_priceyear"
        constraints = [models.UniqueConstraint(fields=["price_list", "name", "year"], name="price_year_once")]

    def __str__(self) -> str:
        return f"{self.name} {self.year}"
