from datetime import timedelta
from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from pvops.accounts.access import Actor
from pvops.assets.models import Grant, Role, System
from pvops.solar.series import Quantity

QUANTITY_LABELS = {
    Quantity.PRODUCTION: _("Production"),
    Quantity.EXPORT: _("Export to the grid"),
    Quantity.IMPORT: _("Import from the grid"),
    Quantity.CONSUMPTION: _("Consumption"),
    Quantity.BATTERY_CHARGE: _("Battery charge"),
    Quantity.BATTERY_DISCHARGE: _("Battery discharge"),
    Quantity.BATTERY_SOC: _("Battery's state of charge"),
    Quantity.AC_VOLTAGE: _("Grid voltage"),
    Quantity.DC_VOLTAGE: _("DC voltage"),
    Quantity.DC_CURRENT: _("DC current"),
    Quantity.GHI: _("Horizontal irradiance"),
    Quantity.DNI: _("Direct irradiance"),
    Quantity.DHI: _("Diffuse irradiance"),
    Quantity.POA_GLOBAL: _("Irradiance on the modules"),
    Quantity.TEMP_AIR: _("Air temperature"),
    Quantity.TEMP_MODULE: _("Module temperature"),
    Quantity.WIND_SPEED: _("Wind speed"),
    Quantity.SNOWFALL: _("Snowfall"),
    Quantity.SNOW_DEPTH: _("Snow depth"),
    Quantity.PRECIPITATION: _("Precipitation"),
}
# These show when people are at home. A battery empties as the house draws on it.
PERSONAL = (Quantity.CONSUMPTION, Quantity.IMPORT, Quantity.BATTERY_DISCHARGE, Quantity.BATTERY_SOC)
GRID_METER = (Quantity.EXPORT, Quantity.IMPORT)


def holds(actor: Actor, *roles: Role) -> Exists:
    """Whether the actor has one of the roles at the outer row's system."""
    grants = Grant.objects.filter(system=OuterRef("system_id"), organisation_id__in=actor.organisation_ids)
    return Exists(grants.filter(role__in=roles))


class Delivery(models.TextChoices):
    """How often new readings should arrive."""

    MANUAL = "manual", pgettext_lazy("how often readings arrive", "By hand")
    HOURLY = "hourly", _("Every hour")
    DAILY = "daily", _("Every day")
    WEEKLY = "weekly", _("Every week")
    MONTHLY = "monthly", _("Every month")

    @classmethod
    def covering(cls, wait: timedelta) -> "Delivery":
        """For readings that take this long to come. Never hourly, since a logger may well save them up for a day."""
        return cls.DAILY if wait < timedelta(days=2) else cls.WEEKLY if wait < timedelta(days=8) else cls.MONTHLY


_INTERVALS: dict[str, timedelta] = {
    Delivery.HOURLY: timedelta(hours=1),
    Delivery.DAILY: timedelta(days=1),
    Delivery.WEEKLY: timedelta(days=7),
    Delivery.MONTHLY: timedelta(days=31),
}


class StoredSeriesQuerySet(models.QuerySet["StoredSeries"]):
    def visible_to(self, actor: Actor) -> Self:
        """Owners see all, installers all but the personal, grid companies their meter, and each what it alone sent."""
        return self.filter(
            holds(actor, Role.OWNER)
            | (holds(actor, Role.INSTALLER) & ~Q(quantity__in=PERSONAL))
            | (holds(actor, Role.GRID_COMPANY) & Q(quantity__in=GRID_METER))
            | (holds(actor, *Role) & Q(sender_id__in=actor.organisation_ids))
        )

    def private_before_hand_over(self, actor: Actor) -> Self:
        """Those whose readings from an earlier owner's time are not the actor's to see."""
        own_meter = holds(actor, Role.GRID_COMPANY) & Q(quantity__in=GRID_METER)
        return self.filter(quantity__in=PERSONAL).exclude(own_meter).exclude(sender_id__in=actor.organisation_ids)


class StoredSeries(models.Model):
    """One quantity of one part of a system, summarised so that lists never open the readings."""

    system = models.ForeignKey(System, models.CASCADE, related_name="series", db_index=False)
    quantity = models.CharField(
        _("quantity"), max_length=32, choices=[(q.value, n) for q, n in QUANTITY_LABELS.items()]
    )
    component = models.CharField(_("part"), max_length=200, blank=True)  # Empty for the whole system.
    first = models.DateTimeField(_("start of the first reading"))
    last = models.DateTimeField(_("end of the last reading"))
    readings = models.PositiveIntegerField(_("readings"), default=0)
    resolution = models.PositiveIntegerField(_("usual length of a reading in seconds"), default=0)
    delivery = models.CharField(_("new readings arrive"), max_length=10, choices=Delivery, default=Delivery.MANUAL)
    delivery_chosen = models.BooleanField(default=False, editable=False)  # By a person, whose choice stands.
    # Set only while every reading came from this organisation, so that sending one does not reveal the others.
    sender = models.ForeignKey("accounts.Organisation", models.SET_NULL, null=True, blank=True, related_name="+")
    changed_at = models.DateTimeField(auto_now=True)

    objects = StoredSeriesQuerySet.as_manager()

    class Meta:
        db_table = "metering_storedseries"
        ordering = ["pk"]
        verbose_name = _("series")
        verbose_name_plural = _("series")
        constraints = [models.UniqueConstraint(fields=["system", "quantity", "component"], name="series_once")]

    def __str__(self) -> str:
        label = self.get_quantity_display()
        return f"{label}, {self.component}" if self.component else label

    @property
    def unit(self) -> str:
        return Quantity(self.quantity).unit

    @property
    def delivery_interval(self) -> timedelta | None:
        """None when readings come by hand, and silence is no alarm."""
        return _INTERVALS.get(self.delivery)


class Chunk(models.Model):
    """A run of one series' readings, from `first` to `last` in seconds since 1970. Chunks never overlap."""

    series = models.ForeignKey(StoredSeries, models.CASCADE, related_name="chunks", db_index=False)
    first = models.BigIntegerField()
    last = models.BigIntegerField()
    readings = models.PositiveIntegerField()
    resolution = models.PositiveIntegerField()
    data = models.BinaryField()

    class Meta:
        db_table = "metering_chunk"
        constraints = [models.UniqueConstraint(fields=["series", "last"], name="chunk_once")]

    def __str__(self) -> str:
        return f"{self.series_id}: {self.first}–{self.last}"
