"""Where a system's recent window starts, and whether all that lies behind it is as it was."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from django.db.models.functions import Length

from pvops.assets.models import System
from pvops.monitoring.models import Inspected
from pvops.monitoring.services import detector_settings
from pvops.readings.models import Chunk, StoredSeries
from pvops.solar.series import DAY, Quantity
from pvops.sources.models import WeatherYear
from pvops.sources.services import prices
from pvops.sources.services.weather.cells import place_of

WINDOW_DAYS = 366  # at least, so that it holds every season
REFRESH_DAYS = 30


class HistoryDigest(NamedTuple):
    window_start: int | None  # in seconds since 1970; None if the window would hold all the readings anyway
    digest: str  # changes when the whole history must be analysed again


def history_digests(systems: Sequence[System]) -> dict[int, HistoryDigest]:
    """For those of the systems that have readings of energy. No readings are opened."""
    ids = [system.pk for system in systems]
    records, chunks = defaultdict(list), defaultdict(list)
    for record in StoredSeries.objects.filter(system_id__in=ids):
        records[record.system_id].append(record)
    # A chunk is never edited, only replaced, so its id stands for its readings.
    for pk, *chunk in Chunk.objects.filter(series__system__in=ids).values_list("series__system", "pk", "first"):
        chunks[pk].append(chunk)
    inspected = dict(Inspected.objects.filter(pk__in=ids).values_list("pk", "updated_at"))
    weather = _weather_sizes(systems)
    unpaid = prices.unpaid_hours(systems)
    rules = detector_settings.fingerprint()

    found = {}
    for system in systems:
        pk = system.pk
        if not (energy := [record for record in records[pk] if Quantity(record.quantity).is_metered]):
            continue
        today = int(max(record.last for record in energy).timestamp()) // DAY
        refreshed = last_refresh(pk, today)
        # Rounded, so that neighbours share their sun positions.
        start = (refreshed - WINDOW_DAYS) // REFRESH_DAYS * REFRESH_DAYS * DAY
        moment = datetime.fromtimestamp(start, UTC)
        marks = (
            (refreshed, rules, system.updated_at, inspected.get(pk)),
            [(record.pk, record.delivery) for record in records[pk]],
            sorted(chunk for chunk, first in chunks[pk] if first < start),
            sorted(size for size in weather.get(pk, ()) if size[0] < moment.year),
            len(unpaid[pk].between(0, start)),
        )
        longer = min(record.first for record in energy) < moment
        found[pk] = HistoryDigest(start if longer else None, hashlib.sha256(repr(marks).encode()).hexdigest())
    return found


def last_refresh(system_id: int, day: int) -> int:
    """In days since 1970. The id staggers the refreshes, so that each night takes its share of the fleet."""
    return day - (day + system_id) % REFRESH_DAYS


def _weather_sizes(systems: Sequence[System]) -> dict[int, list[tuple[int, str, int]]]:
    """The year, quantity and size of each row of weather. A correction that keeps the size waits for the refresh."""
    places = {
        one.pk: place_of(one.latitude, one.longitude, one.simulated)
        for one in systems
        if one.latitude is not None and one.longitude is not None
    }
    rows = WeatherYear.objects.filter(
        cell__north__in={place.north for place in places.values()},
        cell__east__in={place.east for place in places.values()},
        typical=False,
    )
    sizes = defaultdict(list)
    for row in rows.values_list("cell__north", "cell__east", "cell__simulated", "year", "name", Length("data")):
        sizes[row[:3]].append(row[3:])
    return {pk: sizes[place] for pk, place in places.items()}
