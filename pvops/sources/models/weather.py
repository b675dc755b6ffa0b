from django.db import models

from pvops.sdk.sources import Cell
from pvops.sources.models.fetching import Attempts, Fetched, Year


class WeatherCell(Fetched):
    """A tenth of a degree each way. Simulated systems have cells of their own, so the two kinds never mix."""

    north = models.SmallIntegerField()  # its middle, in tenths of a degree
    east = models.SmallIntegerField()
    simulated = models.BooleanField(default=False)
    changed_at = models.DateTimeField(null=True, blank=True)  # None until it has weather
    known_until = models.DateTimeField(null=True, blank=True)

    class Meta:
        db_table = "metering_weathercell"
        constraints = [models.UniqueConstraint(fields=["north", "east", "simulated"], name="weather_cell_once")]

    def __str__(self) -> str:
        return f"{self.north / 10}, {self.east / 10}"

    @property
    def middle(self) -> Cell:
        return Cell(self.north / 10, self.east / 10)


class Climate(Attempts):
    """What is fetched only once for a cell: its horizon, and the typical year among its years."""

    cell = models.OneToOneField(WeatherCell, models.CASCADE, primary_key=True, related_name="climate")
    source = models.CharField(max_length=50)
    horizon = models.JSONField(null=True, blank=True)
    has_typical_year = models.BooleanField(default=False)

    class Meta:
        db_table = "metering_climate"

    def __str__(self) -> str:
        return str(self.cell)


class WeatherYear(Year):
    """`name` is the quantity."""

    cell = models.ForeignKey(WeatherCell, models.CASCADE, related_name="years", db_index=False)
    typical = models.BooleanField(default=False)

    class Meta:
        db_table = "metering_weatheryear"
        constraints = [models.UniqueConstraint(fields=["cell", "typical", "name", "year"], name="weather_year_once")]

    def __str__(self) -> str:
        return f"{self.name} {self.year}"
