"""The Celery app. A message only names a job, which is claimed in the database, so a copy of one does no harm."""

import logging
import time

from celery import Celery
from celery.signals import setup_logging

from pvops.jobs.domain import Queue
from pvops.jobs.models import Job
from pvops.jobs.services.registry import HANDLERS

logger = logging.getLogger(__name__)

NEXT_JOB = "pvops.work"
PAUSE_AFTER_FAILURE_SECONDS = 5
PATIENCE_SECONDS = 2

app = Celery("pvops")
app.config_from_object("django.conf:settings", namespace="CELERY")

_paused_until = 0.0


def queue_name(queue: str) -> str:
    return f"pvops.{queue}"


def send(job: Job) -> bool:
    """Hand a job to Celery, as the task of its kind and under its own id. If that fails, the sweep does it later."""
    global _paused_until
    if time.monotonic() < _paused_until:
        return False
    # Celery would drop a task that it does not know, and the job would wait for ever instead of failing.
    task, argument = (job.kind, str(job.pk)) if job.kind in HANDLERS else (NEXT_JOB, job.queue)
    try:
        app.send_task(
            task,
            args=[argument],
            task_id=str(job.pk),
            queue=queue_name(job.queue),
            priority=int(job.priority),
            ignore_result=True,
        )
    except Exception as error:  # Each transport has its own errors, and none may reach the page that queued the job.
        _paused_until = time.monotonic() + PAUSE_AFTER_FAILURE_SECONDS
        logger.warning("The broker cannot be reached, so jobs wait: %s", error)
        return False
    return True


def messages_in(queue: Queue) -> int | None:
    """How many messages no worker has taken yet, or None if the broker does not answer."""
    try:
        with app.connection_for_write() as line:
            line.ensure_connection(max_retries=0, timeout=PATIENCE_SECONDS)
            return int(line.default_channel.queue_declare(queue_name(queue)).message_count)
    except Exception:  # Each transport has its own errors.
        return None


@setup_logging.connect
def _keep_djangos_logging(**kwargs: object) -> None:
    """With a receiver here, Celery leaves logging as the settings have it."""
