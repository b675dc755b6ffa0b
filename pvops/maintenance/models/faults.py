from typing import Self

from django.conf import settings
from django.core.validators import MinValueValidator
from django.db import models
from django.db.models import Case, F, Q, When
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from pvops.accounts.access import Actor
from pvops.assets.models import Equipment, Inverter, Module, System
from pvops.assets.models.fields import optional_number
from pvops.assets.models.grants import costs_seen_by, system_seen_by
from pvops.maintenance.domain import catalogue
from pvops.maintenance.domain.hazards import hazards
from pvops.maintenance.models.privacy import in_their_time, owned_by
from pvops.monitoring.models import Finding
from pvops.tariffs.models import ValueBasis

LONGEST_TEXT = 5000


def priority_rank() -> Case:
    return Case(*(When(priority=priority, then=rank) for rank, priority in enumerate(catalogue.Priority.values)))


class FaultQuerySet(models.QuerySet["Fault"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(system_seen_by(actor))

    def with_repair_cost_for(self, actor: Actor) -> Self:
        """It is between the owner of the time and whoever recorded it."""
        owners = owned_by(actor) & in_their_time(actor, "reported_at")
        theirs = Q(repair_cost=None) | Q(repair_cost_by__in=actor.organisation_ids) | owners
        return self.filter(theirs, costs_seen_by(actor))

    def marked_for(self, actor: Actor) -> Self:
        """Gives each fault `sees_costs`, `sees_repair_cost` and `sees_contact`."""
        same = Fault.objects.filter(pk=models.OuterRef("pk"))
        with_costs = same.filter(costs_seen_by(actor))
        return self.annotate(
            sees_costs=costs_seen_by(actor),
            sees_repair_cost=models.Exists(same.with_repair_cost_for(actor)),
            sees_contact=models.Exists(with_costs.filter(in_their_time(actor, "reported_at"))),
        )

    def open(self) -> Self:
        return self.filter(resolved_at=None)

    def worst_first(self) -> Self:
        return self.order_by(priority_rank(), "reported_at", "pk")

    def real(self) -> Self:
        """Without duplicates and false alarms: those that statistics should count."""
        return self.exclude(outcome__in=[Fault.Outcome.DUPLICATE, Fault.Outcome.NO_FAULT])

    def about(self, component: str) -> Self:
        """Those on the same inverter, or on the whole system. For the whole system, all."""
        name = component.partition("/")[0]
        return self.filter(Q(component__in=["", name]) | Q(component__startswith=f"{name}/")) if name else self

    def end_of_life(self) -> Self:
        return self.real().filter(failure_kind__in=catalogue.END_OF_LIFE)


class Fault(models.Model):
    """Something wrong with a system, logged or accepted by a person. Change it through `services.faults`."""

    Priority = catalogue.Priority
    Symptom = catalogue.Symptom
    FailureKind = catalogue.FailureKind

    class Status(models.TextChoices):
        REPORTED = "reported", _("Reported")
        ACKNOWLEDGED = "acknowledged", _("Acknowledged")
        IN_PROGRESS = "in_progress", _("In progress")
        PAUSED = "paused", _("Paused")
        RESOLVED = "resolved", _("Resolved")

    class Outcome(models.TextChoices):
        FIXED = "fixed", _("Fixed")
        PASSED = "passed", _("It went away by itself")
        LEFT = "left", _("Left as it is")
        NO_FAULT = "no_fault", _("Nothing was wrong")
        DUPLICATE = "duplicate", _("A duplicate of another fault")

    class Step(models.TextChoices):
        ACKNOWLEDGE = "acknowledge", _("Acknowledge")
        ON_SITE = "on_site", _("Be on site")
        REPAIR = "repair", _("Repair")

    system = models.ForeignKey(System, models.CASCADE, related_name="faults")
    symptom = models.CharField(_("symptom"), max_length=32, choices=catalogue.Symptom)
    description = models.TextField(_("description"), max_length=LONGEST_TEXT, blank=True)
    priority = models.CharField(_("priority"), max_length=16, choices=Priority, default=Priority.NORMAL)
    # Set when it turned out to be a danger after it was reported. The clocks of Safety start only then.
    raised_at = models.DateTimeField(_("raised to Safety"), null=True, blank=True, editable=False)
    raised_from = models.CharField(max_length=16, choices=Priority, blank=True, editable=False)
    component = models.CharField(
        _("component"), max_length=200, blank=True, help_text=_("Leave empty for the whole system.")
    )
    inverter = models.ForeignKey(
        Inverter, models.RESTRICT, null=True, blank=True, related_name="faults", verbose_name=_("inverter")
    )
    module = models.ForeignKey(
        Module, models.RESTRICT, null=True, blank=True, related_name="faults", verbose_name=_("module")
    )
    battery = models.ForeignKey(
        Equipment, models.RESTRICT, null=True, blank=True, related_name="faults", verbose_name=_("battery")
    )
    failure_kind = models.CharField(_("failure kind"), max_length=40, choices=FailureKind, blank=True)
    status = models.CharField(_("status"), max_length=16, choices=Status, default=Status.REPORTED)
    outcome = models.CharField(_("outcome"), max_length=16, choices=Outcome, blank=True)

    finding = models.OneToOneField(Finding, models.SET_NULL, null=True, blank=True, related_name="fault")
    # The finding as it stood when it was accepted. Later analyses change the finding, but not this.
    evidence = models.JSONField(null=True, blank=True)
    label = models.ForeignKey("maintenance.Label", models.SET_NULL, null=True, blank=True, related_name="faults")
    reported_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    contact = models.CharField(_("contact"), max_length=200, blank=True)  # Of a reporter without an account.
    # Names its row in an imported history. Such a fault is under no agreement's deadlines.
    import_key = models.CharField(max_length=64, blank=True, editable=False)

    started_at = models.DateTimeField(_("started"), blank=True, default=timezone.now)
    reported_at = models.DateTimeField(_("reported"), default=timezone.now)
    acknowledged_at = models.DateTimeField(_("acknowledged"), null=True, blank=True)
    on_site_at = models.DateTimeField(_("on site"), null=True, blank=True)
    resolved_at = models.DateTimeField(_("resolved"), null=True, blank=True)

    # These three follow the readings (see `services.losses`), except for a figure that was entered by hand.
    downtime = models.DurationField(_("downtime"), null=True, blank=True)
    lost_kwh = optional_number(_("lost energy (kWh)"), 0, 1e9)
    lost_value = models.DecimalField(_("lost value"), max_digits=18, decimal_places=2, null=True, blank=True)
    value_basis = models.CharField(max_length=16, choices=ValueBasis, blank=True)
    downtime_by_hand = models.BooleanField(default=False)
    lost_kwh_by_hand = models.BooleanField(default=False)
    repair_cost = models.DecimalField(
        _("repair cost"), max_digits=14, decimal_places=2, null=True, blank=True, validators=[MinValueValidator(0)]
    )
    repair_cost_by = models.ForeignKey(
        "accounts.Organisation", models.SET_NULL, null=True, blank=True, related_name="+"
    )
    currency = models.CharField(_("currency"), max_length=3, default="NOK")

    # Later apps write these with `QuerySet.update`, which leaves `updated_at` and the history alone.
    due_at = models.DateTimeField(_("next deadline"), null=True, blank=True)
    due_for = models.CharField(max_length=16, choices=Step, blank=True)
    fix_by = models.DateField(_("fix by"), null=True, blank=True)

    updated_at = models.DateTimeField(auto_now=True, db_index=True)

    objects = FaultQuerySet.as_manager()
    history = HistoricalRecords(
        excluded_fields=[
            *("evidence", "lost_value", "value_basis", "import_key", "raised_at", "raised_from"),
            *("due_at", "due_for", "fix_by", "updated_at"),
        ]
    )

    class Meta:
        ordering = ["-reported_at", "-pk"]
        verbose_name = _("fault")
        indexes = [models.Index(fields=["system"], condition=Q(resolved_at=None), name="fault_open")]
        constraints = [
            models.CheckConstraint(condition=Q(resolved_at__gte=F("reported_at")), name="fault_resolved_after_report"),
            models.UniqueConstraint(
                fields=["system", "import_key"], condition=~Q(import_key=""), name="fault_imported_once"
            ),
        ]

    def __str__(self) -> str:
        name = self.get_failure_kind_display() or self.get_symptom_display()
        return f"{name} ({self.component})" if self.component else str(name)

    def get_absolute_url(self) -> str:
        return reverse("maintenance:fault", args=[self.pk])

    @property
    def is_open(self) -> bool:
        return self.resolved_at is None

    @property
    def hazards(self) -> set[str]:
        """What in its record, or its finding, says that it can arc, burn or shock."""
        signs = hazards(symptom=self.symptom, failure_kind=self.failure_kind, description=self.description)
        return signs | ({"finding"} if self.finding and self.finding.is_danger else set())

    @property
    def sure_danger(self) -> bool:
        """By more than its description, whose words may have been misread. It cannot be given a lower priority."""
        listed = self.symptom in catalogue.SAFETY_SYMPTOMS or self.failure_kind in catalogue.SAFETY_FAILURES
        return self.is_open and (listed or bool(self.finding and self.finding.is_open_danger))

    @property
    def is_danger(self) -> bool:
        return self.priority == self.Priority.SAFETY or self.sure_danger

    @property
    def end_of_life(self) -> bool:
        return self.failure_kind in catalogue.END_OF_LIFE


class OfFaultQuerySet(models.QuerySet["Pause"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(fault__system__in=System.objects.visible_to(actor))


class Pause(models.Model):
    """A time in which the work waits for something, and response clocks stand still."""

    class Reason(models.TextChoices):
        OWNER = "owner", _("Waiting for the owner")
        PARTS = "parts", _("Waiting for parts")

    fault = models.ForeignKey(Fault, models.CASCADE, related_name="pauses")
    reason = models.CharField(_("reason"), max_length=16, choices=Reason)
    start = models.DateTimeField()
    end = models.DateTimeField(null=True, blank=True)

    objects = OfFaultQuerySet.as_manager()

    class Meta:
        ordering = ["start", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["fault"], condition=Q(end=None), name="one_pause_at_a_time"),
            models.CheckConstraint(condition=Q(end__gte=F("start")), name="pause_ends_after_start"),
        ]

    def __str__(self) -> str:
        return self.get_reason_display()


class EntryQuerySet(models.QuerySet["Entry"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(
            (Q(fault__system__in=System.objects.with_costs_for(actor)) & in_their_time(actor, "at", "fault__system"))
            | Q(fault__system__in=System.objects.visible_to(actor), confidential=False)
        )


class Entry(models.Model):
    """A line in a fault's timeline. It is never changed or removed."""

    class Kind(models.TextChoices):
        COMMENT = "comment"
        CHANGE = "change"

    fault = models.ForeignKey(Fault, models.CASCADE, related_name="timeline")
    kind = models.CharField(max_length=16, choices=Kind, default=Kind.CHANGE)
    text = models.JSONField()  # Stored as `Text`.
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    confidential = models.BooleanField(default=True)  # Hidden from a grid company and a later owner.
    at = models.DateTimeField(default=timezone.now)

    objects = EntryQuerySet.as_manager()

    class Meta:
        ordering = ["at", "pk"]
        verbose_name_plural = "entries"

    def __str__(self) -> str:
        return f"{self.fault_id}: {self.kind}"
