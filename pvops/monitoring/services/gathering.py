"""Gathers all that is known about a system. A new source goes into `Gatherer`, and its changes into its stamps.

A result is stale when the stamp of its evidence has changed: `stamps` covers all of that, and `Gatherer.stamp_before`
what lies before a day. Both begin with the same records.
"""

import hashlib
import zlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np
from django.db.models import BinaryField, Case, Q, When

from pvops.analysis import AnalysisInput
from pvops.assets.models import System
from pvops.assets.services.describe import describe
from pvops.monitoring.models import Inspected
from pvops.monitoring.services import detector_settings
from pvops.monitoring.services.inspections import read_inspections
from pvops.monitoring.services.neighbours import Neighbourhood, nearby_losses, neighbours_sky
from pvops.readings.models import Chunk, StoredSeries
from pvops.readings.services import chunks, store
from pvops.solar.inspections import Inspection
from pvops.solar.series import DAY, HOUR, Quantity, Series
from pvops.solar.thresholds.screen import SCREEN
from pvops.sources.models import WeatherCell
from pvops.sources.services import prices, weather

PRICED_BY = ("price_area", "simulated")
LATE_WEATHER = timedelta(SCREEN.late_weather_days)


class _Chunk(NamedTuple):
    first: int
    last: int
    pk: int
    data: bytes  # only of those that `open_recent` was asked for


class Gatherer:
    """For a batch of systems, whose small records it fetches together."""

    def __init__(self, system_ids: Sequence[int], now: datetime) -> None:
        self.now, self.cells = now, weather.cells_of(system_ids)
        self.inspected = Inspected.objects.in_bulk(system_ids)
        self.unpaid = prices.unpaid_hours(list(System.objects.filter(pk__in=system_ids).only(*PRICED_BY)))
        self.rules = detector_settings.fingerprint()
        self.records: dict[int, list[StoredSeries]] = defaultdict(list)
        for record in StoredSeries.objects.filter(system_id__in=system_ids):
            self.records[record.system_id].append(record)
        self._chunks: dict[int, list[_Chunk]] = defaultdict(list)
        self._opened: dict[tuple[int, ...], Series] = {}
        self._weather_stamps: dict[tuple[int, int], object] = {}

    def evidence(self, system: System) -> AnalysisInput:
        series, service = store.read(system), weather.read_cell(self.cells.get(system.pk))
        neighbours = None if _covers(service, series) else neighbours_sky(system)
        given = self._input(system, series, service, neighbours)
        return replace(given, nearby_losses=nearby_losses(system)) if neighbours else given

    def read_until(self, system_id: int) -> datetime | None:
        ends = (one.last for one in self.records[system_id] if Quantity(one.quantity).is_metered)
        return max(ends, default=None)

    def settled_until(self, system_id: int) -> date | None:
        """The day before which its evidence is not expected to change any more."""
        if (end := self.read_until(system_id)) is None:
            return None
        if (cell := self.cells.get(system_id)) and cell.known_until and end - cell.known_until <= LATE_WEATHER:
            end = min(end, cell.known_until)
        return end.astimezone(UTC).date() - timedelta(SCREEN.unsettled_days)

    def open_recent(self, days: Iterable[tuple[int, date]]) -> None:
        """Fetches what `stamp_before` and `window` need, for each system and each day that they will be asked of."""
        reach: dict[int, int] = {}
        for pk, day in days:
            reach[pk] = min(_reach(day), reach.get(pk, _reach(day)))
        by_reach: dict[int, list[int]] = defaultdict(list)
        for pk, first in reach.items():
            by_reach[first] += [one.pk for one in self.records[pk]]
        wanted = reduce(or_, (Q(series__in=ids, last__gt=first) for first, ids in by_reach.items()), Q(pk=0))
        rows = Chunk.objects.filter(series__in=[pk for ids in by_reach.values() for pk in ids])
        data = Case(When(wanted, then="data"), output_field=BinaryField())
        for series_id, *row in rows.values_list("series_id", "first", "last", "pk", data):
            self._chunks[series_id].append(_Chunk(*row))
        for some in self._chunks.values():
            some.sort(key=lambda one: one.first)

    def stamp_before(self, system: System, day: date) -> str:
        pk, reach = system.pk, _reach(day)
        end = reach + SCREEN.window_days * DAY + DAY // 2  # when that day has begun in every time zone
        inspected, cell = self.inspected.get(pk), self.cells.get(pk)
        marks = _record_marks(system, self.records[pk], inspected.updated_at if inspected else None)
        for record in self.records[pk]:
            # A chunk is never edited, only replaced, so its id stands for its readings. The newest ones grow.
            marks.append([one.pk for one in self._chunks[record.pk] if one.last <= reach])
            marks.append(_checksum(self._recent(record, reach).between(0, end)))
        marks.append(len(self.unpaid[pk].between(0, end)))
        marks.append(cell and (cell.pk, self._weather_before(cell, end)))
        return _digest(marks, self.rules)

    def window(self, system: System, since: date, around: Neighbourhood) -> AnalysisInput:
        """The latest weeks, for the screen. Neighbours that end on one day share their sun and their sky."""
        end, reach = self.read_until(system.pk), _reach(since)
        first = max(reach, (int(end.timestamp()) // DAY - SCREEN.window_days) * DAY if end else 0)
        recent = (self._recent(record, reach).between(first, store.YEAR_2200) for record in self.records[system.pk])
        series, service = list(filter(len, recent)), weather.read_cell(self.cells.get(system.pk), first)
        return self._input(system, series, service, None if _covers(service, series) else around.sky(system, first))

    def _input(
        self, system: System, series: list[Series], service: list[Series], neighbours: Series | None
    ) -> AnalysisInput:
        return AnalysisInput(
            system=describe(system),
            series=series,
            service_weather=service,
            neighbours=neighbours,
            prices=self.unpaid.get(system.pk),
            inspections=self.inspections(system),
            settings=detector_settings.read(),
            now=self.now,
            delivery={
                (Quantity(one.quantity), one.component or None): one.delivery_interval
                for one in self.records[system.pk]
                if one.delivery_interval
            },
        )

    def _recent(self, record: StoredSeries, reach: int) -> Series:
        """All the readings in the chunks that end after `reach`."""
        some = [one for one in self._chunks[record.pk] if one.last > reach]
        if (key := (record.pk, len(some))) not in self._opened:
            self._opened[key] = chunks.join(Quantity(record.quantity), record.component or None, (c.data for c in some))
        return self._opened[key]

    def _weather_before(self, cell: WeatherCell, end: int) -> object:
        """A service corrects its last days again and again, so of those only the hours are counted."""
        if (cell.pk, end) not in self._weather_stamps:
            firm = end - (SCREEN.late_weather_days - SCREEN.unsettled_days) * DAY
            self._weather_stamps[cell.pk, end] = [
                (_checksum(one.between(0, firm)), len(one.between(firm, end))) for one in weather.read_cell(cell)
            ]
        return self._weather_stamps[cell.pk, end]

    def inspections(self, system: System) -> list[Inspection]:
        inspected = self.inspected.get(system.pk)
        return read_inspections(inspected, system) if inspected else []


def _covers(service: Sequence[Series], series: Sequence[Series]) -> bool:
    """Whether the weather service has every hour of the readings, so that neighbours would never be the basis."""
    light = next((one for one in service if one.quantity is Quantity.GHI and len(one)), None)
    energy = [one for one in series if one.quantity.is_metered and len(one)]
    if light is None or not energy:
        return False
    first, last = min(one.start[0] for one in energy), max(one.end[-1] for one in energy)
    inside = light.between(first, last)
    return bool((inside.end - inside.start).sum() >= last - first - HOUR)


def stamps(system_ids: Sequence[int], now: datetime) -> dict[int, str]:
    """For each system, a digest that changes whenever its evidence or the detectors do. No readings are opened."""
    systems = list(System.objects.filter(pk__in=system_ids).only("updated_at", *PRICED_BY))
    ids, records, found = [system.pk for system in systems], defaultdict(list), {}
    for record in StoredSeries.objects.filter(system_id__in=ids):
        records[record.system_id].append(record)
    inspected = dict(Inspected.objects.filter(pk__in=ids).values_list("pk", "updated_at"))
    unpaid, cells, rules = prices.unpaid_hours(systems), weather.cells_of(ids), detector_settings.fingerprint()
    for system in systems:
        pk = system.pk
        marks = _record_marks(system, records[pk], inspected.get(pk))
        for record in records[pk]:
            # Silence is evidence too, and there is more of it every day.
            silent = record.delivery_interval is not None and record.last + record.delivery_interval < now
            hours = len(unpaid[pk].between(record.first.timestamp(), record.last.timestamp()))
            marks.append((record.changed_at, silent and now.date(), hours))
        marks.append(cells[pk].changed_at if pk in cells else None)
        found[pk] = _digest(marks, rules)
    return found


def _record_marks(system: System, records: Sequence[StoredSeries], inspected_at: datetime | None) -> list[object]:
    """What bears on every day alike."""
    return [system.updated_at, inspected_at, [(one.pk, one.component, one.delivery) for one in records]]


def _digest(marks: list[object], rules: bytes) -> str:
    return hashlib.sha256(repr(marks).encode() + rules).hexdigest()


def _checksum(series: Series) -> list[int]:
    return [zlib.crc32(np.ascontiguousarray(column).data) for column in (series.start, series.end, series.values)]


def _reach(since: date) -> int:
    """The earliest that a window can begin while the days from `since` are unsettled, in seconds since 1970."""
    return ((since - date(1970, 1, 1)).days - SCREEN.window_days) * DAY
