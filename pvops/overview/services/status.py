"""A system's one status. It joins the analysis, open faults and the clock in the database, so it ages by itself.

It tells only what every party to the system may see: no cost, deadline or description.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum, auto
from typing import Any, NamedTuple

from django.db.models import Case, Exists, F, OuterRef, Prefetch, Q, QuerySet, When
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


class _Rule(NamedTuple):
    holds: Callable[[datetime], Q | Exists]
    status: Status
    ground: Ground


def _fault(status: Status, ground: Ground, *conditions: Q, **filters: str) -> _Rule:
    faults = Fault.objects.open().filter(*conditions, **filters).values("system")
    return _Rule(lambda now: Q(pk__in=faults), status, ground)


def _analysed_as(status: Status) -> _Rule:
    return _Rule(lambda now: Q(summary__status=status), status, Ground.ANALYSIS)


def _dangerous_finding(now: datetime) -> Exists:
    # Asked of each system, since a list of all such findings would read the whole table.
    return Exists(Finding.objects.open().filter(lasting_danger(), system=OuterRef("pk")))


def _stalled(now: datetime) -> Q:
    undone = [Job.Status.QUEUED, Job.Status.RUNNING, Job.Status.FAILED]
    stuck = Job.objects.filter(status__in=undone, created_at__lt=now - STALLED)
    behind = Summary.objects.filter(job__in=stuck, analysed_at__lt=F("job__created_at"))
    return Q(pk__in=behind.values("system"))


def _never_analysed(now: datetime) -> Q:
    return Q(summary=None) | Q(summary__status=Status.WAITING)


# The first that holds gives the status, so this is also the order from worst to best. Its place is a system's `rank`.
_RULES = (
    _fault(Status.ATTENTION, Ground.DANGEROUS_FAULT, priority=Fault.Priority.SAFETY),
    _Rule(_dangerous_finding, Status.ATTENTION, Ground.DANGEROUS_FINDING),
    _analysed_as(Status.ATTENTION),
    _fault(Status.ATTENTION, Ground.FAULT, ~Q(priority=Fault.Priority.LOW)),
    _analysed_as(Status.FAILED),
    _analysed_as(Status.DATA),
    _fault(Status.DATA, Ground.FAULT, symptom=Fault.Symptom.NO_DATA),
    _Rule(_stalled, Status.UNKNOWN, Ground.STALLED),
    _Rule(_too_old, Status.UNKNOWN, Ground.SILENCE),
    _analysed_as(Status.UNKNOWN),
    _analysed_as(Status.WATCH),
    _fault(Status.WATCH, Ground.FAULT),
    _Rule(_never_analysed, Status.WAITING, Ground.ANALYSIS),
    _analysed_as(Status.PARTIAL),
    _analysed_as(Status.HEALTHY),
)
_DANGERS = (Ground.DANGEROUS_FAULT, Ground.DANGEROUS_FINDING)


def with_rank(systems: QuerySet[System], now: datetime | None = None) -> Any:
    """Gives each system its `rank`, lowest for the worst. The status follows from that, so the rules run only once."""
    now = now or timezone.now()
    return systems.annotate(rank=Case(*(When(rule.holds(now), then=rank) for rank, rule in enumerate(_RULES))))


def status_of(rank: int) -> Status:
    return _RULES[rank].status


def has_status(*statuses: str) -> Q:
    """A filter for systems `with_rank`."""
    return Q(rank__in=[rank for rank, rule in enumerate(_RULES) if rule.status in statuses])


def in_danger() -> Q:
    """A filter for systems `with_rank`."""
    return Q(rank__in=[rank for rank, rule in enumerate(_RULES) if rule.ground in _DANGERS])


def with_standing(systems: QuerySet[System]) -> Any:
    """`with_rank`, and all that `Standing.of` reads, in one more query."""
    now, faults = timezone.now(), Prefetch("faults", Fault.objects.open().worst_first(), to_attr="open_faults")
    described = with_rank(systems, now).annotate(stale=Case(When(_too_old(now), then=True), default=False))
    return described.select_related("summary").prefetch_related(faults)


def count_by_status(systems: QuerySet[System]) -> dict[Status, int]:
    """Worst first, leaving out the statuses that no system has."""
    # Counted here, since SQLite would run the rules again to group by them.
    counts = Counter(map(status_of, with_rank(systems).order_by().values_list("rank", flat=True)))
    return {status: counts[status] for status in Status if status in counts}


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
        rule, faults, stale = _RULES[system.rank], system.open_faults, system.stale
        unknowns = list(_unknowns(summary, stale))
        match rule.ground:
            case Ground.DANGEROUS_FAULT | Ground.FAULT if faults:  # It may have been resolved between the queries.
                headline = _about_fault(system, faults[0])
            case Ground.STALLED:
                headline = Text("The analysis has been waiting for hours. If this lasts, tell the administrator.")
            case Ground.SILENCE:
                headline = unknowns[0]
            case _:
                headline = Text.from_json(summary.headline) if summary.headline else _not_analysed(system)
        danger = rule.ground in _DANGERS
        return cls(rule.status, danger, headline, [one for one in unknowns if one != headline], stale, faults)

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
