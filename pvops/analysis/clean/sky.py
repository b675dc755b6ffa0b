"""The irradiance and other weather that a system can be compared with, from every source that it has."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from pvops.analysis.calibration import SensorDrift
from pvops.analysis.clean.flags import without_bad_values
from pvops.analysis.clean.sensors import checked_sensor
from pvops.analysis.clean.series import SeriesByKey
from pvops.analysis.inputs import AnalysisInput
from pvops.sdk import QualityFlag
from pvops.solar.series import Bools, Floats, Quantity, Series
from pvops.solar.snow import snow_possible
from pvops.solar.stats import first_known, read_only
from pvops.solar.sun import Sun
from pvops.solar.thresholds.cleaning import CLEANING
from pvops.solar.weather import (
    IRRADIANCES,
    Basis,
    Hourly,
    Irradiance,
    Weather,
    clearsky_irradiance,
    complete_irradiance,
    hourly_weather,
    weather_from,
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Sky:
    weather: Weather
    snowy: Bools  # the days on which snow may lie on the modules
    irradiance: dict[Basis, Irradiance]  # best basis first
    profile: Floats  # the best guess at each hour's irradiance, with no holes
    quality_flags: tuple[QualityFlag, ...] = ()
    sensor_drift: tuple[SensorDrift, ...] = ()  # which has been taken out


def sky_from(given: AnalysisInput, series: SeriesByKey, sun: Sun, known_drift: Sequence[SensorDrift] | None) -> Sky:
    service, service_sky = _from_service(sun, tuple(given.service_weather))
    on_site, flags = _on_site(series, sun)
    if not on_site and not given.neighbours:
        return service_sky
    sensors = hourly_weather(sun, on_site)
    weather = weather_from(sun, sensors, service)
    snowy = snow_possible(weather)
    neighbours = complete_irradiance(sun, hourly_weather(sun, [given.neighbours])) if given.neighbours else None
    served = service_sky.irradiance.get(Basis.WEATHER_SERVICE)

    drifts = []
    for one in on_site:
        if one.quantity in (Quantity.GHI, Quantity.POA_GLOBAL) and len(one):
            checked = checked_sensor(one, given.system, sun, served or neighbours, snowy, known_drift)
            sensors[one.quantity] = checked.irradiance
            flags += checked.quality_flags
            drifts += [checked.drift] if checked.drift else []
    sensed = complete_irradiance(sun, sensors)
    sky = _sky(sun, weather, snowy, {Basis.SENSOR: sensed, Basis.WEATHER_SERVICE: served, Basis.NEIGHBOURS: neighbours})
    return replace(sky, quality_flags=tuple(flags), sensor_drift=tuple(drifts))


def _on_site(series: SeriesByKey, sun: Sun) -> tuple[list[Series], list[QualityFlag]]:
    """The weather that was measured on the site, without stuck values and spikes in its irradiance."""
    measured, flags = [], []
    for one in series.values():
        if one.quantity in IRRADIANCES:
            one, found = without_bad_values(one, sun.times, CLEANING.sensor.max_irradiance, prefix="sensor_")
            flags += found
        if one.quantity.is_weather:
            measured.append(one)
    return measured, flags


@lru_cache(maxsize=2)
def _from_service(sun: Sun, series: tuple[Series, ...]) -> tuple[Hourly, Sky]:
    """The weather service's part, which the systems of one cell share."""
    hourly = hourly_weather(sun, series)
    weather = weather_from(sun, hourly)
    sky = _sky(sun, weather, snow_possible(weather), {Basis.WEATHER_SERVICE: complete_irradiance(sun, hourly)})
    read_only(sky.snowy, *vars(weather).values())
    return hourly, sky


def _sky(sun: Sun, weather: Weather, snowy: Bools, by_basis: dict[Basis, Irradiance | None]) -> Sky:
    known = {basis: irradiance for basis, irradiance in by_basis.items() if irradiance}
    sources = *known.values(), clearsky_irradiance(sun)
    layers = (one.ghi if one.poa_global is None else one.poa_global for one in sources)
    return Sky(weather=weather, snowy=snowy, irradiance=known, profile=first_known(layers, sun.times.shape))
