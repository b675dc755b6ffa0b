"""Lets a command use every core, with no worker running."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.db import connection, connections

from pvops.jobs.models import Job
from pvops.jobs.services.queueing import run_now

MOST_PROCESSES = 8  # beyond which they mostly wait for each other's writes
JOBS_PER_PROCESS = 2  # with fewer, starting a process does not pay


@contextmanager
def other_cores(jobs: Sequence[Job]) -> Iterator[None]:
    """Meanwhile other processes take what they can of the jobs. Only one can claim each."""
    count = 0
    # Forking is safe only on Linux, and another process cannot see into a transaction.
    if sys.platform == "linux" and not connection.in_atomic_block:
        count = min(len(os.sched_getaffinity(0)), MOST_PROCESSES, len(jobs) // JOBS_PER_PROCESS) - 1
    if count > 0:
        connections.close_all()
    # Each works backwards from a place of its own, and so keeps to its own weather cells.
    ends = [len(jobs) * (number + 1) // count for number in range(count)]
    processes = [
        multiprocessing.get_context("fork").Process(target=_work, args=([*jobs[end:], *jobs[:end]][::-1], os.getpid()))
        for end in ends
    ]
    for process in processes:
        process.start()
    try:
        yield
    except BaseException:
        for process in processes:
            process.terminate()
        raise
    finally:
        for process in processes:
            process.join()


def _work(jobs: Sequence[Job], parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    for job in jobs:
        if os.getppid() == parent:
            run_now(job)
    connections.close_all()
