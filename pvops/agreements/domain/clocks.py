"""Deadlines in clock hours or working hours. Intervals are in UTC, so an hour is an hour when the clocks change."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import holidays

FOREVER = datetime.max.replace(tzinfo=UTC)
Interval = tuple[datetime, datetime]
Pause = tuple[datetime, datetime | None]  # None while it lasts


@lru_cache(maxsize=256)
def public_holidays(region: str, year: int) -> frozenset[date]:
    """`region` is a country such as NO, or a part of one such as DE-BY. Empty means no holidays."""
    if not region:
        return frozenset()
    country, _, part = region.partition("-")
    calendar = holidays.country_holidays(country, subdiv=part or None, years=year, language="en_US")
    # Sweden's law makes every Sunday a holiday, but the agreement's own weekdays decide that.
    return frozenset(day for day in calendar if calendar.get_list(day) != ["Sunday"])


@dataclass(frozen=True, kw_only=True)
class WorkingHours:
    zone: ZoneInfo
    weekdays: frozenset[int] = frozenset(range(1, 6))  # Monday is 1
    opens: time = time(8)
    closes: time = time(16)  # midnight means the end of the day
    region: str = ""

    def __post_init__(self) -> None:
        if not self.weekdays & set(range(1, 8)) or time() < self.closes <= self.opens:
            raise ValueError("There are no working hours.")

    def intervals(self, start: datetime) -> Iterator[Interval]:
        """The working time from `start` on, without end."""
        day = start.astimezone(self.zone).date()
        while True:
            following = day + timedelta(1)
            if day.isoweekday() in self.weekdays and day not in public_holidays(self.region, day.year):
                opens = datetime.combine(day, self.opens, self.zone).astimezone(UTC)
                closes = datetime.combine(following if self.closes == time() else day, self.closes, self.zone)
                if max(opens, start) < closes.astimezone(UTC):
                    yield max(opens, start), closes.astimezone(UTC)
            day = following


def due(
    start: datetime, allowed: timedelta, working: WorkingHours | None = None, pauses: Iterable[Pause] = ()
) -> datetime | None:
    """When the allowed time runs out, or None if a pause that still lasts stopped the clock before then."""
    for first, last in _running(start, working, pauses):
        if allowed <= last - first:
            return first + allowed
        allowed -= last - first
    return None


def elapsed(
    start: datetime, end: datetime, working: WorkingHours | None = None, pauses: Iterable[Pause] = ()
) -> timedelta:
    """How long the clock ran between two moments."""
    total = timedelta()
    for first, last in _running(start, working, pauses):
        if first >= end:
            break
        total += min(last, end) - first
    return total


def _running(start: datetime, working: WorkingHours | None, pauses: Iterable[Pause]) -> Iterator[Interval]:
    for first, last in _unpaused(start.astimezone(UTC), pauses):
        for opens, closes in working.intervals(first) if working else [(first, last)]:
            if opens >= last:
                break
            yield opens, min(closes, last)


def _unpaused(start: datetime, pauses: Iterable[Pause]) -> Iterator[Interval]:
    for first, last in sorted((a.astimezone(UTC), b.astimezone(UTC) if b else FOREVER) for a, b in pauses):
        if first > start:
            yield start, first
        start = max(start, last)
    if start < FOREVER:
        yield start, FOREVER
