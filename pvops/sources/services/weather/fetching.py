"""Fetching the weather of every cell that holds a real system."""

from datetime import date
from functools import partial

from django.db import transaction

from pvops.assets.models import System
from pvops.assets.validators import validate_horizon
from pvops.sdk.sources import Connection, Days, WeatherSource
from pvops.solar.series import Series
from pvops.sources.events import WeatherStored, weather_stored
from pvops.sources.models import Climate, WeatherCell
from pvops.sources.services import connections, installed
from pvops.sources.services.fetching import Target, Turn, catch_up
from pvops.sources.services.needs import first_days
from pvops.sources.services.weather import cells


def history_source() -> WeatherSource | None:
    return next((s for s in installed.weather_sources().values() if s.history and installed.is_usable(s)), None)


def climate_source() -> WeatherSource | None:
    sources = installed.weather_sources().values()
    return next((s for s in sources if (s.typical_year or s.horizon) and installed.is_usable(s)), None)


def fetch_weather(turn: Turn) -> None:
    if not (source := history_source()):
        return
    needed, changed = _cells(source), set()
    if any(cell.source != source.name for cell in needed):
        WeatherCell.objects.filter(simulated=False).update(source=source.name)

    def fetch(cell: WeatherCell, connection: Connection, days: Days) -> list[Series]:
        return source.history(connection, cell.middle, days) if source.history else []

    def keep(cell: WeatherCell, series: list[Series]) -> None:
        if cells.write(cell, series):
            changed.add(cell.pk)

    targets = [
        Target(record=cell, since=since, fetch=partial(fetch, cell), keep=partial(keep, cell))
        for cell, since in needed.items()
    ]
    catch_up(turn, source.name, source, targets, installed.setting(source, "key"))
    # Once for the whole turn. If a crash loses it, the nightly analysis still sees that the weather has changed.
    if changed:
        weather_stored.send(WeatherStored(sorted(changed)))


def fetch_climates(turn: Turn) -> None:
    if not (source := climate_source()):
        return
    needed, known = _cells(source), {climate.cell_id: climate for climate in Climate.objects.all()}
    new = [Climate(cell=cell, source=source.name) for cell in needed if cell.pk not in known]
    Climate.objects.bulk_create(new, ignore_conflicts=True)
    climates = [*new, *(known[cell.pk] for cell in needed if cell.pk in known)]
    lacking = [one for one in climates if any(_lacks(source, one)) and not connections.is_waiting(one)]
    if not lacking:
        return
    with connections.calling(source.name, source, 0, installed.setting(source, "key")) as call:
        for climate in lacking:
            if call.stopped or turn.is_over():
                return
            turn.fetched += call.attempt(climate, partial(_fetch_climate, source, climate))


def _lacks(source: WeatherSource, climate: Climate) -> tuple[bool, bool]:
    return bool(source.horizon and climate.horizon is None), bool(source.typical_year and not climate.has_typical_year)


def _fetch_climate(source: WeatherSource, climate: Climate, connection: Connection) -> None:
    if source.horizon and climate.horizon is None:
        horizon = source.horizon(connection, climate.cell.middle)
        validate_horizon(horizon)
        connections.update(climate, horizon=horizon)
    if source.typical_year and not climate.has_typical_year:
        series = source.typical_year(connection, climate.cell.middle)
        with transaction.atomic():
            cells.write(climate.cell, series, typical=True)
            connections.update(climate, has_typical_year=True)


def _cells(source: WeatherSource) -> dict[WeatherCell, date]:
    needed = first_days(System.objects.located(), ("latitude", "longitude", "simulated"), cells.place_of)
    real = WeatherCell.objects.filter(simulated=False)
    missing = set(needed) - set(real.values_list(*cells.Place._fields))
    new = [WeatherCell(source=source.name, **place._asdict()) for place in sorted(missing)]
    WeatherCell.objects.bulk_create(new, ignore_conflicts=True)
    return {cell: since for cell in real if (since := needed.get(cells.Place(cell.north, cell.east, False)))}
