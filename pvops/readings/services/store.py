"""Writing and reading systems' series. Who may do so is decided before, in `services` and the views."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import groupby

import numpy as np
from django.db import transaction
from django.db.models import QuerySet

from pvops.accounts.models import User
from pvops.assets.models import System
from pvops.readings.domain import codec
from pvops.readings.events import ReadingsStored, readings_stored
from pvops.readings.models import Chunk, StoredSeries
from pvops.readings.services import chunks
from pvops.solar.series import DAY, Quantity, Series
from pvops.text import InputError, Text

Moment = datetime | int | float  # An aware time, or seconds since 1970.

SYSTEMS_PER_ROUND = 500
LONGEST_INTERVAL = 367 * DAY
YEAR_2200 = 7258118400


@dataclass(frozen=True)
class WriteResult:
    """How many of the given readings filled a gap, corrected stored ones, or were there already."""

    added: int
    changed: int
    unchanged: int
    changes: tuple[chunks.Change, ...]


def write(
    system: System,
    series: Iterable[Series],
    *,
    user: User | None = None,
    sender_id: int | None = None,
    announce: bool = True,
) -> WriteResult:
    """Store readings, each replacing whatever it overlaps. `sender_id` is the organisation that they came from.

    A caller that turns `announce` off must see to it that `readings_stored` is sent.
    """
    return write_many({system.pk: series}, user=user, sender_id=sender_id, announce=announce)


@transaction.atomic
def write_many(
    readings: Mapping[int, Iterable[Series]],
    *,
    user: User | None = None,
    sender_id: int | None = None,
    announce: bool = True,
) -> WriteResult:
    """`write` for many systems, by id: all of it or none, and one event."""
    system_ids, given, changes = sorted(readings), 0, []
    for at in range(0, len(system_ids), SYSTEMS_PER_ROUND):
        batch = {pk: _prepared(readings[pk]) for pk in system_ids[at : at + SYSTEMS_PER_ROUND]}
        given += sum(len(series) for some in batch.values() for series in some)
        changes += _write_round(batch, sender_id)
    if changes and announce:
        changed_ids = sorted({change.record.system_id for change in changes})
        since = min(change.since for change in changes)
        readings_stored.send(ReadingsStored(changed_ids, since, user.pk if user else None))
    written, changed = sum(len(c.written) for c in changes), sum(c.corrections for c in changes)
    return WriteResult(added=written - changed, changed=changed, unchanged=given - written, changes=tuple(changes))


def check(series: Iterable[Series]) -> None:
    """Refuse what `write` would, before anything is written."""
    for each in filter(len, series):
        _check(each)


def read(
    system: System,
    *,
    quantities: Iterable[Quantity] | None = None,
    first: Moment | None = None,
    last: Moment | None = None,
) -> list[Series]:
    """The readings that start from `first` and before `last`. A series that has none is left out."""
    return read_many([system.pk], quantities=quantities, first=first, last=last)[system.pk]


def read_many(
    system_ids: Iterable[int],
    *,
    quantities: Iterable[Quantity] | None = None,
    first: Moment | None = None,
    last: Moment | None = None,
) -> dict[int, list[Series]]:
    """`read` for many systems in one query. Every id is a key of the result."""
    found: dict[int, list[Series]] = {pk: [] for pk in system_ids}
    records = StoredSeries.objects.filter(system_id__in=list(found))
    if quantities is not None:
        records = records.filter(quantity__in=list(quantities))
    return found | read_records(records, first=first, last=last)


def read_records(
    records: QuerySet[StoredSeries], *, first: Moment | None = None, last: Moment | None = None
) -> dict[int, list[Series]]:
    """The readings of these series by system id, such as those that an actor may see."""
    low, high = _seconds(first, 0), _seconds(last, YEAR_2200)
    key = ("series__system_id", "series__quantity", "series__component")
    rows = Chunk.objects.filter(series__in=records, last__gt=low, first__lt=high).values_list(*key, "first", "data")
    found = defaultdict(list)
    # Sorted here, since the database would copy every chunk to do it.
    for (system_id, quantity, component), group in groupby(sorted(rows), key=lambda row: row[:3]):
        series = chunks.join(Quantity(quantity), component or None, (row[4] for row in group)).between(low, high)
        if len(series):
            found[system_id].append(series)
    return dict(found)


def _write_round(batch: Mapping[int, list[Series]], sender_id: int | None) -> list[chunks.Change]:
    # Writers to a system take turns, and lock in one order so that they cannot deadlock. SQLite has one lock for all.
    systems = System.objects.filter(pk__in=list(batch)).order_by("pk").select_for_update(no_key=True)
    if missing := set(batch) - set(systems.values_list("pk", flat=True)):
        raise System.DoesNotExist(f"There is no system {min(missing)}.")
    known = {(r.system_id, r.quantity, r.component): r for r in StoredSeries.objects.filter(system_id__in=list(batch))}
    pairs = [
        (known.get((pk, series.quantity, series.component or "")) or _new_record(pk, series, sender_id), series)
        for pk, some in batch.items()
        for series in some
    ]
    StoredSeries.objects.bulk_create([record for record, _ in pairs if record.pk is None])
    changes = chunks.merge(dict(pairs))
    mixed = [change.record for change in changes if change.record.sender_id not in (None, sender_id)]
    for record in mixed:
        record.sender_id = None
    # An upsert, because bulk_update is many times slower.
    StoredSeries.objects.bulk_create(
        [change.record for change in changes],
        update_conflicts=True,
        unique_fields=["id"],
        update_fields=["first", "last", "readings", "resolution", "changed_at", *(["sender"] if mixed else [])],
    )
    return changes


def _new_record(system_id: int, series: Series, sender_id: int | None) -> StoredSeries:
    start = datetime.fromtimestamp(int(series.start[0]), UTC)
    return StoredSeries(
        system_id=system_id,
        quantity=series.quantity,
        component=series.component or "",
        sender_id=sender_id,
        first=start,
        last=start,
    )


def _prepared(given: Iterable[Series]) -> list[Series]:
    """One checked and rounded series for each quantity and component, in which later readings correct earlier ones."""
    merged: dict[tuple[Quantity, str | None], Series] = {}
    for series in filter(len, given):
        _check(series)
        series = replace(series, values=codec.rounded(series.values.astype(np.float64)))
        key = (series.quantity, series.component or None)
        merged[key] = merged[key].overlaid(series) if key in merged else series
    return list(merged.values())


def _check(series: Series) -> None:
    start, end, name = series.start, series.end, series.quantity.value
    if start.min() < 0 or end.max() > YEAR_2200:
        raise InputError("Readings of {name} must be from the years 1970 to 2199.", name=name)
    problems = (
        (~(np.abs(series.values) <= codec.LARGEST), Text("The value is not a number that a meter can give.")),
        ((end <= start) | (end - start > LONGEST_INTERVAL), Text("It must last from a second to a year.")),
        (start[1:] < end[:-1], Text("It ends after the next one starts.")),
    )
    for bad, problem in problems:
        if bad.any():
            raise InputError(
                "The reading of {name} at {time} cannot be stored. {problem}",
                name=name,
                time=datetime.fromtimestamp(int(start[bad.argmax()]), UTC).isoformat(),
                problem=problem,
            )


def _seconds(moment: Moment | None, default: int) -> int:
    if moment is None:
        return default
    seconds = moment.timestamp() if isinstance(moment, datetime) else moment
    return int(np.ceil(np.clip(seconds, 0, YEAR_2200)))
