"""Keeps a plugin that hangs or crashes from taking its caller with it."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, NoReturn, TypeVar

from pvops.sdk.host.checking import text
from pvops.sdk.host.parameters import ParameterError
from pvops.text import InputError, Text

T = TypeVar("T")
Progress = Callable[[int, int], None]

# Limits count processor time, so that a busy machine blames no plugin. One that only waits gets this many times more.
PATIENCE = 3


class Stopped(Exception):
    """The work raised, crashed or ran out of time."""

    def __init__(self, reason: Text) -> None:
        self.reason = reason
        super().__init__(str(reason))


class OutOfTime(BaseException):
    """Not an Exception, so that a plugin's own `except Exception` does not swallow it."""


def in_child(work: Callable[[Progress], T], seconds: float, progress: Progress | None = None) -> T:
    """What `work` returns in a forked process. Raises its InputError, or Stopped.

    It forks for itself because `multiprocessing` refuses to in a daemonic process, as Celery's workers may be.
    """
    reader, writer = Pipe(duplex=False)
    sys.stdout.flush()
    if (child := os.fork()) == 0:
        reader.close()
        _serve(work, writer, seconds)
    writer.close()
    try:
        kind, payload = _await(reader, time.monotonic() + PATIENCE * seconds, progress)
    finally:
        reader.close()
        os.kill(child, signal.SIGKILL)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if kind == "done":
        return payload
    if kind == "refused":
        raise InputError(payload.template, **payload.values) if isinstance(payload, Text) else ParameterError(payload)
    if kind == "raised":
        raise Stopped(Text("{error}", error=payload))
    if kind == "late" or -status in (signal.SIGPROF, signal.SIGALRM):
        raise Stopped(Text("It took longer than {seconds:g} s, and was stopped.", seconds=seconds))
    raise Stopped(Text("It ended without an answer."))


def _await(reader: Connection, deadline: float, progress: Progress | None) -> tuple[str, Any]:
    while (left := deadline - time.monotonic()) > 0 and reader.poll(left):
        try:
            kind, payload = reader.recv()
        except (EOFError, OSError):
            return "gone", None
        if kind != "progress":
            return kind, payload
        if progress:
            progress(*payload)
    return "late", None


def _serve(work: Callable[[Progress], object], writer: Connection, seconds: float) -> NoReturn:
    try:
        for number in (signal.SIGPROF, signal.SIGALRM, signal.SIGTERM):
            signal.signal(number, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_PROF, seconds)
        signal.setitimer(signal.ITIMER_REAL, PATIENCE * seconds + 1)  # even if the parent is killed
        os.dup2(2, 1)  # what a plugin prints must not spoil the caller's JSON
        sys.stdout = sys.stderr
        writer.send(("done", work(lambda done, total: writer.send(("progress", (int(done), int(total)))))))
    except InputError as error:
        writer.send(("refused", error.problems if isinstance(error, ParameterError) else text(error.text)))
    except BaseException as error:
        writer.send(("raised", error_line(error)))
    finally:
        os._exit(0)  # leaves the parent's database connection and exit handlers alone


def error_line(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"[:500]


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raises OutOfTime in the block, for work too frequent to fork for. Only the main thread can be interrupted."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> None:
        raise OutOfTime(f"it took longer than {seconds:g} s, and was stopped")

    before = signal.signal(signal.SIGALRM, interrupt)
    timer = signal.setitimer(signal.ITIMER_REAL, seconds, 1)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, *timer)
        signal.signal(signal.SIGALRM, before)
