from collections.abc import Mapping
from decimal import Decimal
from typing import Any, Self

from django.conf import settings
from django.db import models
from django.db.models import Case, Q, When
from django.urls import reverse
from django.utils import timezone

from pvops import sdk
from pvops.accounts.access import Actor
from pvops.analysis import urgency
from pvops.assets.models import System
from pvops.assets.models.grants import costs_seen_by, system_seen_by
from pvops.sdk.host.kinds import kinds_where
from pvops.tariffs.models import ValueBasis
from pvops.text import Text


def lasting_danger() -> Q:
    return Q(Q(danger=True) | Q(kind__in=kinds_where(lambda kind: kind.danger)), end=None)


class FindingQuerySet(models.QuerySet["Finding"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(system_seen_by(actor))

    def with_money_for(self, actor: Actor) -> Self:
        """Lets `shown_value` give the loss in money, where the actor may see costs."""
        return self.annotate(sees_costs=costs_seen_by(actor))

    def standing(self) -> Self:
        """Those that the analysis still finds and nobody has dismissed, whether they last or are over."""
        return self.filter(withdrawn_at=None, dismissed_at=None)

    def open(self) -> Self:
        return self.standing().filter(end=None)

    def in_state(self, state: str) -> Self:
        return {
            Finding.State.OPEN: self.open(),
            Finding.State.CLOSED: self.standing().exclude(end=None),
            Finding.State.DISMISSED: self.filter(withdrawn_at=None).exclude(dismissed_at=None),
            Finding.State.WITHDRAWN: self.exclude(withdrawn_at=None),
        }[Finding.State(state)]

    def open_first(self) -> Self:
        return self.order_by(Case(When(end=None, then=0), default=1), "-start", "-pk")


class Finding(models.Model):
    """What a detector found. The row outlives every later analysis, so faults and messages can refer to it."""

    class State(models.TextChoices):
        OPEN = "open"
        CLOSED = "closed"
        DISMISSED = "dismissed"
        WITHDRAWN = "withdrawn"

    system = models.ForeignKey(System, models.CASCADE, related_name="findings", db_index=False)
    kind = models.CharField(max_length=100)
    component = models.CharField(max_length=200, blank=True)  # Empty for the whole system.
    cause = models.CharField(max_length=200, blank=True)
    plugin = models.CharField(max_length=200, blank=True)
    start = models.DateTimeField()
    end = models.DateTimeField(null=True, blank=True)  # Exclusive; None while it lasts.
    confidence = models.CharField(max_length=16, choices=[(one.value, one.value) for one in sdk.Confidence])
    basis = models.CharField(max_length=16, choices=[(one.value, one.value) for one in sdk.Basis])
    danger = models.BooleanField(default=False)  # As its detector marked it. `is_danger` also knows its kind.
    lost_kwh = models.FloatField(null=True, blank=True)
    # In the system's currency; `monitoring.money` keeps them. Show them through `shown_value`.
    lost_value = models.DecimalField(max_digits=18, decimal_places=2, null=True, blank=True)
    value_basis = models.CharField(max_length=16, choices=ValueBasis, blank=True)
    # Stored as `Text`, so that each reader gets their own language.
    summary = models.JSONField()
    advice = models.JSONField()

    found_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)
    withdrawn_at = models.DateTimeField(null=True, blank=True)
    told_at = models.DateTimeField(null=True, blank=True)  # When its parties were sent a message.
    # A person's verdict, which the analysis never changes.
    dismissed_at = models.DateTimeField(null=True, blank=True)
    dismissed_reason = models.CharField(max_length=500, blank=True)
    dismissed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")

    objects = FindingQuerySet.as_manager()

    class Meta:
        ordering = ["-start", "-pk"]
        indexes = [
            models.Index(fields=["-start", "-id"], name="finding_newest"),
            # Lists count and sort from this alone. SQLite passes a partial index over, unless it has statistics.
            models.Index(fields=["system", "withdrawn_at", "dismissed_at", "end", "start"], name="finding_by_state"),
        ]

    def __str__(self) -> str:
        return str(self.title)

    def get_absolute_url(self) -> str:
        return reverse("monitoring:finding", args=[self.pk])

    def take(self, fields: Mapping[str, Any]) -> bool:
        """Sets the fields without saving, and says whether that changed any."""
        if all(getattr(self, name) == value for name, value in fields.items()):
            return False
        for name, value in {**fields, "updated_at": timezone.now()}.items():
            setattr(self, name, value)
        return True

    @property
    def state(self) -> State:
        if self.withdrawn_at or self.dismissed_at:
            return self.State.WITHDRAWN if self.withdrawn_at else self.State.DISMISSED
        return self.State.CLOSED if self.end else self.State.OPEN

    @property
    def is_danger(self) -> bool:
        return urgency.is_danger(self.kind, self.danger)

    @property
    def is_open_danger(self) -> bool:
        return self.is_danger and self.state is self.State.OPEN

    @property
    def severity(self) -> tuple[bool, sdk.Urgency, float]:
        return urgency.severity(self.kind, self.confidence, self.lost_kwh, self.danger)

    @property
    def shown_value(self) -> Decimal | None:
        """None unless it was fetched `with_money_for` someone who may see it."""
        return self.lost_value if getattr(self, "sees_costs", False) else None

    @property
    def title(self) -> Text:
        return urgency.title(self.kind, self.component)

    @property
    def value(self) -> sdk.Finding:
        """As the detector returned it."""
        return sdk.Finding(
            kind=self.kind,
            component=self.component or None,
            cause=self.cause,
            plugin=self.plugin,
            start=self.start,
            end=self.end,
            confidence=sdk.Confidence(self.confidence),
            basis=sdk.Basis(self.basis),
            danger=self.danger,
            lost_kwh=self.lost_kwh,
            summary=Text.from_json(self.summary),
            advice=Text.from_json(self.advice),
        )
