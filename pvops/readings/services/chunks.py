"""Merging readings into the chunks of stored series, whoever those belong to.

A chunk is a run of readings, cut by count and not by calendar. So no interval crosses a border, and monthly totals
are stored as compactly as five-minute readings.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from pvops.readings.domain import codec
from pvops.readings.models import Chunk, StoredSeries
from pvops.solar.series import Bools, Quantity, Series

CHUNK_READINGS = 2048


@dataclass(frozen=True)
class Change:
    """What a write did to one series. Taking out `written` and putting back `replaced` undoes it."""

    record: StoredSeries
    written: Series
    replaced: Series
    last_before: datetime | None = None  # where the series ended, if it had any readings

    @property
    def corrections(self) -> int:
        return int(overlapping(self.written, self.replaced).sum())

    @property
    def since(self) -> datetime:
        return _time(min([self.written.start[0], *self.replaced.start[:1]]))


class _Span(NamedTuple):
    pk: int
    first: int
    last: int
    readings: int
    resolution: int


def join(quantity: Quantity, component: str | None, chunks: Iterable[bytes | memoryview]) -> Series:
    """One series from its chunks' data, given in time order."""
    nothing = (np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
    start, end, values = (np.concatenate(column) for column in zip(nothing, *map(codec.decode, chunks), strict=True))
    return Series(quantity, component, start, end, values)


def merge(incoming: Mapping[StoredSeries, Series]) -> list[Change]:
    """Store what differs, and set the summary fields of the changed records. The caller holds the lock and saves."""
    spans: dict[int, list[_Span]] = defaultdict(list)
    rows = Chunk.objects.filter(series__in=list(incoming)).order_by("series_id", "first")
    for series_id, *row in rows.values_list("series_id", *_Span._fields):
        spans[series_id].append(_Span(*row))
    near = {record: _near(spans[record.pk], new) for record, new in incoming.items()}
    data = dict(Chunk.objects.filter(pk__in=[s.pk for some in near.values() for s in some]).values_list("pk", "data"))

    changes, fresh, stale = [], [], []
    for record, new in incoming.items():
        old = join(new.quantity, new.component, (data[span.pk] for span in near[record]))
        written = new[~identical(new, old)]
        if not len(written):
            continue
        changes.append(
            Change(record, written, old[overlapping(old, written)], record.last if record.readings else None)
        )
        rewritten = _near(near[record], written)
        if rewritten:
            old = old.between(rewritten[0].first, rewritten[-1].last)
        chunks = _cut(record, old.overlaid(written) if rewritten else written)
        _summarise(record, [*chunks, *(span for span in spans[record.pk] if span not in rewritten)])
        fresh += chunks
        stale += [span.pk for span in rewritten]
    Chunk.objects.filter(pk__in=stale).delete()
    Chunk.objects.bulk_create(fresh)
    return changes


def rewrite(record: StoredSeries, series: Series) -> None:
    """Make these the record's only readings, or delete it if there are none. The caller holds the lock."""
    if not len(series):
        record.delete()
        return
    record.chunks.all().delete()
    _summarise(record, [*Chunk.objects.bulk_create(_cut(record, series))])
    record.save()


def _near(spans: list[_Span], new: Series) -> list[_Span]:
    """The chunks within the new readings' span, and a neighbour on either side if it has room."""
    first, last = int(new.start[0]), int(new.end[-1])
    low, high = sum(span.last <= first for span in spans), sum(span.first < last for span in spans)
    if low > 0 and spans[low - 1].readings < CHUNK_READINGS:
        low -= 1
    if high < len(spans) and spans[high].readings < CHUNK_READINGS:
        high += 1
    return spans[low:high]


def identical(series: Series, other: Series) -> Bools:
    """Which of the series' readings the other has too."""
    if not len(other):
        return np.zeros(len(series), bool)
    match = other[np.searchsorted(other.start, series.start).clip(max=len(other) - 1)]
    return (match.start == series.start) & (match.end == series.end) & (match.values == series.values)


def overlapping(series: Series, other: Series) -> Bools:
    """Which of the series' readings share some time with one of the other's."""
    return np.searchsorted(other.end, series.start, side="right") < np.searchsorted(other.start, series.end)


def _cut(record: StoredSeries, series: Series) -> list[Chunk]:
    parts = (series[at : at + CHUNK_READINGS] for at in range(0, len(series), CHUNK_READINGS))
    return [
        Chunk(
            series_id=record.pk,
            first=int(part.start[0]),
            last=int(part.end[-1]),
            readings=len(part),
            resolution=int(np.sort(part.end - part.start)[len(part) // 2]),
            data=codec.encode(part),
        )
        for part in parts
    ]


def _summarise(record: StoredSeries, chunks: list[Chunk | _Span]) -> None:
    resolutions: Counter[int] = Counter()
    for chunk in chunks:
        resolutions[chunk.resolution] += chunk.readings
    record.first = _time(min(chunk.first for chunk in chunks))
    record.last = _time(max(chunk.last for chunk in chunks))
    record.readings = resolutions.total()
    record.resolution = resolutions.most_common(1)[0][0]


def _time(seconds: int) -> datetime:
    return datetime.fromtimestamp(int(seconds), UTC)
