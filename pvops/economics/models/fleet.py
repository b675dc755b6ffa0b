from typing import Self

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.assets.models import Grant, Role, System


class SizeClass(models.TextChoices):
    HOME = "home", _("Home (up to 15 kWp)")
    COMMERCIAL = "commercial", _("Commercial (15 to 500 kWp)")
    PARK = "park", _("Solar park (above 500 kWp)")

    @classmethod
    def of(cls, kwp: float) -> "SizeClass":
        return cls.HOME if kwp <= 15 else cls.COMMERCIAL if kwp <= 500 else cls.PARK


class SystemYearQuerySet(models.QuerySet["SystemYear"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(system__in=System.objects.visible_to(actor))

    def pooled(self) -> Self:
        """Those whose keeper has joined the pool, and every owner too."""
        unwilling = Grant.objects.filter(role=Role.OWNER, organisation__pool_consent=None).values("system_id")
        return self.filter(system__organisation__pool_consent__isnull=False).exclude(system__in=unwilling)


class SystemYear(models.Model):
    """One system's calendar year. It is derived from the records, and None means that they cannot tell."""

    system = models.ForeignKey(System, models.CASCADE, related_name="+", db_index=False)
    year = models.PositiveSmallIntegerField(db_index=True)
    kwp = models.FloatField()
    size_class = models.CharField(max_length=16, choices=SizeClass)
    yield_kwh_per_kwp = models.FloatField(null=True, blank=True)
    snow_loss_pct = models.FloatField(null=True, blank=True)
    # Over all readings, so only on the latest row: comparing two years' groups would give a newcomer's rate away.
    degradation_pct_per_year = models.FloatField(null=True, blank=True)

    logged_years = models.FloatField(null=True, blank=True)  # The share of the year in which faults were logged.
    module_failures = models.PositiveIntegerField(default=0)
    inverter_failures = models.PositiveIntegerField(default=0)
    battery_failures = models.PositiveIntegerField(default=0)
    cabling_failures = models.PositiveIntegerField(default=0)
    mounting_failures = models.PositiveIntegerField(default=0)
    grid_failures = models.PositiveIntegerField(default=0)
    monitoring_failures = models.PositiveIntegerField(default=0)
    other_failures = models.PositiveIntegerField(default=0)
    inverter_replacements = models.PositiveIntegerField(default=0)
    work_hours = models.FloatField(null=True, blank=True)
    service_cost = models.DecimalField(max_digits=20, decimal_places=2, null=True, blank=True)
    # How many organisations' prices are in the cost, and which if it is one. Installers never learn each other's.
    providers = models.PositiveSmallIntegerField(default=0)
    provider = models.ForeignKey(Organisation, models.SET_NULL, null=True, blank=True, related_name="+")

    objects = SystemYearQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["system", "year"], name="system_year_once")]

    def __str__(self) -> str:
        return f"{self.system_id}: {self.year}"


class PoolConsent(models.Model):
    """An organisation lets its systems count in the figures that are pooled across organisations."""

    organisation = models.OneToOneField(Organisation, models.CASCADE, primary_key=True, related_name="pool_consent")
    given_at = models.DateTimeField(auto_now_add=True)
    given_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")

    def __str__(self) -> str:
        return str(self.organisation_id)
