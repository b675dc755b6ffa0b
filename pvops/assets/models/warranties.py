from datetime import date, timedelta
from typing import Self

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from pvops.accounts.access import Actor
from pvops.assets.models.fields import optional_number
from pvops.assets.models.parts import Array, Equipment, Inverter
from pvops.assets.models.systems import EARLIEST, System


class WarrantyQuerySet(models.QuerySet["Warranty"]):
    def visible_to(self, actor: Actor) -> Self:
        """Warranties are terms of a purchase, so a grid company sees none."""
        return self.filter(system__in=System.objects.with_costs_for(actor))

    def in_force(self, day: date) -> Self:
        return self.filter(starts__lte=day, ends__gte=day)

    def expiring(self, within_days: int, today: date | None = None) -> Self:
        """Those whose last day is today or within so many days, on equipment that is still there."""
        today = today or timezone.localdate()
        in_place = self.filter(inverter__removed=None, array__removed=None, battery__removed=None)
        return in_place.filter(ends__range=(today, today + timedelta(within_days)))


class Warranty(models.Model):
    DETAILS = (
        *("kind", "covers", "inverter", "array", "battery", "provider", "reference"),
        *("starts", "ends", "loss_pct_per_year", "terms"),
    )

    class Kind(models.TextChoices):
        PRODUCT = "product", _("Product warranty")
        PERFORMANCE = "performance", _("Performance warranty")

    class Covers(models.TextChoices):
        SYSTEM = "system", _("The whole system")
        INVERTER = "inverter", _("An inverter")
        MODULES = "modules", _("Modules")
        BATTERY = "battery", _("A battery")

    system = models.ForeignKey(System, models.CASCADE, related_name="warranties")
    kind = models.CharField(_("kind"), max_length=16, choices=Kind, default=Kind.PRODUCT)
    covers = models.CharField(_("covers"), max_length=16, choices=Covers, default=Covers.SYSTEM)
    inverter = models.ForeignKey(
        Inverter, models.RESTRICT, null=True, blank=True, related_name="warranties", verbose_name=_("inverter")
    )
    array = models.ForeignKey(
        Array,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="warranties",
        verbose_name=_("array"),
        help_text=_("For a warranty on modules. Leave empty if it covers all of them."),
    )
    battery = models.ForeignKey(
        Equipment, models.RESTRICT, null=True, blank=True, related_name="warranties", verbose_name=_("battery")
    )
    provider = models.CharField(_("given by"), max_length=200, help_text=_("The maker or the installer."))
    reference = models.CharField(_("certificate or invoice number"), max_length=100, blank=True)
    starts = models.DateField(_("first day"), validators=[MinValueValidator(EARLIEST)])
    ends = models.DateField(_("last day"), db_index=True)
    loss_pct_per_year = optional_number(
        _("allowed loss (% a year)"), 0, 10, _("For a performance warranty. Faster ageing than this gives a finding.")
    )
    terms = models.TextField(_("terms"), max_length=5000, blank=True)
    updated_at = models.DateTimeField(auto_now=True)

    objects = WarrantyQuerySet.as_manager()
    history = HistoricalRecords(excluded_fields=["updated_at"])

    class Meta:
        ordering = ["ends", "pk"]
        verbose_name = _("warranty")
        verbose_name_plural = _("warranties")
        constraints = [models.CheckConstraint(condition=Q(ends__gte=F("starts")), name="warranty_ends_after_start")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.subject}"

    def get_absolute_url(self) -> str:
        return reverse("assets:warranties", args=[self.system_id])

    @property
    def subject(self) -> str:
        if self.inverter:
            return _("Inverter %(name)s") % {"name": f"{self.inverter.name} {self.inverter.serial}".strip()}
        if self.array:
            return _("Modules of %(name)s") % {"name": self.array.name}
        if self.battery:
            return f"{self.battery} {self.battery.serial}".strip()
        return str(self.get_covers_display())

    def runs_on(self, day: date) -> bool:
        """Whether it was in force on that day, with its equipment in place."""
        part = self.inverter or self.array or self.battery
        return self.starts <= day <= self.ends and (part is None or day <= (part.removed or date.max))

    def clean(self) -> None:
        problems = {}
        if isinstance(self.starts, date) and isinstance(self.ends, date) and self.ends < self.starts:
            problems["ends"] = _("It cannot end before it starts.")
        if (self.covers == self.Covers.INVERTER) != (self.inverter is not None):
            problems["inverter"] = _("Choose an inverter if the warranty covers one, and otherwise none.")
        if self.array and self.covers != self.Covers.MODULES:
            problems["array"] = _("Choose an array only for a warranty on modules.")
        if (self.covers == self.Covers.BATTERY) != bool(self.battery) or (self.battery and not self.battery.is_battery):
            problems["battery"] = _("Choose a battery if the warranty covers one, and otherwise none.")
        for name, part in (("inverter", self.inverter), ("array", self.array), ("battery", self.battery)):
            if part and part.get_system().pk != self.system_id:
                problems[name] = _("This belongs to another system.")
        performance = self.kind == self.Kind.PERFORMANCE
        if performance and self.covers in (self.Covers.INVERTER, self.Covers.BATTERY):
            problems["covers"] = _("A performance warranty covers modules or the whole system.")
        if performance != (self.loss_pct_per_year is not None):
            problems["loss_pct_per_year"] = _("Give the allowed loss for a performance warranty, and otherwise none.")
        if problems:
            raise ValidationError(problems)
