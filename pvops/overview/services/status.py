"""A system's one status. It joins the analysis, open faults and the clock in the database, so it ages by itself.

It tells only what every party to the system may see: no cost, deadline or description.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum, auto
from typing import Any

from django.db.models import Case, Count, F, Prefetch, Q, QuerySet, Value, When
from django.utils import timezone

from pvops.assets.models import System
from pvops.jobs.models import Job
from pvops.maintenance.models import Fault
from pvops.maintenance.services.timeline import label_of
from pvops.monitoring.models import Finding, Status, Summary
from pvops.monitoring.models.findings import lasting_danger
from pvops.text import Text

STALLED = timedelta(hours=3)  # An analysis that has waited longer is stuck, and not merely in line.
UNCHECKED = (Status.FAILED, Status.DATA, Status.UNKNOWN, Status.WAITING)


class Ground(StrEnum):
    """What a status rests on."""

    DANGEROUS_FAULT = auto()
    DANGEROUS_FINDING = auto()
    ANALYSIS = auto()
    FAULT = auto()
    SILENCE = auto()
    STALLED = auto()


def _too_old(now: datetime) -> Q:
    return Q(summary__current_until__lt=now) | Q(summary__current_until=None, summary__last_reading_at__isnull=False)


def _rules(now: datetime) -> list[tuple[Q, Status, Ground]]:
    """The first that holds gives the status, so the list is also the order from worst to best."""
    faults = Fault.objects.open()

    def has(records: QuerySet[Any]) -> Q:
        return Q(pk__in=records.values("system"))

    def analysed_as(status: Status) -> tuple[Q, Status, Ground]:
        return Q(summary__status=status), status, Ground.ANALYSIS

    undone = [Job.Status.QUEUED, Job.Status.RUNNING, Job.Status.FAILED]
    stuck = Q(summary__job__in=Job.objects.filter(status__in=undone, created_at__lt=now - STALLED))
    return [
        (has(faults.filter(priority=Fault.Priority.SAFETY)), Status.ATTENTION, Ground.DANGEROUS_FAULT),
        (has(Finding.objects.open().filter(lasting_danger())), Status.ATTENTION, Ground.DANGEROUS_FINDING),
        analysed_as(Status.ATTENTION),
        (has(faults.exclude(priority=Fault.Priority.LOW)), Status.ATTENTION, Ground.FAULT),
        analysed_as(Status.FAILED),
        analysed_as(Status.DATA),
        (has(faults.filter(symptom=Fault.Symptom.NO_DATA)), Status.DATA, Ground.FAULT),
        (stuck & Q(summary__analysed_at__lt=F("summary__job__created_at")), Status.UNKNOWN, Ground.STALLED),
        (_too_old(now), Status.UNKNOWN, Ground.SILENCE),
        analysed_as(Status.UNKNOWN),
        analysed_as(Status.WATCH),
        (has(faults), Status.WATCH, Ground.FAULT),
        (Q(summary=None) | Q(summary__status=Status.WAITING), Status.WAITING, Ground.ANALYSIS),
        analysed_as(Status.PARTIAL),
        analysed_as(Status.HEALTHY),
    ]


def with_status(systems: QuerySet[System], now: datetime | None = None) -> Any:
    """Gives each system its `status`, to filter and count by, and lets it be ordered by `rank`, worst first."""
    rules = _rules(now or timezone.now())
    status = Case(*(When(holds, then=Value(status.value)) for holds, status, _ground in rules))
    return systems.annotate(status=status).alias(
        rank=Case(*(When(holds, then=rank) for rank, (holds, _status, _ground) in enumerate(rules))),
    )


def with_standing(systems: QuerySet[System]) -> Any:
    """`with_status`, and all that `Standing.of` reads, in one more query."""
    now, faults = timezone.now(), Prefetch("faults", Fault.objects.open().worst_first(), to_attr="open_faults")
    ground = Case(*(When(holds, then=Value(ground.value)) for holds, _status, ground in _rules(now)))
    described = with_status(systems, now).annotate(
        ground=ground, stale=Case(When(_too_old(now), then=True), default=False)
    )
    return described.select_related("summary").prefetch_related(faults)


def count_by_status(systems: QuerySet[System]) -> dict[Status, int]:
    """Worst first, leaving out the statuses that no system has."""
    counts = dict(with_status(systems).order_by().values_list("status").annotate(count=Count("pk")))
    return {status: counts[status.value] for status in Status if status.value in counts}


@dataclass(frozen=True)
class Standing:
    """A system's status, in words."""

    status: Status
    danger: bool
    headline: Text
    unknowns: list[Text]  # what else is not known, and what would help
    stale: bool  # the readings are too old to speak for the present
    faults: list[Fault]  # the open ones, worst first

    @classmethod
    def of(cls, system: Any) -> "Standing":
        """The system comes from `with_standing`."""
        summary = getattr(system, "summary", None) or Summary()
        ground, faults, stale = system.ground, system.open_faults, system.stale
        unknowns = list(_unknowns(summary, stale))
        match ground:
            case Ground.DANGEROUS_FAULT | Ground.FAULT if faults:  # It may have been resolved between the queries.
                headline = _about_fault(system, faults[0])
            case Ground.STALLED:
                headline = Text("The analysis has been waiting for hours. If this lasts, tell the administrator.")
            case Ground.SILENCE:
                headline = unknowns[0]
            case _:
                headline = Text.from_json(summary.headline) if summary.headline else _not_analysed(system)
        danger = ground in (Ground.DANGEROUS_FAULT, Ground.DANGEROUS_FINDING)
        return cls(Status(system.status), danger, headline, [one for one in unknowns if one != headline], stale, faults)

    @classmethod
    def fetch(cls, system: System) -> "Standing":
        return cls.of(with_standing(System.objects.filter(pk=system.pk)).get())


def _unknowns(summary: Summary, stale: bool) -> Iterator[Text]:
    if stale:
        yield (
            Text.from_json(summary.silence)
            if summary.silence
            else Text("It has not been analysed since pvops was upgraded. That happens within a day.")
        )
    # A stopped inverter also gives too little to judge, and its finding has said so better.
    blind = None if stale or summary.status == Status.ATTENTION else summary.blind
    yield from (Text.from_json(one) for one in (blind, summary.partial) if one)


def _about_fault(system: System, fault: Fault) -> Text:
    kind = Fault.FailureKind(fault.failure_kind) if fault.failure_kind else Fault.Symptom(fault.symptom)
    what, day = label_of(kind.label), fault.reported_at.astimezone(system.zone).date()
    if kind is Fault.Symptom.OTHER:  # "Something else" answers a form's question, and names nothing.
        if fault.priority == Fault.Priority.SAFETY:
            return Text("A fault that may be dangerous has been open since {day}.", day=day)
        return Text("A fault has been open since {day}.", day=day)
    if fault.priority == Fault.Priority.SAFETY:
        return Text("A fault that may be dangerous has been open since {day}: {what}.", day=day, what=what)
    return Text("A fault has been open since {day}: {what}.", day=day, what=what)


def _not_analysed(system: System) -> Text:
    if system.needs_location:
        return Text("It needs a location before it can be analysed.")
    return Text("No readings have been analysed yet.")
