"""Runs of models, and when trouble is judged anew."""

from collections.abc import Iterable
from datetime import time

from django.utils.translation import gettext_lazy as _

from pvops.economics.models import Run
from pvops.economics.services import judging, runs
from pvops.jobs.domain import Queue
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import enqueue
from pvops.jobs.services.registry import job_handler, schedule
from pvops.maintenance.events import FaultChanged, WorkOrderChanged, fault_changed, work_order_changed
from pvops.maintenance.models import Fault, WorkOrder
from pvops.monitoring.events import Analysed, analysed

JUDGE, NIGHTLY = "economics.judge", "economics.nightly"
BATCH, FEW = 50, 5


@job_handler(runs.RUN, title=_("Running a model"))
def run_model(job: Job) -> None:
    if run := Run.objects.filter(pk=job.args["run_id"]).first():
        runs.carry_out(run=run, job=job)


@job_handler(JUDGE, title=_("Weighing findings and faults"))
def judge(job: Job) -> None:
    judging.judge_systems(job.args["system_ids"])


@job_handler(NIGHTLY, queue=Queue.BULK, title=_("Weighing findings and faults"))
def judge_nightly(job: Job) -> None:
    """The season moves on, and prices and plans change, even where no readings arrive."""
    queue_judging(None)


schedule(NIGHTLY, daily_at=time(4, 30))


def queue_judging(system_ids: Iterable[int] | None) -> None:
    ids = judging.troubled(system_ids)
    queue, key = Queue.BULK if len(ids) > FEW else Queue.DEFAULT, str(ids[0]) if len(ids) == 1 else ""
    for at in range(0, len(ids), BATCH):
        enqueue(JUDGE, {"system_ids": ids[at : at + BATCH]}, key=key, queue=queue)


@analysed.subscribe
def judge_analysed(event: Analysed) -> None:
    queue_judging(event.reworked)


@fault_changed.subscribe
def judge_fault(event: FaultChanged) -> None:
    if event.change in ("reported", "updated", "raised", "resolved", "reopened"):
        queue_judging(Fault.objects.filter(pk=event.fault_id).values_list("system", flat=True))


@work_order_changed.subscribe
def judge_after_work(event: WorkOrderChanged) -> None:
    queue_judging(WorkOrder.objects.filter(pk=event.work_order_id).values_list("system", flat=True))
