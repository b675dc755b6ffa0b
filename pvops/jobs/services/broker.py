"""The Celery app. A message says only "this queue has work", so losing or repeating one does no harm."""

import logging
import time

from celery import Celery
from celery.signals import setup_logging

from pvops.jobs.domain import Queue

logger = logging.getLogger(__name__)

TASK = "pvops.work"
PAUSE_AFTER_FAILURE_SECONDS = 5

app = Celery("pvops")
app.config_from_object("django.conf:settings", namespace="CELERY")

_paused_until = 0.0


def wake(queue: Queue) -> None:
    """Ask a worker to run the next job of `queue`. If the broker is down, the sweep asks again later."""
    global _paused_until
    if time.monotonic() < _paused_until:
        return
    try:
        app.send_task(TASK, args=[queue.value], queue=f"pvops.{queue}", ignore_result=True)
    except Exception as error:  # Each transport has its own errors, and none may reach the page that queued the job.
        _paused_until = time.monotonic() + PAUSE_AFTER_FAILURE_SECONDS
        logger.warning("The broker cannot be reached, so jobs wait: %s", error)


@setup_logging.connect
def _keep_djangos_logging(**kwargs: object) -> None:
    """With a receiver here, Celery leaves logging as the settings have it."""
