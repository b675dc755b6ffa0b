"""A child that shares its parent's memory, where a new interpreter would load Django and pandas all over again."""

import gc
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from typing import NoReturn

from django.db import connections

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.05


class Fork:
    """Runs `main` in a session of its own, with an input that closes when the parent ends. It is handled like a Popen.

    Make one only before any thread is started: a thread's locks and database connections do not survive a fork.
    """

    def __init__(self, main: Callable[[], int]) -> None:
        connections.close_all()
        sys.stdout.flush()
        gc.freeze()  # A collection would write to every page, and so copy it.
        theirs, self._lifeline = os.pipe()
        self.returncode: int | None = None
        self.pid = os.fork()
        if self.pid == 0:
            os.close(self._lifeline)
            _run(main, theirs)
        os.close(theirs)

    def poll(self) -> int | None:
        if self.returncode is None:
            ended, status = os.waitpid(self.pid, os.WNOHANG)
            self.returncode = os.waitstatus_to_exitcode(status) if ended else None
        return self.returncode

    def wait(self, timeout: float = float("inf")) -> None:
        deadline = time.monotonic() + timeout
        while self.poll() is None:
            if time.monotonic() > deadline:
                raise subprocess.TimeoutExpired(str(self.pid), timeout)
            time.sleep(POLL_SECONDS)

    def communicate(self) -> None:
        os.close(self._lifeline)
        self.wait()

    def terminate(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGTERM)

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)


def _run(main: Callable[[], int], lifeline: int) -> NoReturn:
    status = 1
    try:
        os.setsid()
        os.dup2(lifeline, 0)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        status = main()
    except Exception:
        logger.exception("A worker could not go on")
    finally:
        os._exit(status)  # It must never return into its parent's code.
