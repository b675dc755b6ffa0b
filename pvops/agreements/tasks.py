"""What follows from the calendar and from changes to faults and to access."""

from datetime import time, timedelta
from typing import Any

from django.utils.translation import gettext_lazy as _

from pvops.agreements.models import Agreement
from pvops.agreements.services import deadlines, lifecycle
from pvops.assets.events import GrantWithdrawn, SystemHandedOver, grant_withdrawn, system_handed_over
from pvops.assets.models import Role, System
from pvops.jobs.domain import Queue
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import enqueue
from pvops.jobs.services.registry import job_handler, schedule
from pvops.maintenance.events import FaultChanged, fault_changed
from pvops.maintenance.models import Fault

DAILY, ADVANCE, WARN = "agreements.daily", "agreements.advance", "agreements.warn"


@job_handler(DAILY, queue=Queue.BULK, title=_("Agreements' daily round"))
def queue_agreements(job: Job) -> dict[str, Any]:
    running = Agreement.objects.filter(state__in=[Agreement.State.ACCEPTED, Agreement.State.ACTIVE])
    # A job each, so that trouble with one does not hold up the rest.
    jobs = [enqueue(ADVANCE, {"agreement_id": pk}, key=str(pk)) for pk in running.values_list("pk", flat=True)]
    return {"agreements": len(jobs)}


@job_handler(ADVANCE, queue=Queue.BULK, title=_("Renewal and recurring maintenance"))
def advance(job: Job) -> None:
    lifecycle.advance(agreement=Agreement.objects.get(pk=job.args["agreement_id"]))


@job_handler(WARN, title=_("Deadline warnings"))
def warn(job: Job) -> dict[str, Any]:
    return {"messages": deadlines.warn()}


schedule(DAILY, daily_at=time(0, 15))
schedule(WARN, every=timedelta(minutes=10))


@fault_changed.subscribe
def set_deadline(event: FaultChanged) -> None:
    if fault := Fault.objects.filter(pk=event.fault_id).first():
        deadlines.refresh(fault=fault)


@system_handed_over.subscribe
def follow_hand_over(event: SystemHandedOver) -> None:
    if system := System.objects.filter(pk=event.system_id).first():
        lifecycle.follow_access(system=system, organisation_ids=event.old_owner_ids)


@grant_withdrawn.subscribe
def follow_withdrawal(event: GrantWithdrawn) -> None:
    if event.role != Role.GRID_COMPANY and (system := System.objects.filter(pk=event.system_id).first()):
        lifecycle.follow_access(system=system, organisation_ids=[event.organisation_id])
