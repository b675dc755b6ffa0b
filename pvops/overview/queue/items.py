"""What is in the queue, and in which order. Both kinds are sorted together in the database."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Case, Count, DateTimeField, Exists, F, Min, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Cast, Coalesce, Least
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.assets.models import System
from pvops.economics.models import Judgement
from pvops.maintenance.models import Fault
from pvops.monitoring.models import Finding
from pvops.overview.fleet import SEARCHED

RANK = Case(*(When(priority=priority, then=rank) for rank, priority in enumerate(Fault.Priority.values)))
FINDING_RANK = len(Fault.Priority.values)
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
    def sees_costs(self) -> bool:
        return getattr(self.record, "sees_costs", False)

    @property
    def lost_value(self) -> Decimal | None:
        return self.record.lost_value if self.sees_costs else None

    @property
    def overdue(self) -> bool:
        return self.deadline is not None and self.deadline < timezone.now()


class Queue:
    def __init__(self, actor: Actor, *, q: str = "", show: str = "", priority: str = "", order: str = "") -> None:
        self.order = order
        self.faults = _faults(actor, show, priority)
        self.actor, self.findings = actor, _findings(actor, show)
        if priority:
            self.findings = self.findings.none()
        for word in q.split()[:10]:
            self.faults = self.faults.filter(_matches(word, "description", "symptom", "failure_kind") | _number(word))
            self.findings = self.findings.filter(_matches(word, "kind"))

    def ordered(self) -> "QuerySet[Any, Any]":
        """Dangers first, then by deadline, then by lost energy. Give a page of these rows to `load`."""
        columns = ("is_fault", "id", "danger", "deadline", "worth_by", "lost_kwh", "rank")
        danger = Case(When(priority=Fault.Priority.SAFETY, then=1), default=0)
        faults = self.faults.annotate(is_fault=Value(1), danger=danger, rank=RANK)
        findings = self.findings.annotate(is_fault=Value(0), danger=Value(0), rank=Value(FINDING_RANK))
        both = faults.order_by().values(*columns).union(findings.order_by().values(*columns), all=True)
        when = F("worth_by" if self.order == "fix_by" else "deadline")
        return both.order_by("-danger", when.asc(nulls_last=True), F("lost_kwh").desc(nulls_last=True), "rank", "id")

    def load(self, rows: Iterable[dict[str, Any]]) -> list[Item]:
        keys = [(row["is_fault"], row["id"]) for row in rows]
        faults = self.faults.filter(pk__in=[pk for is_fault, pk in keys if is_fault]).select_related("system")
        findings = self.findings.filter(pk__in=[pk for is_fault, pk in keys if not is_fault]).select_related("system")
        items = {(1, one.pk): Item(one.system, fault=one, deadline=one.deadline) for one in faults}
        items |= {
            (0, one.pk): Item(one.system, finding=one, deadline=one.deadline)
            for one in findings.with_money_for(self.actor)
        }
        return [items[key] for key in keys if key in items]

    def points(self) -> list[dict[str, Any]]:
        """One for each system that has a position."""
        place = ("system_id", "system__name", "system__latitude", "system__longitude")
        late = Q(priority=Fault.Priority.SAFETY) | Q(deadline__lt=timezone.now())
        points: dict[int, dict[str, Any]] = {}
        for kind, records, calm in (
            ("faults", self.faults, Min(Case(When(late, then=0), default=1))),
            ("findings", self.findings, Value(1)),
        ):
            located = records.filter(system__latitude__isnull=False).order_by()
            for pk, name, latitude, longitude, count, is_calm in located.values_list(*place).annotate(
                count=Count("pk"), calm=calm
            ):
                new = {"id": pk, "name": name, "at": [latitude, longitude], "faults": 0, "findings": 0}
                points.setdefault(pk, new | {"urgent": not is_calm})[kind] = count
        return list(points.values())


def _faults(actor: Actor, show: str, priority: str) -> Any:
    fix_by = Cast("fix_by", DateTimeField())
    # Deadlines come from agreements and costs, so not even their order is shown to a grid company.
    deadline = When(sees_costs=True, resolved_at=None, then=Coalesce(Least("due_at", fix_by), "due_at", fix_by))
    faults = Fault.objects.visible_to(actor).annotate(
        sees_costs=Exists(System.objects.with_costs_for(actor).filter(pk=OuterRef("system"))), deadline=Case(deadline)
    )
    faults = faults.annotate(worth_by=Case(When(sees_costs=True, then="fix_by")))
    if priority:
        faults = faults.filter(priority=priority)
    if show in Fault.Status.values:
        return faults.filter(status=show)
    pressing = Q(priority=Fault.Priority.SAFETY) | Q(status=Fault.Status.REPORTED)
    if show == "today":
        return faults.open().filter(pressing | Q(deadline__lte=timezone.now() + TODAY))
    if show == "soon":
        return faults.open().filter(~pressing, deadline__range=(timezone.now() + TODAY, timezone.now() + SOON))
    if show == "overdue":
        return faults.filter(deadline__lt=timezone.now())
    return faults.open() if show in ("", "faults") else faults.none()


def _findings(actor: Actor, show: str) -> Any:
    untriaged = Finding.objects.visible_to(actor).standing().filter(fault=None)
    dates = Judgement.objects.visible_to(actor).filter(finding=OuterRef("pk")).exclude(fix_by=None).order_by("fix_by")
    untriaged = untriaged.annotate(
        worth_by=Subquery(dates.values("fix_by")[:1]), deadline=Cast("worth_by", DateTimeField())
    )
    if show == "ended":
        return untriaged.exclude(end=None)
    if show == "findings":
        return untriaged.filter(end=None)
    # In winter, snow on every roof would bury the work.
    return untriaged.filter(end=None).exclude(kind="snow") if show in ("", "today") else untriaged.none()


def _matches(word: str, *fields: str) -> Q:
    names = (*fields, "component", *(f"system__{name}" for name in SEARCHED))
    return Q(*((f"{name}__icontains", word) for name in names), _connector=Q.OR)


def _number(word: str) -> Q:
    digits = word.removeprefix("#")
    return Q(pk=int(digits)) if word != digits and digits.isdecimal() and len(digits) < 18 else Q()
