"""Celery worker processes: being one, and keeping a set of them alive."""

import faulthandler
import logging
import os
import socket
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import TypeAlias

from celery.exceptions import SecurityWarning
from celery.signals import task_postrun, task_prerun
from django.conf import settings
from django.db import Error, close_old_connections

from pvops.jobs.domain import Queue
from pvops.jobs.services import broker, upkeep
from pvops.jobs.services.forks import Fork

logger = logging.getLogger(__name__)

Child: TypeAlias = Fork | subprocess.Popen[bytes]

RESTART_PAUSE_SECONDS = 1
STOP_GRACE_SECONDS = 5
STANDARD_ERROR = 2  # Celery replaces sys.stderr with its log.


def work(queue: Queue) -> int:
    """Be one of `supervise`'s Celery workers. It runs one job at a time, in this very process."""
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    # As root, or as a user without a name, Celery advises an option of its own command line, which pvops does not have.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    task_prerun.connect(_start_the_clock)
    task_postrun.connect(_stop_the_clock)
    worker = broker.app.Worker(
        queues=[broker.queue_name(queue)],
        hostname=f"{queue}-{os.getpid()}@{socket.gethostname()}",
        pool="solo",
        concurrency=1,
        quiet=True,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )
    worker.start()
    return worker.exitcode or 0


def supervise(first: Iterable[tuple[Queue, Child]], stop: threading.Event) -> None:
    """Keep these workers running until `stop` is set. One that ends is replaced by a new interpreter."""
    workers = list(first)
    try:
        while not stop.wait(RESTART_PAUSE_SECONDS):
            for place, (queue, process) in enumerate(workers):
                if process.poll() is not None:
                    logger.warning("The %s worker ended with status %d, and is restarted", queue, process.returncode)
                    _reap(process, blameless=False)
                    workers[place] = (queue, _start(queue))
    finally:
        _stop([process for _, process in workers])


def _start(queue: Queue) -> subprocess.Popen[bytes]:
    # -P keeps the current folder off the import path. In a session of its own, Ctrl-C reaches only the parent.
    command = [sys.executable, "-P", "-m", "pvops.cli", "worker", "--queue", queue, "--supervised"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True)


def _stop(processes: list[Child]) -> None:
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + STOP_GRACE_SECONDS
    for process in processes:
        with suppress(subprocess.TimeoutExpired):
            process.wait(max(0, deadline - time.monotonic()))
        process.kill()
        _reap(process, blameless=True)


def _reap(process: Child, *, blameless: bool) -> None:
    process.communicate()
    with suppress(Error):  # Without a database, the sweep finds the job later.
        close_old_connections()
        upkeep.release(process.pid, blameless=blameless)


def _start_the_clock(**signal: object) -> None:
    """Only Celery's pool of forks keeps its time limit. This logs where the job is stuck, and ends the process."""
    faulthandler.dump_traceback_later(settings.CELERY_TASK_TIME_LIMIT, exit=True, file=STANDARD_ERROR)


def _stop_the_clock(**signal: object) -> None:
    faulthandler.cancel_dump_traceback_later()


def _exit_with_parent() -> None:
    """The parent holds the other end of our input, which closes however the parent ends."""
    os.read(0, 1)
    os._exit(1)
