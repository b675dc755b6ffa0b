from decimal import Decimal
from typing import Self

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.assets.models import Equipment, Inverter, Module, System
from pvops.assets.models.systems import EARLIEST
from pvops.maintenance.models.privacy import in_their_time, owned_by

NOT_NEGATIVE = [MinValueValidator(0)]
CENT = Decimal("0.01")


class WorkOrderQuerySet(models.QuerySet["WorkOrder"]):
    def visible_to(self, actor: Actor) -> Self:
        """Owners and installers see a system's work. A grid company sees none."""
        return self.filter(system__in=System.objects.with_costs_for(actor))

    def with_prices_for(self, actor: Actor) -> Self:
        """A price is between whoever does the work and whoever owned the system when it was closed."""
        owners = owned_by(actor) & (Q(closed_at=None) | in_their_time(actor, "closed_at"))
        return self.visible_to(actor).filter(Q(organisation_id__in=actor.organisation_ids) | owners)

    def open(self) -> Self:
        return self.filter(closed_at=None)

    def done(self) -> Self:
        return self.filter(status=WorkOrder.Status.DONE)

    def next_first(self) -> Self:
        return self.order_by(F("closed_at").desc(nulls_first=True), F("date").asc(nulls_last=True), "pk")


class WorkOrder(models.Model):
    """A job on one system. `own_cost` and what it is summed from are shown only within `organisation`."""

    DETAILS = (
        *("title", "description", "assignee", "date", "checklist", "hours", "labour_cost", "labour_price"),
        *("included", "under_warranty", "downtime_start", "downtime_end", "report"),
    )

    class Status(models.TextChoices):
        PLANNED = "planned", _("Planned")
        STARTED = "started", _("Started")
        DONE = "done", _("Done")
        CANCELLED = "cancelled", _("Cancelled")

    class Fix(models.TextChoices):
        """What the readings say of a fault's repair."""

        WAITING = "waiting", _("Waiting for readings")
        CONFIRMED = "confirmed", _("Confirmed by the readings")
        DOUBTED = "doubted", _("The readings still show trouble")
        UNSEEN = "unseen", _("The readings cannot tell")

    system = models.ForeignKey(System, models.CASCADE, related_name="work_orders")
    fault = models.ForeignKey("maintenance.Fault", models.SET_NULL, null=True, blank=True, related_name="work_orders")
    organisation = models.ForeignKey(
        Organisation, models.PROTECT, related_name="work_orders", verbose_name=_("done by")
    )
    title = models.CharField(_("title"), max_length=200)
    description = models.TextField(_("what is to be done"), max_length=5000, blank=True)
    assignee = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+", verbose_name=_("assignee")
    )
    date = models.DateField(_("date"), null=True, blank=True, validators=[MinValueValidator(EARLIEST)])
    status = models.CharField(_("status"), max_length=16, choices=Status, default=Status.PLANNED)
    checklist = models.JSONField(_("checklist"), default=list, blank=True)  # Each {"text": str, "done": bool}.
    report = models.TextField(_("what was done"), max_length=5000, blank=True)
    hours = models.DecimalField(
        _("hours"), max_digits=7, decimal_places=2, null=True, blank=True, validators=NOT_NEGATIVE
    )
    labour_cost = models.DecimalField(
        _("own cost of labour and travel"),
        max_digits=12,
        decimal_places=2,
        null=True,
        blank=True,
        validators=NOT_NEGATIVE,
        help_text=_("Only your organisation sees this."),
    )
    labour_price = models.DecimalField(
        _("price of labour and travel"), max_digits=12, decimal_places=2, null=True, blank=True, validators=NOT_NEGATIVE
    )
    # Labour and parts together, as far as they were entered. None when nothing was.
    own_cost = models.DecimalField(_("own cost"), max_digits=17, decimal_places=2, null=True, editable=False)
    price = models.DecimalField(_("price"), max_digits=17, decimal_places=2, null=True, editable=False)
    currency = models.CharField(max_length=3, editable=False)
    included = models.BooleanField(
        _("included in the agreement"), default=False, help_text=_("Otherwise it is extra work.")
    )
    under_warranty = models.BooleanField(_("under warranty"), default=False)
    downtime_start = models.DateTimeField(
        _("agreed downtime from"), null=True, blank=True, help_text=_("If the owner has agreed to a stop for the work.")
    )
    downtime_end = models.DateTimeField(_("agreed downtime until"), null=True, blank=True)
    closed_at = models.DateTimeField(_("closed"), null=True, blank=True)  # When it was done or cancelled.
    fix = models.CharField(max_length=16, choices=Fix, blank=True)  # Empty unless it closed a fault.
    source_key = models.CharField(max_length=200, blank=True, editable=False)  # Names recurring work.
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)

    objects = WorkOrderQuerySet.as_manager()
    history = HistoricalRecords(excluded_fields=["updated_at"])

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("work order")
        indexes = [models.Index(fields=["system"], condition=Q(fix="waiting"), name="work_awaiting_readings")]
        constraints = [
            models.UniqueConstraint(fields=["source_key"], condition=~Q(source_key=""), name="recurring_work_once"),
        ]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("maintenance:work_order", args=[self.pk])


class UsedPart(models.Model):
    """A line of parts or materials. It follows its work order's access."""

    work_order = models.ForeignKey(WorkOrder, models.CASCADE, related_name="parts")
    name = models.CharField(_("part"), max_length=200)
    quantity = models.DecimalField(
        _("quantity"),
        max_digits=8,
        decimal_places=2,
        default=Decimal(1),
        validators=[MinValueValidator(CENT), MaxValueValidator(100_000)],
    )
    unit_cost = models.DecimalField(
        _("own cost each"),
        max_digits=9,
        decimal_places=2,
        null=True,
        blank=True,
        validators=NOT_NEGATIVE,
        help_text=_("Only your organisation sees this."),
    )
    unit_price = models.DecimalField(
        _("price each"), max_digits=9, decimal_places=2, null=True, blank=True, validators=NOT_NEGATIVE
    )

    history = HistoricalRecords()

    class Meta:
        verbose_name = _("used part")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


class Replacement(models.Model):
    """An inverter, module or battery that a work order put in. The one that came out is its `replaces`."""

    work_order = models.ForeignKey(WorkOrder, models.CASCADE, related_name="replacements")
    inverter = models.OneToOneField(Inverter, models.CASCADE, null=True, blank=True, related_name="+")
    module = models.OneToOneField(Module, models.CASCADE, null=True, blank=True, related_name="+")
    battery = models.OneToOneField(Equipment, models.CASCADE, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(
                condition=Q(inverter__isnull=False, module=None, battery=None)
                | Q(inverter=None, module__isnull=False, battery=None)
                | Q(inverter=None, module=None, battery__isnull=False),
                name="replacement_of_one_part",
            )
        ]

    def __str__(self) -> str:
        return str(self.new)

    @property
    def new(self) -> Inverter | Module | Equipment:
        part = self.inverter or self.module or self.battery
        assert part is not None
        return part


class CalendarFeed(models.Model):
    """The secret in a user's calendar address. Only its digest is kept."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64, unique=True)
    # A feed that was made with an API token shows no more than the token could, and ends with it.
    token = models.ForeignKey("accounts.ApiToken", models.CASCADE, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return str(self.user)
