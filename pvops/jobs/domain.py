"""What describes a kind of job, apart from the code that runs it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from enum import IntEnum, StrEnum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class Queue(StrEnum):
    """Each queue has its own workers, so bulk work cannot hold up a person who is waiting."""

    DEFAULT = "default"
    BULK = "bulk"


class Priority(IntEnum):
    """Within a queue the lowest goes first. The values are the steps that Celery keeps apart on Redis."""

    PERSON = 0  # Someone asked for it, and is waiting.
    ORDINARY = 3
    ROUTINE = 6  # Delayed, or one of many batches.


@dataclass(frozen=True)
class Recurrence:
    every: timedelta | None
    daily_at: time | None
    only_if: Callable[[], bool] = lambda: True

    def __post_init__(self) -> None:
        if (self.every is None) == (self.daily_at is None):
            raise ValueError("Give either every or daily_at.")

    def next_after(self, last: datetime) -> datetime:
        if self.daily_at is None:
            assert self.every is not None
            return last + self.every
        zone = self.daily_at.tzinfo or UTC
        same_day = datetime.combine(last.astimezone(zone).date(), self.daily_at, zone)
        return same_day if same_day > last else same_day + timedelta(days=1)


TITLES: dict[str, "StrOrPromise"] = {}  # by kind, filled as handlers are declared
