"""The schedule, and the sweep that recovers what a dead worker or broker lost.

Both go by the database alone. So they work while the broker is down, and several machines may run them at once.
"""

import logging
import threading
from datetime import datetime, timedelta

from django.conf import settings
from django.db import close_old_connections, transaction
from django.db.models import F
from django.utils import timezone

from pvops.jobs.domain import Queue
from pvops.jobs.models import Job, JobQuerySet, ScheduledRun
from pvops.jobs.services import broker
from pvops.jobs.services.heartbeat import BEATS_BEFORE_LOST, worker_name
from pvops.jobs.services.queueing import enqueue
from pvops.jobs.services.registry import HANDLERS, SCHEDULE
from pvops.text import Text

logger = logging.getLogger(__name__)


def run_until(stop: threading.Event) -> None:
    while not stop.is_set():
        try:
            close_old_connections()
            sweep()
            enqueue_due(timezone.now())
        except Exception:
            logger.exception("The schedule failed, and will try again")
        stop.wait(settings.JOB_LOST_AFTER_SECONDS / BEATS_BEFORE_LOST)


def sweep() -> None:
    """Requeue the jobs whose heartbeat has stopped, and wake a worker for each queue that has work."""
    silent_since = timezone.now() - timedelta(seconds=settings.JOB_LOST_AFTER_SECONDS)
    _retry(Job.objects.filter(status=Job.Status.RUNNING, heartbeat_at__lt=silent_since))
    for queue in Queue:
        if Job.objects.due().filter(queue=queue).exists():
            broker.wake(queue)


def release(pid: int, *, blameless: bool = False) -> None:
    """Requeue at once what an ended process on this machine was running.

    `blameless` says that it was stopped on purpose, which is no reason to give a job up.
    """
    held = Job.objects.filter(status=Job.Status.RUNNING, worker=worker_name(pid))
    if blameless:
        held.update(status=Job.Status.QUEUED)
    else:
        _retry(held)


def enqueue_due(now: datetime) -> None:
    """Queue each scheduled job whose time has come. However many runs were missed, one makes up for them."""
    for kind, recurrence in SCHEDULE.items():
        last = ScheduledRun.objects.get_or_create(kind=kind, defaults={"queued_at": now})[0].queued_at
        if recurrence.next_after(last) <= now and recurrence.only_if():
            with transaction.atomic():
                if ScheduledRun.objects.filter(kind=kind, queued_at=last).update(queued_at=now):
                    enqueue(kind, key="scheduled")


def _retry(lost: JobQuerySet) -> None:
    # A job that keeps killing its worker must not hold the queue for ever.
    error = Text("This was interrupted {count} times, and has been given up.", count=settings.JOB_MAX_ATTEMPTS)
    most = F("excused") + settings.JOB_MAX_ATTEMPTS
    given_up = sum(_give_up(lost, job, error) for job in lost.filter(attempts__gte=most))
    requeued = lost.filter(attempts__lt=most).update(status=Job.Status.QUEUED)
    if given_up or requeued:
        logger.warning("Interrupted jobs: %d queued again, %d given up", requeued, given_up)


@transaction.atomic
def _give_up(lost: JobQuerySet, job: Job, error: Text) -> bool:
    if not lost.filter(pk=job.pk).update(status=Job.Status.FAILED, error=error.to_json(), finished_at=timezone.now()):
        return False
    if (handler := HANDLERS.get(job.kind)) and handler.given_up:
        try:
            with transaction.atomic():
                handler.given_up(job)
        except Exception:  # It must not stop the sweep, on which every other job depends.
            logger.exception("Job %s could not record that it was given up", job)
    return True
