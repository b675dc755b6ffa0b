"""How an idle worker, or the schedule, shows that it is there."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.db import Error, connection
from django.utils import timezone

from pvops.jobs.services.heartbeat import BEATS_BEFORE_LOST, worker_name
from pvops.operations.models import Process
from pvops.operations.services import disks

logger = logging.getLogger(__name__)

GOODBYE_SECONDS = 2


@contextmanager
def present(role: str) -> Iterator[None]:
    ended = threading.Event()
    thread = threading.Thread(target=_report, args=[role, ended], name="presence", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join(GOODBYE_SECONDS)


def _report(role: str, ended: threading.Event) -> None:
    process = Process(name=f"{worker_name()} {role}", role=role, started_at=timezone.now())
    while not ended.is_set():
        disks.check()  # So that the log tells of a full one, although nobody asks.
        try:
            process.seen_at = timezone.now()
            process.save()
        except Error as error:
            logger.warning("This process could not report in: %s", error)
        finally:
            connection.close()
        ended.wait(settings.JOB_LOST_AFTER_SECONDS / BEATS_BEFORE_LOST)
    with suppress(Error):
        # Along with any that were killed before they could do the same.
        Process.objects.exclude(pk__in=Process.objects.alive().exclude(pk=process.pk)).delete()
    connection.close()
