"""Which cell a system lies in, and the weather that is stored for it."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone

from pvops.assets.models import System
from pvops.assets.models.systems import SystemQuerySet
from pvops.solar.series import Series
from pvops.solar.stats import read_only
from pvops.sources.models import WeatherCell, WeatherYear
from pvops.sources.services import years

SIMULATED = "simulated"  # in place of a source's name


class Place(NamedTuple):
    north: int
    east: int
    simulated: bool


def place_of(latitude: float, longitude: float, simulated: bool) -> Place:
    return Place(round(round(latitude, 1) * 10), round(round(longitude, 1) * 10), simulated)


def cell_of(system: System) -> WeatherCell | None:
    if system.latitude is None or system.longitude is None:
        return None
    return WeatherCell.objects.filter(**place_of(system.latitude, system.longitude, system.simulated)._asdict()).first()


def read(system: System, first: datetime | float | None = None, last: datetime | float | None = None) -> list[Series]:
    """The service's weather at the system, from `first` and before `last`. The arrays are shared and read-only."""
    return read_cell(cell_of(system), first, last)


def read_cell(
    cell: WeatherCell | None, first: datetime | float | None = None, last: datetime | float | None = None
) -> list[Series]:
    if cell is None or cell.changed_at is None:
        return []
    low, high = years.seconds(first, 0), years.seconds(last, years.YEAR_2200)
    return list(_weather(cell.pk, cell.changed_at, low, high))


@lru_cache(maxsize=4)  # Neighbours are analysed in turn, and get the very same series.
def _weather(cell_id: int, changed_at: datetime, first: float, last: float) -> tuple[Series, ...]:
    found = tuple(years.read(WeatherYear.objects.filter(cell_id=cell_id, typical=False), first, last).values())
    for series in found:
        read_only(series.start, series.end, series.values)
    return found


def typical_year(system: System) -> list[Series]:
    """Hourly weather stamped in 1990 (UTC), with no horizon applied. Empty until it has been fetched."""
    cell = cell_of(system)
    return list(years.read(cell.years.filter(typical=True)).values()) if cell else []


def cells_of(system_ids: Sequence[int]) -> dict[int, WeatherCell]:
    """For those of the systems that have any weather."""
    places = _places(System.objects.filter(pk__in=system_ids))
    near = WeatherCell.objects.filter(
        north__in={place.north for place in places.values()}, east__in={place.east for place in places.values()}
    )
    cells = {Place(cell.north, cell.east, cell.simulated): cell for cell in near.exclude(changed_at=None)}
    return {pk: cells[place] for pk, place in places.items() if place in cells}


def systems_in(cell_ids: Iterable[int]) -> list[int]:
    wanted = set(cell_ids)
    cells = {row[1:] for row in WeatherCell.objects.values_list("pk", *Place._fields) if row[0] in wanted}
    return [pk for pk, place in _places(System.objects.all()).items() if place in cells]


def _places(systems: SystemQuerySet) -> dict[int, Place]:
    rows = systems.located().values_list("pk", "latitude", "longitude", "simulated")
    return {pk: place_of(north or 0, east or 0, simulated) for pk, north, east, simulated in rows}


@transaction.atomic
def write(cell: WeatherCell, series: Iterable[Series], *, typical: bool = False) -> bool:
    """Store weather over what the cell has, and say whether anything changed. A gap erases nothing."""
    stored = WeatherCell.objects.select_for_update().get(pk=cell.pk)
    given = [one for one in years.filled(series) if one.quantity.is_weather]
    changed = [one for one in given if years.merge(cell.years, one.quantity.value, one, typical=typical)]
    if changed and not typical:
        end = datetime.fromtimestamp(max(int(one.end[-1]) for one in changed), UTC)
        cell.changed_at, cell.known_until = timezone.now(), max(end, stored.known_until or end)
        cell.save(update_fields=["changed_at", "known_until"])
    return bool(changed)
