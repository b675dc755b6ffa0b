from datetime import date, timedelta
from decimal import Decimal
from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.assets.models import System
from pvops.jobs.models import Job
from pvops.sdk import Degradation
from pvops.tariffs.models import ValueBasis


class Status(models.TextChoices):
    """How a system is doing, worst first."""

    ATTENTION = "attention", _("Needs attention")
    FAILED = "failed", _("Analysis failed")
    DATA = "data", _("Data trouble")
    UNKNOWN = "unknown", _("Not known")
    WATCH = "watch", _("Worth watching")
    WAITING = "waiting", _("Not analysed yet")
    PARTIAL = "partial", _("Partly checked")
    HEALTHY = "healthy", _("Healthy")


class SummaryQuerySet(models.QuerySet["Summary"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(system__in=System.objects.visible_to(actor))


class Summary(models.Model):
    """The small row that lists read. A system that was never queued for analysis has none."""

    EARNINGS = ("earned_by_year", "earned_basis", "unvalued_kwh")

    system = models.OneToOneField(System, models.CASCADE, primary_key=True, related_name="summary")
    # What the analysis said of its last day. `overview.services.status` joins it with faults and the clock for show.
    status = models.CharField(max_length=16, choices=Status, default=Status.WAITING)
    current_until = models.DateTimeField(null=True, blank=True)  # After this, the readings are too old.
    failing_since = models.DateTimeField(null=True, blank=True)  # The first of the analyses in a row with `problems`.
    open_findings = models.PositiveIntegerField(default=0)
    open_lost_kwh = models.FloatField(null=True, blank=True)
    last_reading_at = models.DateTimeField(null=True, blank=True)
    kwp = models.FloatField(null=True, blank=True)  # As recorded, or else as inferred.
    # Over the last 365 days of the analysis.
    yield_kwh_per_kwp = models.FloatField(null=True, blank=True)
    performance_index = models.FloatField(null=True, blank=True)
    coverage = models.FloatField(null=True, blank=True)
    # Per cent a year over all readings, with its 95 % interval.
    degradation_pct_per_year = models.FloatField(null=True, blank=True)
    degradation_low = models.FloatField(null=True, blank=True)
    degradation_high = models.FloatField(null=True, blank=True)
    # In the system's currency, and never for a grid company; `monitoring.money` keeps them.
    earned_by_year = models.JSONField(default=dict, blank=True)  # {"2025": "1234.50"}
    earned_basis = models.CharField(max_length=16, choices=ValueBasis, blank=True)
    unvalued_kwh = models.FloatField(null=True, blank=True)
    inferred = models.JSONField(default=list, blank=True)  # Each an `InferredArray`.
    # Stored as `Text`.
    headline = models.JSONField(null=True, blank=True)
    silence = models.JSONField(null=True, blank=True)  # These three are those of the analysis's `Sight`.
    blind = models.JSONField(null=True, blank=True)
    partial = models.JSONField(null=True, blank=True)
    notes = models.JSONField(default=list, blank=True)
    problems = models.JSONField(default=list, blank=True)

    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")  # The latest one queued.
    analysed_at = models.DateTimeField(null=True, blank=True)  # When the evidence was read.
    stamp = models.CharField(max_length=64, blank=True)  # Of that evidence; empty if the analysis must be repeated.

    objects = SummaryQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.system_id}: {self.status}"

    @property
    def last_day(self) -> date | None:
        """The last local day with readings. One that ends at midnight belongs to the day before."""
        end = self.last_reading_at
        return (end - timedelta(seconds=1)).astimezone(self.system.zone).date() if end else None

    @property
    def analysing(self) -> bool:
        return self.job is not None and not self.job.finished

    @property
    def earned(self) -> Decimal | None:
        return sum(map(Decimal, self.earned_by_year.values()), Decimal()) if self.earned_by_year else None

    @property
    def earned_this_year(self) -> Decimal | None:
        amount = self.earned_by_year.get(str(self.system.today().year))
        return None if amount is None else Decimal(amount)

    @property
    def degradation(self) -> Degradation | None:
        rate, low, high = self.degradation_pct_per_year, self.degradation_low, self.degradation_high
        if rate is None or low is None or high is None:
            return None
        return Degradation(pct_per_year=rate, low=low, high=high)


class PerformanceYear(models.Model):
    """A calendar year of measured, expected and lost kWh by the hour. Read it through `monitoring.store`."""

    system = models.ForeignKey(System, models.CASCADE, related_name="+", db_index=False)
    year = models.PositiveSmallIntegerField()
    layout = models.JSONField()
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["system", "year"], name="performance_year_once")]

    def __str__(self) -> str:
        return f"{self.system_id}: {self.year}"


class Fit(models.Model):
    """What the last full analysis left for judging new days by. Only `monitoring.daily` opens it."""

    system = models.OneToOneField(System, models.CASCADE, primary_key=True, related_name="+")
    read_until = models.DateTimeField()  # The end of the readings that it was fitted on.
    since = models.DateField()  # The days before it are settled.
    stamp = models.CharField(max_length=64)  # Of the evidence before that day.
    earned = models.JSONField(default=dict)  # Before that day; `monitoring.money` keeps it.
    day_sums = models.BinaryField()  # Of the year before that day.
    standing = models.BinaryField()  # An `analysis.standing.Standing`, with the calibration and its format.

    def __str__(self) -> str:
        return f"{self.system_id}: {self.since}"


class RecentDays(models.Model):
    """The days from `Fit.since`. They lie over the years and the sky until the next full analysis takes them in."""

    system = models.OneToOneField(System, models.CASCADE, primary_key=True, related_name="+")
    first_hour = models.BigIntegerField()
    layout = models.JSONField()
    data = models.BinaryField()
    sky = models.BinaryField()

    class Meta:
        verbose_name_plural = "recent days"

    def __str__(self) -> str:
        return str(self.system_id)


class Sky(models.Model):
    """Hourly irradiance as a system's output implies it. Only `monitoring.neighbours` reads it."""

    system = models.OneToOneField(System, models.CASCADE, primary_key=True, related_name="+")
    # Copied from the system, so that one index finds the neighbours.
    latitude = models.FloatField()
    longitude = models.FloatField()
    first_hour = models.BigIntegerField()
    data = models.BinaryField()

    class Meta:
        verbose_name_plural = "skies"
        indexes = [models.Index(fields=["latitude", "longitude"], name="sky_by_place")]

    def __str__(self) -> str:
        return str(self.system_id)
