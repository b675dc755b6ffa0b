"""Talking to a service, key or device: one worker at a time, within its quotas, and backing off when it fails."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.db import InterfaceError, OperationalError
from django.db.models import Q
from django.utils import timezone

from pvops.sdk.sources import Connection, Http, Source, SourceDown, SourceError
from pvops.solar.series import DAY
from pvops.sources.models import SourceConnection
from pvops.sources.models.fetching import Attempts
from pvops.sources.services import installed
from pvops.text import InputError, Text

logger = logging.getLogger(__name__)

HOLD = timedelta(minutes=5)  # renewed with each request, so it runs out only when the worker has died
FIRST_WAIT, LONGEST_WAIT = 300, DAY // 4
REFRESH_SHARE = 0.75  # of a quota; the rest is left for history
WELL = {"error": None, "failures": 0, "failing_since": None, "retry_at": None}


class QuotaSpent(Exception):
    """No failure: the work goes on when the quota has room again."""


def interval(source: Source, targets: int) -> timedelta:
    """How often each of so many cells, areas or feeds can be refreshed."""
    try:
        quotas = installed.quotas_of(source)
    except SourceDown:
        return source.every  # The first request will report it.
    calls = targets * source.calls_per_refresh
    return max([source.every, *(timedelta(seconds=q.seconds * calls / (q.calls * REFRESH_SHARE)) for q in quotas)])


@dataclass
class Call:
    """A worker's turn on a connection."""

    connection: SourceConnection
    source: Source
    targets: int
    key: str
    stopped: bool = False

    def attempt(
        self, record: Attempts, work: Callable[[Connection], object], *, history: bool = False, private: bool = True
    ) -> bool:
        """Do the work and note on the record how it went. False if it was not done."""
        http = Http(offline=settings.OFFLINE, private=private, spend=lambda cost: self._spend(cost, history))
        try:
            work(Connection(http=http, url=installed.url_of(self.source), key=self.key, now=timezone.now()))
        except QuotaSpent:
            self.stopped = True
        except SourceDown as error:
            self.stopped = True
            note_failure(self.connection, self._without_key(error.text), error.wait)
            note_failure(record, self._without_key(error.text), error.wait)
        except (SourceError, InputError) as error:
            note_failure(record, self._without_key(error.text))
        except (OperationalError, InterfaceError):
            raise  # The database's trouble: the job is tried again.
        except Exception as error:
            logger.exception("The reply of %s could not be used", self.source.name)
            note_failure(record, Text("The reply is not laid out as expected ({cause}).", cause=type(error).__name__))
        else:
            for each in self.connection, record:
                if each.failures:
                    update(each, **WELL)
            return True
        return False

    def _spend(self, cost: float, history: bool) -> None:
        now, used = timezone.now(), {}
        need = self.targets * self.source.calls_per_refresh / interval(self.source, self.targets).total_seconds()
        for calls, seconds in installed.quotas_of(self.source):
            began, spent = self.connection.used.get(str(seconds), (0, 0))
            if now.timestamp() >= began + seconds:
                began, spent = now.timestamp(), 0
            # History must not use what the new days will need before a long period ends.
            kept = need * (began + seconds - now.timestamp()) if history and seconds >= DAY else 0
            if spent and spent + cost + kept > calls:
                raise QuotaSpent
            used[str(seconds)] = (began, spent + cost)
        update(self.connection, used=used, held_until=now + HOLD)

    def _without_key(self, text: Text) -> Text:
        """A service may quote the request in its complaint."""
        values = {n: v.replace(self.key, "…") if self.key and isinstance(v, str) else v for n, v in text.values.items()}
        return Text(text.template, **values)


@contextmanager
def calling(name: str, source: Source, targets: int, key: str) -> Iterator[Call]:
    """A turn on the connection, which is stopped from the start if it is backing off or another worker has it."""
    connection, now = SourceConnection.objects.get_or_create(name=name)[0], timezone.now()
    free = SourceConnection.objects.filter(
        Q(held_until=None) | Q(held_until__lte=now), Q(retry_at=None) | Q(retry_at__lte=now)
    )
    won = free.filter(name=name).update(held_until=now + HOLD)
    try:
        connection.refresh_from_db()
        yield Call(connection, source, targets, key, stopped=not won)
    finally:
        if won:
            update(connection, held_until=None)


def is_waiting(record: Attempts) -> bool:
    return record.retry_at is not None and record.retry_at > timezone.now()


def note_failure(record: Attempts, cause: Text, at_least: float = 0) -> None:
    now, wait = timezone.now(), min(FIRST_WAIT * 2 ** min(record.failures, 10), LONGEST_WAIT)
    update(
        record,
        error=cause.to_json(),
        failures=record.failures + 1,
        failing_since=record.failing_since or now,
        retry_at=now + timedelta(seconds=max(wait, min(at_least, 31 * DAY))),
    )


def update(record: Attempts, **fields: object) -> None:
    """Unlike `save`, it neither minds nor undoes a deletion made while the request was out."""
    vars(record).update(fields)
    type(record)._default_manager.filter(pk=record.pk).update(**fields)
