"""What this app adds to the pages of findings, systems and faults."""

from typing import Any

from django.http import HttpRequest

from pvops.accounts.access import actor_of
from pvops.assets.access import can_edit, sees_costs
from pvops.assets.models import System
from pvops.maintenance.domain.catalogue import as_fault
from pvops.maintenance.models import Fault
from pvops.maintenance.services import faults
from pvops.maintenance.services.cover import covering
from pvops.maintenance.services.work_orders import own_contractors
from pvops.monitoring.models import Finding
from pvops.web.panels import panel

ON_SYSTEM_PAGE = 5


@panel("finding", "maintenance/finding_panel.html", order=10)
def triage(request: HttpRequest, finding: Finding) -> dict[str, Any] | None:
    if fault := Fault.objects.filter(finding=finding).first():
        return {"fault": fault}
    if finding.dismissed_at or finding.withdrawn_at or not can_edit(actor_of(request), finding.system):
        return None
    symptom = as_fault(finding.kind).symptom
    return {"duplicates": faults.likely_duplicates(finding.system, symptom, finding.component)}


@panel("system", "maintenance/system_panel.html", order=10)
def open_faults(request: HttpRequest, system: System) -> dict[str, Any] | None:
    shown = list(Fault.objects.open().filter(system=system).worst_first()[:ON_SYSTEM_PAGE])
    return {"faults": shown} if shown else None


@panel("fault", "maintenance/work_panel.html", order=20)
def work_and_cover(request: HttpRequest, fault: Fault) -> dict[str, Any] | None:
    actor = actor_of(request)
    if not sees_costs(actor, fault.system):
        return None
    return {
        "orders": fault.work_orders.order_by("pk"),
        "can_work": own_contractors(actor, fault.system).exists(),
        "covers": covering(fault),
        "has_warranties": fault.system.warranties.exists(),
    }
