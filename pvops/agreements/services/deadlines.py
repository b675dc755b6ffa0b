"""A fault's deadlines, under the terms that held on the day it was reported."""

from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.utils import timezone

from pvops.accounts.access import Actor
from pvops.accounts.services.notifications import WRITERS, notify, users_of
from pvops.agreements.domain import clocks
from pvops.agreements.domain.figures import Deadline, Outcome
from pvops.agreements.models import Agreement, Version
from pvops.maintenance.models import Fault
from pvops.text import Text

NEAR_SHARE = 0.25  # of the allowed time is left when the installer is warned
STILL_NEWS = timedelta(days=7)  # an older miss, as when an agreement is entered afterwards, sends no message


def version_for(fault: Fault) -> Version | None:
    if fault.import_key:
        return None
    accepted = Agreement.objects.filter(versions__systems=fault.system_id, first_day__isnull=False)
    for agreement in accepted.distinct():
        version = agreement.version_on(fault.reported_at.astimezone(agreement.zone).date())
        if version and version.covered().filter(pk=fault.system_id).exists():
            return version
    return None


def visible_version(actor: Actor, fault: Fault) -> Version | None:
    version = version_for(fault)
    return version if version and Version.objects.visible_to(actor).filter(pk=version.pk).exists() else None


def deadlines_of(fault: Fault, version: Version, now: datetime | None = None) -> list[Deadline]:
    """Every clock starts at the report. A later step also stops the clocks of the steps before it.

    Where a fault turned out to be a danger, the clocks of Safety start then, and the earlier of the two deadlines
    holds. Nobody is made late by finding the truth.
    """
    now = now or timezone.now()
    if not (fault.raised_at and fault.priority == Fault.Priority.SAFETY):
        return _clocks(fault, version, fault.priority, fault.reported_at, now)
    first = _clocks(fault, version, fault.raised_from, fault.reported_at, now)
    raised = _clocks(fault, version, fault.priority, fault.raised_at, now)
    both = [*first, *(one for one in raised if one.done_at is None or one.done_at > fault.raised_at)]
    stages = ([one for one in both if one.stage == stage] for stage in Fault.Step.values)
    return [min(some, key=lambda one: (one.due_at is None, one.due_at or now)) for some in stages if some]


def _clocks(fault: Fault, version: Version, priority: str, start: datetime, now: datetime) -> list[Deadline]:
    promise = version.deadlines[priority]
    working = version.working_hours() if promise["working_hours"] else None
    steps = {"acknowledge": fault.acknowledged_at, "on_site": fault.on_site_at, "repair": fault.resolved_at}
    deadlines = []
    for at, stage in enumerate(steps):
        if (hours := promise[stage]) is None:
            continue
        done = min(filter(None, list(steps.values())[at:]), default=None)
        pauses = [(pause.start, pause.end) for pause in fault.pauses.all() if done is None or pause.start < done]
        due = clocks.due(start, timedelta(hours=hours), working, pauses)
        deadlines.append(
            Deadline(
                fault=fault.pk,
                title=str(fault),
                system_name=fault.system.name,
                stage=stage,
                hours=hours,
                working_hours=promise["working_hours"],
                due_at=due,
                done_at=done,
                outcome=_outcome(due, done, now),
            )
        )
    return deadlines


def faults_under(version: Version, start: datetime, end: datetime) -> QuerySet[Fault]:
    faults = Fault.objects.real().filter(system__in=version.covered(), reported_at__gte=start, reported_at__lt=end)
    faults = faults.filter(import_key="")
    return faults.select_related("system").prefetch_related("pauses").order_by("reported_at", "pk")


def refresh(*, fault: Fault) -> None:
    """Writes the next deadline on the fault, which is what the queue orders by."""
    version = version_for(fault)
    deadline = _next(fault, version) if version else None
    due_at, due_for = (deadline.due_at, deadline.stage) if deadline else (None, "")
    # If the fault changed meanwhile, that change has an event of its own.
    Fault.objects.filter(pk=fault.pk, updated_at=fault.updated_at).update(due_at=due_at, due_for=due_for)


def refresh_agreement(*, agreement: Agreement) -> None:
    systems = Version.systems.through.objects.filter(version__agreement=agreement).values("system_id")
    for fault in Fault.objects.open().filter(system__in=systems):
        refresh(fault=fault)


def warn() -> int:
    """Tells the installer once when a deadline is near, and once when it has passed."""
    now, sent = timezone.now(), 0
    for fault in Fault.objects.open().filter(due_at__gt=now - STILL_NEWS).prefetch_related("pauses"):
        version = version_for(fault)
        deadline = _next(fault, version) if version else None
        if version is None or deadline is None or deadline.due_at is None:
            continue
        working = version.working_hours() if deadline.working_hours else None
        if clocks.elapsed(now, deadline.due_at, working) > timedelta(hours=deadline.hours * NEAR_SHARE):
            continue
        passed, system = deadline.outcome == "missed", fault.system.name
        sent += len(
            notify(
                key=f"fault:{fault.pk}:{fault.priority}:{deadline.stage}:{'passed' if passed else 'near'}",
                users=users_of(version.agreement.installer_id, roles=WRITERS),
                subject=Text("A deadline has passed on {system}", system=system)
                if passed
                else Text("A deadline is near on {system}", system=system),
                body=_what(deadline.stage, deadline.due_at.astimezone(fault.system.zone)),
                path=fault.get_absolute_url(),
                kind="deadline",
            )
        )
    return sent


def _what(stage: str, due: datetime) -> Text:
    day, time = due.date(), f"{due:%H:%M}"
    if stage == "acknowledge":
        return Text("The fault was promised to be acknowledged by {time} on {day}.", day=day, time=time)
    if stage == "on_site":
        return Text("Someone was promised to be on site by {time} on {day}.", day=day, time=time)
    return Text("The fault was promised to be repaired by {time} on {day}.", day=day, time=time)


def _next(fault: Fault, version: Version) -> Deadline | None:
    return next((one for one in deadlines_of(fault, version) if one.done_at is None and one.due_at), None)


def _outcome(due: datetime | None, done: datetime | None, now: datetime) -> Outcome:
    if due and (done or now) > due:
        return "missed"
    return "met" if done else "running" if due else "paused"
