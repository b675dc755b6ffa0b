"""The schedule, and the sweep that recovers what a dead worker or broker lost.

Both go by the database alone. So they work while the broker is down, and several machines may run them at once.
"""

import logging
import threading
from datetime import datetime, timedelta

from celery.utils.time import get_exponential_backoff_interval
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

SENT_AT_ONCE = 500
LONGEST_PAUSE_SECONDS = 3600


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
    """Requeue the jobs whose heartbeat has stopped, and see that Celery has a message for each job that is due."""
    silent_since = timezone.now() - timedelta(seconds=settings.JOB_LOST_AFTER_SECONDS)
    _retry(Job.objects.filter(status=Job.Status.RUNNING, heartbeat_at__lt=silent_since))
    for queue in Queue:
        _replace_lost_messages(queue)
        _send_due(queue)


def _send_due(queue: Queue) -> None:
    """Delays are kept in the row. Celery's `countdown` would park each message in a worker's memory."""
    unsent = Job.objects.due().filter(queue=queue, sent_at=None).only("kind", "queue", "priority")
    while jobs := list(unsent[:SENT_AT_ONCE]):
        # Marked first, since a worker may run the job and put it back before this has ended.
        Job.objects.filter(pk__in=[job.pk for job in jobs]).update(sent_at=timezone.now())
        if not all(map(broker.send, jobs)):
            return


def _replace_lost_messages(queue: Queue) -> None:
    """Send as many as the broker is short of, so that copies never pile up while the workers are busy or away.

    A job without a message is passed by the others, and so comes to stand first.
    """
    sent = Job.objects.due().filter(queue=queue, sent_at__lte=timezone.now()).only("kind", "queue", "priority")
    if sent.exists() and (held := broker.messages_in(queue)) is not None:
        for job in sent[: max(0, sent.count() - held)]:
            broker.send(job)


def put_off(job: Job) -> None:
    """Try a job again later, and after twice as long each time, when trouble that will pass has stopped it."""
    held, tries = job.this_attempt().filter(status=Job.Status.RUNNING), job.attempts - job.excused
    if tries > settings.JOB_MAX_RETRIES:
        give_up(held, job, Text("This was interrupted {count} times, and has been given up.", count=tries))
        return
    seconds = get_exponential_backoff_interval(settings.JOB_RETRY_SECONDS, max(0, tries - 1), LONGEST_PAUSE_SECONDS)
    held.update(status=Job.Status.QUEUED, not_before=timezone.now() + timedelta(seconds=seconds), sent_at=None)


def release(pid: int, *, blameless: bool = False) -> None:
    """Requeue at once what an ended process on this machine was running.

    `blameless` says that it was stopped on purpose, which is no reason to give a job up.
    """
    held = Job.objects.filter(status=Job.Status.RUNNING, worker=worker_name(pid))
    if blameless:
        held.update(status=Job.Status.QUEUED, sent_at=None)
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
    _give_up_overrun(lost)
    # A job that keeps killing its worker must not hold the queue for ever.
    error = Text("This was interrupted {count} times, and has been given up.", count=settings.JOB_MAX_ATTEMPTS)
    most = F("excused") + settings.JOB_MAX_ATTEMPTS
    given_up = sum(give_up(lost, job, error) for job in lost.filter(attempts__gte=most))
    requeued = lost.filter(attempts__lt=most).update(status=Job.Status.QUEUED, sent_at=None)
    if given_up or requeued:
        logger.warning("Interrupted jobs: %d queued again, %d given up", requeued, given_up)


def _give_up_overrun(lost: JobQuerySet) -> None:
    """Fail those whose heart beat until the time limit, unless the next attempt would go on from where they got to."""
    limit = settings.CELERY_TASK_TIME_LIMIT
    nearly = timedelta(seconds=limit - 2 * settings.JOB_LOST_AFTER_SECONDS / BEATS_BEFORE_LOST)
    for job in lost.filter(heartbeat_at__gte=F("started_at") + nearly, excused__lt=F("attempts")):
        logger.error("Job %s took longer than %g s, and was stopped", job, limit)
        give_up(lost, job, Text("It took longer than {seconds:g} s, and was stopped.", seconds=limit))


@transaction.atomic
def give_up(lost: JobQuerySet, job: Job, error: Text) -> bool:
    """Fail a job that could not record its own failure, if it is still among `lost`."""
    if not lost.filter(pk=job.pk).update(status=Job.Status.FAILED, error=error.to_json(), finished_at=timezone.now()):
        return False
    if (handler := HANDLERS.get(job.kind)) and handler.given_up:
        try:
            with transaction.atomic():
                handler.given_up(job)
        except Exception:  # It must not stop the sweep, on which every other job depends.
            logger.exception("Job %s could not record that it was given up", job)
    return True
