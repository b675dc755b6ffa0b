"""A work order's life. `actor` is None where pvops itself acts, as for recurring work."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.db.models import QuerySet, Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.assets.models import Grant, Role, System
from pvops.assets.services import saving
from pvops.maintenance.events import WorkOrderChanged, work_order_changed
from pvops.maintenance.models import Fault, WorkOrder
from pvops.maintenance.models.work_orders import CENT
from pvops.maintenance.services import faults
from pvops.maintenance.services.fault_checks import CLOCK_SLACK, EARLIEST
from pvops.maintenance.services.timeline import note
from pvops.text import Text

MOST_CHECKS, LONGEST_CHECK = 100, 200
LONGEST_STOP = timedelta(days=366)


def contractors(system: System) -> QuerySet[Organisation]:
    """Those who may work on the system: its owner and installers."""
    grants = Grant.objects.filter(system=system).exclude(role=Role.GRID_COMPANY)
    return Organisation.objects.filter(pk__in=grants.values("organisation_id"))


def own_contractors(actor: Actor, system: System) -> QuerySet[Organisation]:
    return contractors(system).filter(pk__in=actor.writer_ids)


def require_contractor(actor: Actor, system: System) -> None:
    if not own_contractors(actor, system).exists():
        raise PermissionDenied(_("Only the owner and the installer may record work, and not with read-only access."))


def acting_for(actor: Actor | None, system: System, organisation: Organisation | None) -> Organisation:
    """The organisation in whose name work is recorded. It need be given only where there is a choice."""
    if actor:
        require_contractor(actor, system)
    choices = list(own_contractors(actor, system) if actor else contractors(system))
    if organisation is None and len(choices) == 1:
        return choices[0]
    if organisation is None or organisation not in choices:
        raise ValidationError({"organisation": _("Choose an organisation of yours that owns or services the system.")})
    return organisation


def may_change(actor: Actor, record: Any) -> bool:
    """For a work order or an inspection."""
    return own_contractors(actor, record.system).filter(pk=record.organisation_id).exists()


def require_change(actor: Actor | None, record: Any) -> None:
    if actor and not may_change(actor, record):
        raise PermissionDenied(_("Only a manager or technician of the organisation that does the work may change it."))


@transaction.atomic
def create(
    *,
    actor: Actor | None = None,
    system: System,
    title: str,
    organisation: Organisation | None = None,
    fault: Fault | None = None,
    source_key: str = "",
    **details: Any,
) -> WorkOrder:
    """`details` are any of `WorkOrder.DETAILS`. A checklist may be a list of strings. It acknowledges the fault."""
    organisation = acting_for(actor, system, organisation)
    if fault and fault.system_id != system.pk:
        raise ValidationError({"fault": _("This belongs to another system.")})
    order = WorkOrder(
        system=system, organisation=organisation, fault=fault, source_key=source_key, currency=system.currency
    )
    _assign(order, {"title": title, **details})
    store(actor, order)
    if fault:
        _tell_fault(actor, order, Text("Made the work order “{title}”.", title=order.title))
        fault.refresh_from_db()
        if fault.is_open and faults.does_the_work(actor, system):
            faults.acknowledge(actor=actor, fault=fault)
    if order.assignee:
        _announce(actor, order, "assigned")
    return order


def create_once(*, source_key: str, **fields: Any) -> tuple[WorkOrder, bool]:
    """Like `create`, unless this key has been used, even by work that was cancelled. Says whether it is new."""
    if not source_key:
        raise ValueError("source_key must not be empty")
    if existing := WorkOrder.objects.filter(source_key=source_key).first():
        return existing, False
    try:
        return create(source_key=source_key, **fields), True
    except IntegrityError:  # Another worker was first.
        return WorkOrder.objects.get(source_key=source_key), False


@transaction.atomic
def update(*, actor: Actor | None, order: WorkOrder, **changes: Any) -> WorkOrder:
    """Work that is done can still be corrected, since invoices come late."""
    lock(actor, order)
    assignee = order.assignee_id
    if _assign(order, changes):
        store(actor, order)
        if order.assignee_id not in (None, assignee):
            _announce(actor, order, "assigned")
    return order


@transaction.atomic
def tick(*, actor: Actor, order: WorkOrder, item: int, text: str, done: bool) -> WorkOrder:
    """Ticks one line and leaves the rest, so that two people can work down one checklist."""
    lock(actor, order)
    if not 0 <= item < len(order.checklist) or order.checklist[item]["text"] != text:
        raise ValidationError(_("Someone has changed the checklist. Look at it again."))
    order.checklist[item]["done"] = done
    return store(actor, order)


@transaction.atomic
def start(*, actor: Actor | None, order: WorkOrder, at: datetime | None = None) -> WorkOrder:
    """The arrival on site, which is also noted on the fault."""
    _lock_open(actor, order)
    if order.fault and order.fault.is_open and faults.does_the_work(actor, order.system):
        faults.arrive(actor=actor, fault=order.fault, at=at)
    order.status = WorkOrder.Status.STARTED
    return store(actor, order)


@transaction.atomic
def close(
    *,
    actor: Actor | None,
    order: WorkOrder,
    at: datetime | None = None,
    fixed: bool = True,
    **changes: Any,
) -> WorkOrder:
    """Marks it done. If `fixed`, and no other work on the fault is open, that is resolved and awaits readings."""
    _lock_open(actor, order)
    now = timezone.now()
    if at and not EARLIEST <= at <= now + CLOCK_SLACK:
        raise ValidationError({"at": _("Give a time after 1970 that is not in the future.")})
    _assign(order, changes)
    order.status, order.closed_at = WorkOrder.Status.DONE, min(at or now, now)
    order.date = order.date or order.closed_at.astimezone(order.system.zone).date()
    _tell_fault(actor, order, Text("Finished the work order “{title}”.", title=order.title))
    if fault := order.fault:
        fault.refresh_from_db(from_queryset=Fault.objects.select_for_update())
        if fixed and not fault.work_orders.open().exclude(pk=order.pk).exists():
            if fault.is_open:
                faults.resolve(actor=actor, fault=fault, at=at)
            if fault.outcome == Fault.Outcome.FIXED:
                order.fix = WorkOrder.Fix.WAITING
    store(actor, order)
    _announce(actor, order, "closed")
    return order


@transaction.atomic
def cancel(*, actor: Actor | None, order: WorkOrder) -> WorkOrder:
    _lock_open(actor, order)
    order.status, order.closed_at = WorkOrder.Status.CANCELLED, timezone.now()
    _tell_fault(actor, order, Text("Cancelled the work order “{title}”.", title=order.title))
    _announce(actor, order, "cancelled")
    return store(actor, order)


@transaction.atomic
def reopen(*, actor: Actor | None, order: WorkOrder) -> WorkOrder:
    """For one that was closed by mistake. A fault that it resolved is opened too."""
    lock(actor, order)
    if not order.closed_at:
        raise ValidationError(_("The work order is already open."))
    _tell_fault(actor, order, Text("Reopened the work order “{title}”.", title=order.title))
    if order.fix and order.fault and not order.fault.is_open:
        faults.reopen(actor=actor, fault=order.fault)
    order.status, order.closed_at, order.fix = WorkOrder.Status.PLANNED, None, ""
    _announce(actor, order, "reopened")
    return store(actor, order)


def lock(actor: Actor | None, record: Any) -> None:
    """Checks the right to change a work order or an inspection, and reads it afresh under a lock."""
    require_change(actor, record)
    record.refresh_from_db(from_queryset=type(record).objects.select_for_update())


def store(actor: Actor | None, order: WorkOrder) -> WorkOrder:
    """Saves it with fresh totals. The fault's repair cost follows the prices, unless someone has typed another."""
    parts = list(order.parts.all()) if order.pk else []
    order.own_cost = _total(order.labour_cost, [(part.quantity, part.unit_cost) for part in parts])
    order.price = _total(order.labour_price, [(part.quantity, part.unit_price) for part in parts])
    before = _price_of_repair(order)
    saving.save(order, actor)
    if order.fault and (after := _price_of_repair(order)) != before:
        order.fault.refresh_from_db()
        if order.fault.repair_cost in (None, before):
            doers = set(order.fault.work_orders.done().exclude(price=None).values_list("organisation_id", flat=True))
            by_id = doers.pop() if len(doers) == 1 else None
            faults.price_repair(actor=actor, fault=order.fault, amount=after, by_id=by_id)
    return order


def _lock_open(actor: Actor | None, order: WorkOrder) -> None:
    lock(actor, order)
    if order.closed_at:
        raise ValidationError(_("The work order is already closed."))


def _assign(order: WorkOrder, changes: dict[str, Any]) -> bool:
    if unknown := set(changes) - set(WorkOrder.DETAILS):
        raise TypeError(f"Not editable: {sorted(unknown)}")
    if "checklist" in changes:
        changes["checklist"] = _checklist(changes["checklist"] or [], order.checklist)
    assignee = changes.get("assignee")
    if assignee and assignee != order.assignee and not order.organisation.memberships.filter(user=assignee).exists():
        raise ValidationError({"assignee": _("Choose a member of the organisation that does the work.")})
    changed = saving.assign(order, changes)
    order.clean_fields(exclude=["own_cost", "price", *(one.name for one in order._meta.fields if one.is_relation)])
    begin, end = order.downtime_start, order.downtime_end
    if (begin is None) != (end is None):
        raise ValidationError({"downtime_end" if begin else "downtime_start": _("Give both times, or neither.")})
    if begin and end and not timedelta(0) < end - begin <= LONGEST_STOP:
        raise ValidationError({"downtime_end": _("It must end after it starts, and within a year.")})
    return changed


def _checklist(items: list[Any], before: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A line that is given as a string keeps its tick."""
    ticked = {item["text"] for item in before if item["done"]}
    lines = [
        {"text": item.strip(), "done": item.strip() in ticked}
        if isinstance(item, str)
        else {"text": item.get("text", "").strip(), "done": bool(item.get("done"))}
        for item in items
    ]
    if len(lines) > MOST_CHECKS or not all(0 < len(str(line["text"])) <= LONGEST_CHECK for line in lines):
        problem = _("Give at most %(lines)s lines, each of 1 to %(length)s characters.")
        raise ValidationError({"checklist": problem % {"lines": MOST_CHECKS, "length": LONGEST_CHECK}})
    return lines


def _total(labour: Decimal | None, parts: list[tuple[Decimal, Decimal | None]]) -> Decimal | None:
    amounts = [(quantity * each).quantize(CENT) for quantity, each in parts if each is not None]
    amounts += [] if labour is None else [labour]
    return sum(amounts, Decimal("0.00")) if amounts else None


def _price_of_repair(order: WorkOrder) -> Decimal | None:
    total = order.fault.work_orders.done().aggregate(sum=Sum("price"))["sum"] if order.fault else None
    return None if total is None else total.quantize(CENT)


def _tell_fault(actor: Actor | None, order: WorkOrder, text: Text) -> None:
    if order.fault:
        note(fault=order.fault, text=text, user=actor.user if actor else None)


def _announce(actor: Actor | None, order: WorkOrder, change: str) -> None:
    work_order_changed.send(WorkOrderChanged(order.pk, change, actor.user.pk if actor else None))
