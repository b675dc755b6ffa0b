from datetime import date, datetime, time
from typing import Self
from zoneinfo import ZoneInfo

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from pvops.accounts.access import Actor
from pvops.agreements.domain.clocks import WorkingHours
from pvops.agreements.domain.periods import DAY
from pvops.agreements.models.terms import Reason, Terms
from pvops.assets.models import Grant, Role, System

EARLIEST, LATEST = date(2000, 1, 1), date(2100, 1, 1)


def shared_systems(installer_id: int, owner_id: int) -> models.QuerySet[System]:
    """Those that the one owns and the other looks after today."""
    systems = System.objects.all()
    for organisation_id, role in ((installer_id, Role.INSTALLER), (owner_id, Role.OWNER)):
        systems = systems.filter(pk__in=Grant.objects.filter(organisation=organisation_id, role=role).values("system"))
    return systems


class AgreementQuerySet(models.QuerySet["Agreement"]):
    def visible_to(self, actor: Actor) -> Self:
        """Only the two parties, and the owner only once something has been offered."""
        mine = actor.organisation_ids
        return self.filter(Q(installer__in=mine) | Q(owner__in=mine, offered_at__isnull=False))


class Agreement(models.Model):
    """Two parties and a term. What they have agreed is in its versions."""

    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        OFFERED = "offered", _("Offered")
        ACCEPTED = "accepted", _("Accepted")
        ACTIVE = "active", _("Active")
        ENDED = "ended", _("Ended")

    name = models.CharField(_("name"), max_length=200)
    installer = models.ForeignKey("accounts.Organisation", models.PROTECT, related_name="+")
    owner = models.ForeignKey("accounts.Organisation", models.PROTECT, related_name="+")
    state = models.CharField(_("state"), max_length=12, choices=State, default=State.DRAFT, db_index=True)
    currency = models.CharField(_("currency"), max_length=3)
    timezone = models.CharField(_("time zone"), max_length=64)
    # Both are set when the owner accepts, and the last day moves with each renewal.
    first_day = models.DateField(_("first day"), null=True, blank=True)
    last_day = models.DateField(_("last day"), null=True, blank=True)
    offered_at = models.DateTimeField(null=True, blank=True)
    notice_given_on = models.DateField(_("notice given on"), null=True, blank=True)
    notice_given_by = models.ForeignKey(
        "accounts.Organisation", models.PROTECT, null=True, blank=True, related_name="+"
    )
    created_at = models.DateTimeField(auto_now_add=True)

    objects = AgreementQuerySet.as_manager()
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("agreement")
        ordering = ["-pk"]
        constraints = [models.CheckConstraint(condition=~Q(installer=F("owner")), name="agreement_has_two_parties")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("agreements:agreement", args=[self.pk])

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @property
    def running(self) -> bool:
        return self.state in (self.State.ACCEPTED, self.State.ACTIVE)

    def today(self) -> date:
        return timezone.now().astimezone(self.zone).date()

    def midnight(self, day: date) -> datetime:
        return datetime.combine(day, time(), self.zone)

    def stretches(self, first: date = date.min, end: date = date.max) -> list[tuple["Version", date, date]]:
        """Each accepted version with the days that it governs, from `first` and before `end`."""
        if self.last_day is None:
            return []
        versions = [version for version in self.versions.all() if version.state == Version.State.ACCEPTED]
        ends = [*(version.effective_from for version in versions[1:]), date.max]
        stretches = (
            (version, max(first, version.effective_from), min(end, until, self.last_day + DAY))
            for version, until in zip(versions, ends, strict=True)
        )
        return [stretch for stretch in stretches if stretch[1] < stretch[2]]

    def version_on(self, day: date) -> "Version | None":
        return next((version for version, _first, _end in self.stretches(day, day + DAY)), None)

    def current_version(self) -> "Version | None":
        """Today's, or the nearest if the term has not begun or is over."""
        if self.first_day is None or self.last_day is None:
            return None
        return self.version_on(min(max(self.today(), self.first_day), self.last_day))


class VersionQuerySet(models.QuerySet["Version"]):
    def visible_to(self, actor: Actor) -> Self:
        mine = actor.organisation_ids
        return self.filter(Q(agreement__installer__in=mine) | Q(agreement__owner__in=mine, offered_at__isnull=False))

    def pending(self) -> Self:
        return self.filter(state__in=[Version.State.DRAFT, Version.State.OFFERED])


class Version(Terms):
    """The terms from one day on. Only a draft can be edited, so the owner accepts exactly what was offered."""

    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        OFFERED = "offered", _("Offered")
        ACCEPTED = "accepted", _("Accepted")
        DECLINED = "declined", _("Declined")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    agreement = models.ForeignKey(Agreement, models.CASCADE, related_name="versions")
    number = models.PositiveIntegerField()
    state = models.CharField(_("state"), max_length=12, choices=State, default=State.DRAFT)
    effective_from = models.DateField(
        _("applies from"), validators=[MinValueValidator(EARLIEST), MaxValueValidator(LATEST)]
    )
    systems = models.ManyToManyField(System, related_name="+", verbose_name=_("systems covered"))
    offered_at = models.DateTimeField(null=True, blank=True)
    decided_at = models.DateTimeField(null=True, blank=True)
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")

    objects = VersionQuerySet.as_manager()
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("version")
        ordering = ["agreement_id", "number"]
        constraints = [
            models.UniqueConstraint(fields=["agreement", "number"], name="version_number_once"),
            models.UniqueConstraint(
                fields=["agreement"], condition=Q(state__in=["draft", "offered"]), name="one_pending_version"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.agreement} ({self.number})"

    def get_absolute_url(self) -> str:
        return reverse("agreements:version", args=[self.pk])

    def covered(self) -> models.QuerySet[System]:
        """A system drops out when either party loses it, so that an agreement never shows what a grant would not."""
        shared = shared_systems(self.agreement.installer_id, self.agreement.owner_id)
        return shared.filter(pk__in=self.systems.values("pk"))

    def working_hours(self) -> WorkingHours:
        return WorkingHours(
            zone=self.agreement.zone,
            weekdays=frozenset(self.weekdays),
            opens=self.opens,
            closes=self.closes,
            region=self.holidays,
        )


class ExclusionQuerySet(models.QuerySet["Exclusion"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(agreement__in=Agreement.objects.visible_to(actor))


class Exclusion(models.Model):
    """Downtime that a party says was not the installer's doing. Both see it, and the statement lists it."""

    agreement = models.ForeignKey(Agreement, models.CASCADE, related_name="exclusions")
    system = models.ForeignKey(System, models.CASCADE, related_name="+", verbose_name=_("system"))
    reason = models.CharField(_("reason"), max_length=16, choices=Reason)
    start = models.DateTimeField(_("from"))
    end = models.DateTimeField(_("until"))
    note = models.CharField(_("note"), max_length=200, blank=True)

    objects = ExclusionQuerySet.as_manager()
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("exclusion")
        ordering = ["-start", "-pk"]
        constraints = [models.CheckConstraint(condition=Q(end__gt=F("start")), name="exclusion_ends_after_start")]

    def __str__(self) -> str:
        return self.get_reason_display()
