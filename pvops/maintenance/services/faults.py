"""A fault's life. `actor` is None where pvops itself acts, and `at` records afterwards when a step was taken."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.assets.access import require_edit, sees_costs
from pvops.assets.models import Role, System
from pvops.assets.services import saving
from pvops.maintenance.domain import catalogue
from pvops.maintenance.events import FaultChanged, fault_changed
from pvops.maintenance.models import Entry, Fault, Pause
from pvops.maintenance.models.faults import LONGEST_TEXT
from pvops.maintenance.services import attachments, losses
from pvops.maintenance.services.fault_checks import CLOCK_SLACK, check, sees_repair_cost
from pvops.maintenance.services.inspected_modules import module_of
from pvops.maintenance.services.timeline import CONFIDENTIAL_FIELDS, describe_change, label_of, moment, note
from pvops.monitoring.models import Finding
from pvops.text import Text

EDITABLE = (
    *("symptom", "description", "priority", "started_at", "component", "inverter", "module", "battery"),
    *("failure_kind", "downtime", "lost_kwh", "repair_cost"),
)


@transaction.atomic
def report(
    *,
    actor: Actor | None,
    system: System,
    symptom: str,
    started_at: datetime | None = None,
    priority: str = "",
    photos: Sequence[Any] = (),
    at: datetime | None = None,
    **details: Any,
) -> Fault:
    """Log a fault. `details` are further fields of it. What can arc, burn or shock always starts as Safety."""
    if actor:
        require_edit(actor, system)
    at = at or timezone.now()
    fault = Fault(system=system, symptom=symptom, currency=system.currency, **details)
    fault.priority = Fault.Priority.SAFETY if fault.hazards else priority or catalogue.usual_priority(symptom)
    fault.reported_by, fault.reported_at, fault.started_at = actor.user if actor else None, at, started_at or at
    check(actor, fault, details)
    if fault.finding:
        text = Text("Made a fault of the finding “{title}”.", title=fault.finding.title)
    else:
        text = Text("Reported by QR label.") if fault.label else Text("Reported.")
    _record(actor, fault, "reported", text, at)
    attachments.attach(actor=actor, record=fault, files=photos)
    losses.measure(fault)
    return fault


@transaction.atomic
def from_finding(*, actor: Actor, finding: Finding, fault: Fault | None = None, at: datetime | None = None) -> Fault:
    """Accept a finding as a new fault, or as the evidence for `fault`. Asking twice gives the same fault."""
    require_edit(actor, finding.system)
    finding = Finding.objects.select_for_update().get(pk=finding.pk)
    if existing := Fault.objects.filter(finding=finding).first():
        return existing
    if finding.dismissed_at or finding.withdrawn_at:
        raise ValidationError(_("This finding has been dismissed or withdrawn."))
    evidence = {
        **{name: getattr(finding, name) for name in ("kind", "component", "confidence", "basis", "lost_kwh")},
        "start": finding.start.isoformat(),
        "end": finding.end and finding.end.isoformat(),
        "summary": finding.summary,
        "advice": finding.advice,
    }
    module, named = module_of(finding)
    if fault is None:
        known: dict[str, Any] = {"finding": finding, "evidence": evidence, "component": finding.component}
        start = min(finding.start, at or timezone.now())
        known |= catalogue.as_fault(finding.kind)._asdict() | {"module": module, "description": "" if module else named}
        return report(actor=actor, system=finding.system, started_at=start, at=at, **known)
    _lock(actor, fault)
    if fault.system_id != finding.system_id or fault.finding_id:
        raise ValidationError({"fault": _("Choose a fault on the same system that has no finding yet.")})
    fault.finding, fault.evidence, fault.component = finding, evidence, fault.component or finding.component
    fault.started_at = min(fault.started_at, finding.start)
    if module and not fault.module and fault.component.partition("/")[0] == module.array.inverter.name:
        fault.module, fault.inverter = module, fault.inverter or module.array.inverter
    check(actor, fault, {"component": fault.component, **({"inverter": fault.inverter} if fault.inverter else {})})
    change = "raised" if finding.is_danger and _raise(fault, fault.priority) else "updated"
    _record(actor, fault, change, Text("Added the finding “{title}” as evidence.", title=finding.title))
    losses.measure(fault)
    return fault


@transaction.atomic
def follow_danger(*, fault: Fault) -> None:
    """For a fault whose finding has become a danger."""
    _lock(None, fault)
    if _raise(fault, fault.priority):
        _record(None, fault, "raised")


def _raise(fault: Fault, old_priority: str) -> bool:
    """Gives a fault that has turned out to be a danger the priority Safety, and says whether that is new."""
    if not fault.is_open:
        return False
    fault.priority = Fault.Priority.SAFETY
    if old_priority == Fault.Priority.SAFETY:
        return False
    fault.raised_at, fault.raised_from = timezone.now(), old_priority
    note(fault=fault, text=Text("Raised to Safety, since it can arc, burn or shock."), confidential=False)
    return True


def likely_duplicates(system: System, symptom: str, component: str = "") -> list[Fault]:
    """Open faults that look the same, on the same inverter or with none named."""
    alike = [Fault.Symptom.NO_PRODUCTION, Fault.Symptom.LOW_PRODUCTION, Fault.Symptom.ERROR_SHOWN]
    faults = Fault.objects.open().filter(system=system, symptom__in=alike if symptom in alike else [symptom])
    return list(faults.about(component).order_by("pk")[:5])


def duplicates_of(fault: Fault) -> list[Fault]:
    """Earlier faults that this one seems to repeat."""
    alike = likely_duplicates(fault.system, fault.symptom, fault.component) if fault.is_open else []
    return [other for other in alike if other.pk < fault.pk]


def does_the_work(actor: Actor | None, system: System) -> bool:
    """An installer's deadlines hang on acknowledging, arriving and pausing, so where there is one they are its own."""
    installers = set(system.grants.filter(role=Role.INSTALLER).values_list("organisation_id", flat=True))
    return actor is None or not installers or bool(installers & actor.writer_ids)


def require_worker(actor: Actor | None, system: System) -> None:
    if not does_the_work(actor, system):
        raise PermissionDenied(_("Only the installer may record this step."))


@transaction.atomic
def acknowledge(*, actor: Actor | None, fault: Fault, at: datetime | None = None) -> Fault:
    when = _begin_work(actor, fault, at)
    if fault.acknowledged_at:
        return fault
    fault.acknowledged_at = when
    return _record(actor, fault, "acknowledged", _dated(fault, Text("Acknowledged."), at))


@transaction.atomic
def arrive(*, actor: Actor | None, fault: Fault, at: datetime | None = None) -> Fault:
    """The first visit. It acknowledges the fault, if nobody had."""
    when = _begin_work(actor, fault, at)
    if fault.on_site_at:
        return fault
    fault.on_site_at, fault.acknowledged_at = when, min(fault.acknowledged_at or when, when)
    return _record(actor, fault, "arrived", _dated(fault, Text("Arrived on site."), at))


@transaction.atomic
def pause(*, actor: Actor | None, fault: Fault, reason: str, at: datetime | None = None) -> Fault:
    when = _begin_work(actor, fault, at)
    if reason not in Pause.Reason.values:
        raise ValidationError({"reason": _("Say whether the work waits for the owner or for parts.")})
    if fault.pauses.filter(Q(end=None) | Q(end__gt=when)).exists():
        raise ValidationError(_("The fault is already paused at that time."))
    fault.acknowledged_at = fault.acknowledged_at or when
    Pause.objects.create(fault=fault, reason=reason, start=when)
    text = Text("Paused: {reason}.", reason=label_of(Pause.Reason(reason).label))
    return _record(actor, fault, "paused", _dated(fault, text, at))


@transaction.atomic
def resume(*, actor: Actor | None, fault: Fault, at: datetime | None = None) -> Fault:
    """An owner may say that the wait is over, but not that it was over earlier."""
    begin = _begin_work if at else _begin_step
    if not _end_pause(fault, begin(actor, fault, at)):
        raise ValidationError(_("The fault is not paused."))
    return _record(actor, fault, "resumed", _dated(fault, Text("Resumed."), at))


@transaction.atomic
def resolve(
    *, actor: Actor | None, fault: Fault, outcome: str = Fault.Outcome.FIXED, text: str = "", at: datetime | None = None
) -> Fault:
    when = _begin_step(actor, fault, at)
    if outcome not in Fault.Outcome.values:
        raise ValidationError({"outcome": _("Choose how it ended.")})
    if fault.on_site_at and when < fault.on_site_at:
        raise ValidationError({"at": _("This is before the arrival on site.")})
    _end_pause(fault, when)
    fault.resolved_at, fault.outcome, fault.acknowledged_at = when, outcome, min(fault.acknowledged_at or when, when)
    fault.due_at, fault.due_for, fault.fix_by = None, "", None
    ending = Text("Resolved: {outcome}.", outcome=label_of(Fault.Outcome(outcome).label))
    _record(actor, fault, "resolved", _dated(fault, ending, at))
    if text:
        _add_comment(actor, fault, text)
    losses.measure(fault)
    return fault


@transaction.atomic
def reopen(*, actor: Actor | None, fault: Fault, text: str | Text = "") -> Fault:
    """`text` is a person's reason, or a `Text` from pvops."""
    _lock(actor, fault)
    if fault.is_open:
        raise ValidationError(_("The fault is already open."))
    fault.resolved_at, fault.outcome = None, ""
    if fault.sure_danger:
        _raise(fault, fault.priority)
    _record(actor, fault, "reopened", Text("Reopened."))
    if isinstance(text, Text):
        note(fault=fault, text=text, user=actor.user if actor else None)
    elif text:
        _add_comment(actor, fault, text)
    losses.measure(fault)
    return fault


@transaction.atomic
def update(*, actor: Actor | None, fault: Fault, **changes: Any) -> Fault:
    """Change fields in `EDITABLE`."""
    if unknown := set(changes) - set(EDITABLE):
        raise TypeError(f"Not editable: {sorted(unknown)}")
    _lock(actor, fault)
    # Whatever the amount, or a refusal would tell a guess from the truth.
    if "repair_cost" in changes and actor and not sees_repair_cost(actor, fault):
        raise PermissionDenied(_("Only the owner, and whoever recorded the repair cost, may change it."))
    before, known_hazards = {name: getattr(fault, name) for name in EDITABLE}, fault.hazards
    saving.assign(fault, changes)
    raised = bool(fault.hazards - known_hazards) and _raise(fault, before["priority"])
    if fault.priority not in (before["priority"], Fault.Priority.SAFETY) and fault.sure_danger:
        raise ValidationError({"priority": _("What can arc, burn or shock keeps the priority Safety while open.")})
    check(actor, fault, {name: value for name, value in changes.items() if value != before[name]})
    if changed := [name for name in EDITABLE if getattr(fault, name) != before[name]]:
        for name in changed:
            text, user = describe_change(fault, name, before[name]), actor.user if actor else None
            note(fault=fault, text=text, user=user, confidential=name in CONFIDENTIAL_FIELDS)
        _record(actor, fault, "raised" if raised else "updated")
        losses.measure(fault)
    return fault


@transaction.atomic
def price_repair(*, actor: Actor | None, fault: Fault, amount: Decimal | None, by_id: int | None) -> None:
    """The repair cost that its work orders add up to. `by_id` is who did them, unless several did."""
    _lock(actor, fault)
    old, fault.repair_cost, fault.repair_cost_by_id = fault.repair_cost, amount, by_id
    saving.validate(fault)
    note(fault=fault, text=describe_change(fault, "repair_cost", old), user=actor.user if actor else None)
    _record(actor, fault, "updated")


@transaction.atomic
def comment(*, actor: Actor, fault: Fault, text: str) -> Entry:
    require_edit(actor, fault.system)
    entry = _add_comment(actor, fault, text)
    fault_changed.send(FaultChanged(fault.pk, "commented", actor.user.pk))
    return entry


def _add_comment(actor: Actor | None, fault: Fault, text: str) -> Entry:
    if not 0 < len(text.strip()) <= LONGEST_TEXT:
        raise ValidationError({"text": _("Write between 1 and %(most)s characters.") % {"most": LONGEST_TEXT}})
    return Entry.objects.create(
        fault=fault,
        kind=Entry.Kind.COMMENT,
        text=Text("{words}", words=text.strip()).to_json(),
        user=actor.user if actor else None,
        # Owners and installers talk about prices.
        confidential=actor is None or sees_costs(actor, fault.system),
    )


def _lock(actor: Actor | None, fault: Fault) -> None:
    if actor:
        require_edit(actor, fault.system)
    fault.refresh_from_db(from_queryset=Fault.objects.select_for_update())


def _begin_step(actor: Actor | None, fault: Fault, at: datetime | None) -> datetime:
    _lock(actor, fault)
    now = timezone.now()
    if not fault.is_open:
        raise ValidationError(_("The fault is already resolved. Reopen it first."))
    if at and at > now + CLOCK_SLACK:
        raise ValidationError({"at": _("This is in the future.")})
    # A form gives whole minutes, so the minute of the report counts as after it.
    if at and at < fault.reported_at.replace(second=0, microsecond=0):
        raise ValidationError({"at": _("This is before the fault was reported.")})
    return max(min(at or now, now), fault.reported_at)


def _begin_work(actor: Actor | None, fault: Fault, at: datetime | None) -> datetime:
    require_worker(actor, fault.system)
    return _begin_step(actor, fault, at)


def _end_pause(fault: Fault, when: datetime) -> bool:
    if fault.pauses.filter(end=None, start__gt=when).exists():
        raise ValidationError({"at": _("This is before the pause began.")})
    return bool(fault.pauses.filter(end=None).update(end=when))


def _dated(fault: Fault, text: Text, at: datetime | None) -> Text:
    return Text.join(text, Text("Dated {moment}.", moment=moment(fault, at))) if at else text


def _record(
    actor: Actor | None, fault: Fault, change: str, text: Text | None = None, at: datetime | None = None
) -> Fault:
    user = actor.user if actor else None
    fault.status = _status(fault)
    saving.save(fault, actor)
    if text:
        note(fault=fault, text=text, user=user, confidential=False, at=at)
    fault_changed.send(FaultChanged(fault.pk, change, user.pk if user else None))
    return fault


def _status(fault: Fault) -> Fault.Status:
    if fault.resolved_at:
        return Fault.Status.RESOLVED
    if fault.pk and fault.pauses.filter(end=None).exists():
        return Fault.Status.PAUSED
    if fault.on_site_at:
        return Fault.Status.IN_PROGRESS
    return Fault.Status.ACKNOWLEDGED if fault.acknowledged_at else Fault.Status.REPORTED
