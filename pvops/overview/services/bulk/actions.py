"""The actions of each list. Every row goes through the service that its own page calls, and stands or falls alone."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.assets.access import require_edit
from pvops.assets.models import System
from pvops.maintenance.models import Fault, WorkOrder
from pvops.maintenance.services import faults, work_orders
from pvops.monitoring.models import Finding
from pvops.monitoring.services.analyses import queue_analyses
from pvops.monitoring.services.dismissal import dismiss
from pvops.overview import forms
from pvops.web.text import say

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Record = Fault | Finding | System | WorkOrder
# By the name of the checkbox, which is also the name under which the services take the record.
KINDS: dict[str, Any] = {"fault": Fault, "finding": Finding, "system": System, "order": WorkOrder}
Row = tuple[str, int]  # a kind and an id


@dataclass(frozen=True)
class Action:
    label: "StrOrPromise"
    services: Mapping[str, Callable[..., object]]  # by kind of row
    form: type[forms.ActionForm] | None = None  # Without one it is done at once.
    finish: Callable[[Actor, Sequence[int]], object] | None = None  # Called last, with the ids that were done.


@dataclass
class Outcome:
    done: list[Record] = field(default_factory=list)
    refused: dict[str, list[Record]] = field(default_factory=lambda: defaultdict(list))  # by reason
    gone: int = 0


def _acknowledge(*, actor: Actor, fault: Fault) -> None:
    # The service lets a repeat pass, but the count must not claim it.
    if fault.acknowledged_at and fault.is_open:
        raise ValidationError(_("The fault has already been acknowledged."))
    faults.acknowledge(actor=actor, fault=fault)


def _plan_repair(*, actor: Actor, fault: Fault, title: str, **details: Any) -> None:
    work_orders.require_contractor(actor, fault.system)
    fault.refresh_from_db(from_queryset=Fault.objects.select_for_update())
    if not fault.is_open:
        raise ValidationError(_("The fault is already resolved. Reopen it first."))
    if fault.work_orders.open().exists():
        raise ValidationError(_("The fault already has an open work order."))
    work_orders.create(actor=actor, system=fault.system, fault=fault, title=title or str(fault)[:200], **details)


def _plan_repair_of_finding(*, actor: Actor, finding: Finding, **details: Any) -> None:
    _plan_repair(actor=actor, fault=faults.from_finding(actor=actor, finding=finding), **details)


def _analyse(actor: Actor, ids: Sequence[int]) -> None:
    # Together, so that neighbours share their work and many wait behind people's uploads.
    queue_analyses(system_ids=ids, full=True, user=actor.user)


LISTS = {
    "queue": {
        "acknowledge": Action(_("Acknowledge"), {"fault": _acknowledge}),
        "make_faults": Action(_("Make faults"), {"finding": faults.from_finding}),
        "plan_repairs": Action(
            _("Make work orders"), {"fault": _plan_repair, "finding": _plan_repair_of_finding}, forms.RepairForm
        ),
        "prioritise": Action(_("Set the priority"), {"fault": faults.update}, forms.PriorityForm),
        "resolve": Action(_("Resolve"), {"fault": faults.resolve}, forms.ResolveForm),
        "dismiss": Action(_("Dismiss"), {"finding": dismiss}, forms.DismissForm),
    },
    "systems": {
        "plan_work": Action(_("Make work orders"), {"system": work_orders.create}, forms.WorkForm),
        "analyse": Action(_("Analyse again"), {"system": require_edit}, finish=_analyse),
    },
    "work": {
        "assign": Action(_("Assign"), {"order": work_orders.update}, forms.AssignForm),
        "schedule": Action(_("Set the date"), {"order": work_orders.update}, forms.DateForm),
        "close": Action(_("Mark as done"), {"order": work_orders.close}, forms.CloseForm),
        "cancel": Action(_("Cancel the work"), {"order": work_orders.cancel}, forms.ActionForm),
    },
}
ACTIONS = {name: action for actions in LISTS.values() for name, action in actions.items()}


def records_of(actor: Actor, rows: Sequence[Row]) -> list[tuple[str, Record]]:
    """Those that the actor may see, each with its kind."""
    found = []
    for kind, model in KINDS.items():
        records = model.objects.visible_to(actor).filter(pk__in=[pk for its, pk in rows if its == kind])
        found += [(kind, record) for record in (records if kind == "system" else records.select_related("system"))]
    return found


def name_of(record: Record) -> str:
    if isinstance(record, System):
        return record.name
    return f"{record.system.name}: {say(record.title) if isinstance(record, Finding) else record}"


def apply(*, actor: Actor, action: Action, rows: Sequence[Row], **answers: Any) -> Outcome:
    """Leaves `action.finish` to the caller, who may have more rows."""
    records = records_of(actor, rows)
    outcome = Outcome(gone=len(rows) - len(records))
    for kind, record in records:
        try:
            if kind not in action.services:
                raise ValidationError(_misfit(action))
            with transaction.atomic():
                action.services[kind](actor=actor, **{kind: record}, **answers)
        except ValidationError as error:
            outcome.refused[" ".join(error.messages)].append(record)
        except PermissionDenied as error:
            outcome.refused[str(error)].append(record)
        else:
            outcome.done.append(record)
    return outcome


def _misfit(action: Action) -> "StrOrPromise":
    if "fault" in action.services:
        return _("This is for faults. Make a fault of a finding first.")
    return _("This is for findings.") if "finding" in action.services else _("This is for another list.")
