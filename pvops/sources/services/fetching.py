"""Which days to ask a source for, and in what order: new days for everyone first, then history, latest first."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, timedelta, tzinfo
from functools import partial

from django.db import transaction
from django.utils import timezone

from pvops.sdk.sources import Connection, Days, Source
from pvops.solar.series import Series
from pvops.sources.models.fetching import Fetched
from pvops.sources.services import connections

TURN_SECONDS = 120


@dataclass
class Turn:
    """One job's work. It gives way after a while, so that other jobs get the worker."""

    ends: float = field(default_factory=lambda: time.monotonic() + TURN_SECONDS)
    fetched: int = 0
    unfinished: bool = False

    def is_over(self) -> bool:
        self.unfinished = time.monotonic() > self.ends
        return self.unfinished


@dataclass(frozen=True, kw_only=True)
class Target:
    """A cell, a price area or a feed."""

    record: Fetched
    since: date
    fetch: Callable[[Connection, Days], list[Series]]
    keep: Callable[[list[Series]], object]
    zone: tzinfo = UTC
    private: bool = True  # The operator chose the address, and may have chosen a server of their own.

    def today(self) -> date:
        return timezone.now().astimezone(self.zone).date()


def catch_up(turn: Turn, connection_name: str, source: Source, targets: Sequence[Target], key: str) -> None:
    """Each answer is stored with how far fetching has come, so the work can stop anywhere and resume."""
    stale = timezone.now() - connections.interval(source, len(targets))
    ready = [target for target in targets if not connections.is_waiting(target.record)]
    due = [target for target in ready if not target.record.refreshed_at or target.record.refreshed_at <= stale]
    if not due and not any(_earlier(source, target) for target in ready):
        return
    due.sort(key=lambda target: target.record.refreshed_at.timestamp() if target.record.refreshed_at else 0)
    with connections.calling(connection_name, source, len(targets), key) as call:

        def step(target: Target, days: Days, *, history: bool = False) -> bool:
            if call.stopped or turn.is_over():
                return False
            work = partial(_fetch, source, target, days)
            done = call.attempt(target.record, work, history=history, private=target.private)
            turn.fetched += done
            return done

        for target in due:
            all(step(target, days) for days in _later(source, target))
        waiting = deque(target for target in ready if not connections.is_waiting(target.record))
        while waiting:
            target = waiting.popleft()
            if (earlier := _earlier(source, target)) and step(target, earlier, history=True):
                waiting.append(target)


def _end(source: Source, target: Target) -> date:
    return target.today() + timedelta(days=1 + source.days_ahead)


def _later(source: Source, target: Target) -> list[Days]:
    end, size = _end(source, target), timedelta(days=source.days_per_request)
    first = target.record.final_until or min(max(end - size, target.since, source.earliest), target.today())
    starts = (first + size * n for n in range(-((first - end) // size)))
    return [Days(start, min(start + size, end)) for start in starts]


def _earlier(source: Source, target: Target) -> Days | None:
    since, end = max(target.since, source.earliest), target.record.fetched_from
    if end is None or end <= since:
        return None
    return Days(max(since, end - timedelta(days=source.days_per_request)), end)


def _fetch(source: Source, target: Target, days: Days, connection: Connection) -> None:
    record, settled = target.record, target.today() - timedelta(days=source.provisional_days)
    latest = days.end >= _end(source, target)
    series = target.fetch(connection, days)
    with transaction.atomic():
        target.keep(series)
        connections.update(
            record,
            fetched_from=min(days.first, record.fetched_from or days.first),
            final_until=max(record.final_until or days.first, min(days.end, settled)),
            refreshed_at=connection.now if latest else record.refreshed_at,
        )
