"""What follows from new readings, closed work, changed equipment and the calendar."""

from datetime import time
from typing import Any

from django.utils.translation import gettext_lazy as _

from pvops.assets.events import SystemChanged, system_changed
from pvops.assets.models import System
from pvops.jobs.models import Job
from pvops.jobs.services.registry import job_handler, schedule
from pvops.maintenance.events import (
    FaultChanged,
    FaultsImported,
    WorkOrderChanged,
    fault_changed,
    faults_imported,
    work_order_changed,
)
from pvops.maintenance.models import Fault, WorkOrder
from pvops.maintenance.services import alerts, confirmation, faults, inspections, losses, warranty_reminders
from pvops.maintenance.services.importing import storing  # noqa: F401  It registers the importer.
from pvops.monitoring.events import Analysed, FindingsChanged, Revalued, analysed, findings_changed, revalued

REMIND = "maintenance.warranty_reminders"

fault_changed.subscribe(alerts.tell_of_fault)
work_order_changed.subscribe(alerts.tell_assignee)


@analysed.subscribe
def measure_faults(event: Analysed) -> None:
    losses.measure_systems(event.system_ids)


@findings_changed.subscribe
def raise_dangers(event: FindingsChanged) -> None:
    for fault in Fault.objects.open().filter(finding__in=[*event.revised, *event.reopened]).select_related("finding"):
        if fault.finding and fault.finding.is_open_danger:
            faults.follow_danger(fault=fault)


@revalued.subscribe
def value_faults(event: Revalued) -> None:
    losses.measure_systems(event.system_ids, old_too=True)


@fault_changed.subscribe
def share_losses(event: FaultChanged) -> None:
    """What one fault takes of a loss, or lets go of, changes the others."""
    if event.change in ("reported", "resolved", "reopened", "updated", "raised"):
        others = Fault.objects.filter(system__faults=event.fault_id).exclude(pk=event.fault_id)
        losses.measure_systems(others.values_list("system_id", flat=True)[:1], old_too=True)


@faults_imported.subscribe
def share_imported_losses(event: FaultsImported) -> None:
    losses.measure_systems(event.system_ids, old_too=True)


@analysed.subscribe
def check_fixes(event: Analysed) -> None:
    confirmation.check_fixes(event.system_ids)


@work_order_changed.subscribe
def check_closed_work(event: WorkOrderChanged) -> None:
    """Work that is recorded afterwards may have its readings already."""
    if event.change == "closed":
        confirmation.check_fixes(WorkOrder.objects.filter(pk=event.work_order_id).values_list("system_id", flat=True))


@system_changed.subscribe
def follow_replaced_modules(event: SystemChanged) -> None:
    if system := System.objects.filter(pk=event.system_id, inspections__isnull=False).first():
        inspections.pass_to_analysis(system)


@job_handler(REMIND, title=_("Warranty reminders"))
def remind(job: Job) -> dict[str, Any]:
    return {"messages": warranty_reminders.remind()}


schedule(REMIND, daily_at=time(6))
