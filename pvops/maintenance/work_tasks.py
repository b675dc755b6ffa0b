"""What follows from work: checking fixes, keeping inspections in step with the equipment, and warranty reminders."""

from datetime import time
from typing import Any

from django.utils.translation import gettext_lazy as _

from pvops.assets.events import SystemChanged, system_changed
from pvops.assets.models import System
from pvops.jobs.models import Job
from pvops.jobs.services import job_handler, schedule
from pvops.maintenance.events import WorkOrderChanged, work_order_changed
from pvops.maintenance.models import WorkOrder
from pvops.maintenance.services import confirmation, inspections, warranty_reminders
from pvops.monitoring.events import Analysed, analysed

REMIND = "maintenance.warranty_reminders"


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
        inspections.hand_over(system)


@job_handler(REMIND, title=_("Warranty reminders"))
def remind(job: Job) -> dict[str, Any]:
    return {"messages": warranty_reminders.remind()}


schedule(REMIND, daily_at=time(6))
