"""What is in the queue, and in which order. Both kinds are sorted together in the database."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Case, Count, DateTimeField, F, Min, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Cast, Coalesce, Least
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.assets.models import System
from pvops.assets.models.grants import costs_seen_by
from pvops.economics.models import Judgement
from pvops.maintenance.models import Fault
from pvops.maintenance.models.faults import priority_rank
from pvops.monitoring.models import Finding
from pvops.monitoring.models.findings import lasting_danger
from pvops.overview.services.fleet import SEARCHED
from pvops.overview.services.status import status_of, with_rank
from pvops.overview.services.words import holds, numbered, words_in
from pvops.sdk.host.kinds import snow_kinds

FINDING_RANK = len(Fault.Priority.values)
WHERE = ("component", *(f"system__{name}" for name in SEARCHED))
TODAY, SOON = timedelta(days=1), timedelta(days=7)
SHOW = {
    "": _("To do"),
    "today": _("Needs attention today"),
    "soon": _("Nearing a deadline"),
    "faults": _("Open faults"),
    "overdue": _("Overdue faults"),
    "reported": _("Unacknowledged faults"),
    "paused": _("Paused faults"),
    "findings": _("Ongoing findings, with snow"),
    "ended": _("Findings that are over"),
    "resolved": _("Resolved faults"),
}
ORDERS = {"": _("Earliest deadline"), "fix_by": _("Worth fixing soonest")}


class QueueFilter(forms.Form):
    q = forms.CharField(
        label=_("Search"),
        required=False,
        max_length=200,
        widget=forms.SearchInput(attrs={"placeholder": _("System, place, words or #number")}),
    )
    show = forms.ChoiceField(label=_("Show"), required=False, choices=list(SHOW.items()))
    priority = forms.ChoiceField(
        label=_("Priority"), required=False, choices=[("", _("Any priority")), *Fault.Priority.choices]
    )
    order = forms.ChoiceField(label=_("Order"), required=False, choices=list(ORDERS.items()))


@dataclass(frozen=True)
class Item:
    system: System
    fault: Fault | None = None
    finding: Finding | None = None
    deadline: datetime | None = None

    @property
    def record(self) -> Any:
        return self.fault or self.finding

    @property
    def priority(self) -> str | None:
        """A finding has one only if it is a danger."""
        if self.fault:
            return self.fault.priority
        return Fault.Priority.SAFETY if self.record.is_open_danger else None

    @property
    def lost_value(self) -> Decimal | None:
        return self.record.lost_value if self.record.sees_costs else None

    @property
    def overdue(self) -> bool:
        """As `_overdue` has it: a day to fix it by lasts to its end."""
        if self.deadline is None:
            return False
        due_at, day = self.fault and self.fault.due_at, self.record.worth_by
        return bool((due_at and due_at < timezone.now()) or (day and day < timezone.localdate()))


class Queue:
    """A sequence of `Item` for a paginator: dangers first, then by deadline, then by lost energy."""

    def __init__(self, actor: Actor, *, q: str = "", show: str = "", priority: str = "", order: str = "") -> None:
        self.order, self._any_fault, self._any_finding = order, _dated_faults(actor), _dated_findings(actor)
        self.faults = _faults_to_show(self._any_fault.visible_to(actor), show)
        self.findings = _findings_to_show(self._any_finding.visible_to(actor), show)
        if priority:
            dangers = self.findings.filter(lasting_danger())
            self.faults = self.faults.filter(priority=priority)
            self.findings = dangers if priority == Fault.Priority.SAFETY else dangers.none()
        for word in words_in(q):
            about_fault = holds(word, "description", "symptom", "failure_kind", *WHERE)
            self.faults = self.faults.filter(about_fault | numbered(word))
            self.findings = self.findings.filter(holds(word, "kind", *WHERE))

    def count(self) -> int:
        return self.faults.count() + self.findings.count()

    def __getitem__(self, part: slice) -> list[Item]:
        keys = [(row["is_fault"], row["id"]) for row in self._sorted()[part]]
        # Not through the filters again: SQLite would try each id against each of the actor's systems.
        faults = self._any_fault.select_related("system").in_bulk([pk for is_fault, pk in keys if is_fault])
        findings = self._any_finding.select_related("system").in_bulk([pk for is_fault, pk in keys if not is_fault])
        items = {(1, pk): Item(one.system, fault=one, deadline=one.deadline) for pk, one in faults.items()}
        items |= {(0, pk): Item(one.system, finding=one, deadline=one.deadline) for pk, one in findings.items()}
        return [items[key] for key in keys if key in items]

    def _sorted(self) -> "QuerySet[Any, Any]":
        when: Any = F("deadline")
        if self.order == "fix_by":
            when = Case(When(unsafe=1, then=when), default=Cast("worth_by", DateTimeField()))
        unsafe = Case(When(priority=Fault.Priority.SAFETY, then=1), default=0)
        faults = self.faults.annotate(is_fault=Value(1), unsafe=unsafe, when=when, rank=priority_rank())
        unsafe = Case(When(lasting_danger(), then=1), default=0)
        findings = self.findings.annotate(is_fault=Value(0), unsafe=unsafe, when=when, rank=Value(FINDING_RANK))
        columns = ("is_fault", "id", "unsafe", "when", "lost_kwh", "rank")
        both = faults.order_by().values(*columns).union(findings.order_by().values(*columns), all=True)
        order = ("-unsafe", F("when").asc(nulls_last=True), F("lost_kwh").desc(nulls_last=True), "rank", "id")
        return both.order_by(*order)

    def points(self) -> list[dict[str, Any]]:
        """One for each system that has a position."""
        place = ("system_id", "system__name", "system__latitude", "system__longitude")
        late = Q(priority=Fault.Priority.SAFETY) | _overdue()
        points: dict[int, dict[str, Any]] = {}
        for kind, records, calm in (
            ("faults", self.faults, Min(Case(When(late, then=0), default=1))),
            ("findings", self.findings, Min(Case(When(lasting_danger(), then=0), default=1))),
        ):
            located = records.filter(system__latitude__isnull=False).order_by()
            for pk, name, latitude, longitude, count, is_calm in located.values_list(*place).annotate(
                count=Count("pk"), calm=calm
            ):
                new = {"id": pk, "name": name, "at": [latitude, longitude], "faults": 0, "findings": 0}
                point = points.setdefault(pk, new | {"urgent": False})
                point |= {kind: count, "urgent": point["urgent"] or not is_calm}
        troubled = Q(pk__in=self.faults.values("system")) | Q(pk__in=self.findings.values("system"))
        ranks = with_rank(System.objects.filter(troubled)).values_list("pk", "rank")
        return [points[pk] | {"status": status_of(rank)} for pk, rank in ranks if pk in points]


def _dated_faults(actor: Actor) -> Any:
    # What a repair is worth sets no date for a danger, which has its agreement's clock, nor for what is over.
    day = Case(When(~Q(priority=Fault.Priority.SAFETY), finding__end=None, then="fix_by"))
    fix_by = Cast(day, DateTimeField())
    # Deadlines come from agreements and costs, so not even their order is shown to a grid company.
    shown = Q(sees_costs=True, resolved_at=None)
    deadline = When(shown, then=Coalesce(Least("due_at", fix_by), "due_at", fix_by))
    return Fault.objects.annotate(
        sees_costs=costs_seen_by(actor), worth_by=Case(When(shown, then=day)), deadline=Case(deadline)
    )


def _dated_findings(actor: Actor) -> Any:
    judged = Judgement.objects.filter(finding=OuterRef("pk"), fix_by__isnull=False).order_by("fix_by")
    worth_by = Case(When(~lasting_danger(), sees_costs=True, end=None, then=Subquery(judged.values("fix_by")[:1])))
    return Finding.objects.with_money_for(actor).annotate(worth_by=worth_by, deadline=Cast("worth_by", DateTimeField()))


def _overdue() -> Q:
    return Q(Q(due_at__lt=timezone.now()) | Q(worth_by__lt=timezone.localdate()), sees_costs=True, resolved_at=None)


def _faults_to_show(faults: Any, show: str) -> Any:
    if show in Fault.Status.values:
        return faults.filter(status=show)
    pressing = Q(priority=Fault.Priority.SAFETY) | Q(status=Fault.Status.REPORTED)
    if show == "today":
        return faults.open().filter(pressing | Q(deadline__lte=timezone.now() + TODAY))
    if show == "soon":
        return faults.open().filter(~pressing, deadline__range=(timezone.now() + TODAY, timezone.now() + SOON))
    if show == "overdue":
        return faults.filter(_overdue())
    return faults.open() if show in ("", "faults") else faults.none()


def _findings_to_show(findings: Any, show: str) -> Any:
    if show not in ("", "today", "findings", "ended"):
        return findings.none()
    # A danger outlives a fault that was resolved without a clean inspection or a new module, as in the status.
    untriaged = findings.standing().filter(Q(fault=None) | Q(lasting_danger(), fault__resolved_at__isnull=False))
    if show == "ended":
        return untriaged.exclude(end=None)
    if show == "findings":
        return untriaged.filter(end=None)
    # In winter, snow on every roof would bury the work.
    return untriaged.filter(~Q(kind__in=snow_kinds()) | lasting_danger(), end=None)
