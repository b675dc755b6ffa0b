"""What each app's `tasks` declares: the kinds of job, and when they recur."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import time, timedelta
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from pvops.jobs.domain import TITLES, Queue, Recurrence
from pvops.jobs.models import Job

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Run: TypeAlias = Callable[[Job], dict[str, Any] | None]
R = TypeVar("R", bound=Run)


@dataclass(frozen=True)
class Handler:
    run: Run
    queue: Queue
    given_up: Callable[[Job], None] | None = None


HANDLERS: dict[str, Handler] = {}
SCHEDULE: dict[str, Recurrence] = {}


def job_handler(
    kind: str, *, queue: str = Queue.DEFAULT, title: "StrOrPromise" = "", given_up: Callable[[Job], None] | None = None
) -> Callable[[R], R]:
    """Declare the function that runs jobs of `kind`. What it returns becomes the job's result.

    `given_up` is called for a job that kept killing its worker, and so could not record its own failure.
    """

    def register(run: R) -> R:
        if kind in HANDLERS:
            raise ValueError(f"The job kind {kind!r} already has a handler.")
        HANDLERS[kind] = Handler(run, Queue(queue), given_up)
        TITLES[kind] = title
        return run

    return register


def schedule(
    kind: str,
    *,
    every: timedelta | None = None,
    daily_at: time | None = None,
    only_if: Callable[[], bool] = lambda: True,
) -> None:
    """Queue a job of `kind`, without arguments, at an interval or at a time of day (UTC unless it has a zone).

    With `only_if`, a run whose time has come waits until there is something to do, and so leaves no idle job behind.
    """
    SCHEDULE[kind] = Recurrence(every, daily_at, only_if)
