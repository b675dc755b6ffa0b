"""How a running job shows that its worker is alive."""

import logging
import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import Error, connection
from django.utils import timezone

from pvops.jobs.models import Job

logger = logging.getLogger(__name__)

BEATS_BEFORE_LOST = 6


def worker_name(pid: int | None = None) -> str:
    return f"{socket.gethostname()}:{pid or os.getpid()}"


@contextmanager
def heartbeat(job: Job) -> Iterator[None]:
    """Stamp the job from a thread, so that a long calculation is not taken for a dead worker."""
    ended = threading.Event()

    def beat() -> None:
        while not ended.wait(settings.JOB_LOST_AFTER_SECONDS / BEATS_BEFORE_LOST):
            try:
                job.this_attempt().update(heartbeat_at=timezone.now())
            except Error as error:
                logger.warning("Job %s missed a heartbeat: %s", job, error)
            finally:
                connection.close()

    threading.Thread(target=beat, name="heartbeat", daemon=True).start()
    try:
        yield
    finally:
        ended.set()
