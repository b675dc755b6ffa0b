"""A push only stores. The rest of pvops hears of it later, together with other pushes and other systems."""

from collections.abc import Iterable
from datetime import datetime, time, timedelta, tzinfo

from django.db import transaction
from django.utils import timezone

from pvops.accounts.models import User
from pvops.assets.models import System
from pvops.readings.events import ReadingsStored, readings_stored
from pvops.readings.models import Arrival
from pvops.readings.services import chunks, store
from pvops.solar.series import Series

# By the system's clock. The last comes after the day's good light, so that any stop in it is told the same day.
ROUNDS = (time(11), time(15), time(21))
# Longer than a night, and shorter than any silence that changes a system's status.
PAUSE = timedelta(hours=20)


@transaction.atomic(savepoint=False)
def push(
    system: System, series: Iterable[Series], *, sender_id: int | None, user: User | None = None
) -> store.WriteResult:
    """Store readings from a machine. A steady stream waits for the next round, and anything else does not.

    `user` is someone who may be waiting for the result, and so is spared even the wait for `announce_due`.
    """
    result, now = store.write(system, series, sender_id=sender_id, announce=False), timezone.now()
    if result.changes:
        since = min(change.since for change in result.changes)
        if all(_is_steady(change, now) for change in result.changes):
            _note(system, since, due_at=next_round(now, system.zone))
        elif user is None:
            _note(system, since, due_at=now)
        else:
            readings_stored.send(ReadingsStored([system.pk], since, user.pk))
    return result


def any_due() -> bool:
    return Arrival.objects.filter(due_at__lte=timezone.now()).exists()


@transaction.atomic
def announce_due() -> int:
    """One event for all the systems whose time has come. Returns how many they were."""
    # One that is being pushed to is left for the next time, when those readings can be seen too.
    due = list(Arrival.objects.filter(due_at__lte=timezone.now()).order_by("pk").select_for_update(skip_locked=True))
    ids = [one.pk for one in due]
    for at in range(0, len(ids), store.SYSTEMS_PER_ROUND):
        Arrival.objects.filter(pk__in=ids[at : at + store.SYSTEMS_PER_ROUND]).delete()
    if due:
        readings_stored.send(ReadingsStored(ids, min(one.since for one in due)))
    return len(due)


def next_round(now: datetime, zone: tzinfo) -> datetime:
    today = now.astimezone(zone).date()
    rounds = (datetime.combine(day, clock, zone) for day in (today, today + timedelta(1)) for clock in ROUNDS)
    return next(one for one in rounds if one > now)


def _is_steady(change: chunks.Change, now: datetime) -> bool:
    """Not a series' first readings, nor a day or more of them, nor old ones, nor the end of a silence."""
    before, after = change.last_before, change.record.last
    if before is None or before < now - PAUSE <= after:
        return False
    one_reading = timedelta(seconds=change.record.resolution)  # Today's total may be sent again and again.
    return max(before, after) - min(before, change.since) <= PAUSE + one_reading


def _note(system: System, since: datetime, *, due_at: datetime) -> None:
    """The caller holds the system's lock. Most pushes find the row as they want it, and write nothing."""
    waiting = Arrival.objects.select_for_update().filter(system=system).first()
    if waiting is None:
        Arrival.objects.create(system=system, since=since, due_at=due_at)
    elif since < waiting.since or due_at < waiting.due_at:
        waiting.since, waiting.due_at = min(since, waiting.since), min(due_at, waiting.due_at)
        waiting.save()
