"""The yearly rows follow analyses, faults and work at once, and everything else overnight."""

from datetime import time

from django.utils.translation import gettext_lazy as _

from pvops.assets.events import SystemHandedOver, system_handed_over
from pvops.assets.models import System
from pvops.economics.services.fleet import years
from pvops.jobs.domain import Queue
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import enqueue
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
from pvops.monitoring.events import Analysed, analysed

NIGHTLY, REFRESH = "economics.fleet_nightly", "economics.fleet_refresh"
PER_JOB = 500


@job_handler(NIGHTLY, queue=Queue.BULK, title=_("Nightly fleet statistics"))
def refresh_all(job: Job) -> None:
    system_ids = list(System.objects.order_by("pk").values_list("pk", flat=True))
    for at in range(0, len(system_ids), PER_JOB):
        enqueue(REFRESH, {"system_ids": system_ids[at : at + PER_JOB]})


@job_handler(REFRESH, queue=Queue.BULK, title=_("Fleet statistics"))
def refresh_batch(job: Job) -> None:
    years.refresh(job.args["system_ids"])


schedule(NIGHTLY, daily_at=time(4, 30))


@analysed.subscribe
def count_analysed(event: Analysed) -> None:
    years.refresh(event.reworked)


@fault_changed.subscribe
def count_fault(event: FaultChanged) -> None:
    if event.change in ("reported", "resolved", "reopened", "updated"):
        years.refresh(list(Fault.objects.filter(pk=event.fault_id).values_list("system_id", flat=True)))


@faults_imported.subscribe
def count_imported_faults(event: FaultsImported) -> None:
    years.refresh(event.system_ids)


@work_order_changed.subscribe
def count_work(event: WorkOrderChanged) -> None:
    if event.change in ("closed", "reopened"):
        years.refresh(list(WorkOrder.objects.filter(pk=event.work_order_id).values_list("system_id", flat=True)))


@system_handed_over.subscribe
def forget_earlier_fees(event: SystemHandedOver) -> None:
    years.refresh([event.system_id])
