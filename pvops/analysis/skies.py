"""The weather that a system can be compared with, once its sensors have been checked."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pvops.analysis.evidence import Evidence
from pvops.analysis.readings import Readings, cleaned, clock_flaws
from pvops.sdk.subject import Flaw
from pvops.solar import quality
from pvops.solar.comparison import daily_index
from pvops.solar.envelope import clear_shaped
from pvops.solar.expected import plane_irradiance
from pvops.solar.grid import daily, ratio
from pvops.solar.learning import learn_levels, yearly_change
from pvops.solar.levels import YEAR, Days
from pvops.solar.series import HOUR, Bools, Floats, Quantity, Series
from pvops.solar.snow import snow_possible
from pvops.solar.stats import first_known, flags_of, quantile, read_only, runs
from pvops.solar.sun import Sun
from pvops.solar.system import System
from pvops.solar.weather import LIGHT, Air, Basis, Hourly, Light, air_from, clear_light, light_from, on_grid

BRIGHTEST = 1500  # W/m²
DRIFT = 0.015  # a year; the sky itself changes by less


@dataclass(frozen=True, eq=False)
class Skies:
    air: Air
    snowy: Bools
    lights: dict[Basis, Light]  # best first
    profile: Floats  # the best guess at each hour's light, with no holes


def skies_from(evidence: Evidence, readings: Readings, sun: Sun, flaws: list[Flaw]) -> Skies:
    service, served = _served(sun, tuple(evidence.service_weather))
    on_site = [
        cleaned(one, sun.grid, BRIGHTEST, flaws, "sensor_")[0] if one.quantity in LIGHT else one
        for one in readings.values()
        if one.quantity.is_weather
    ]
    if not on_site and not evidence.neighbours:
        return served
    sensor = on_grid(sun, on_site)
    air = air_from(sun, sensor, service)
    snowy = snow_possible(air)
    others = {
        Basis.WEATHER_SERVICE: served.lights.get(Basis.WEATHER_SERVICE),
        Basis.NEIGHBOURS: light_from(sun, on_grid(sun, [evidence.neighbours])) if evidence.neighbours else None,
    }
    second = next(filter(None, others.values()), None)
    for series in on_site:
        if series.quantity in (Quantity.GHI, Quantity.POA_GLOBAL) and series.quantity in sensor:
            if np.median(series.end - series.start) <= HOUR:
                raw = sun.grid.mean(series)
                shifts = quality.clock_shifts(raw, sun)
                flaws += clock_flaws(shifts, None, "sensor_clock")
                sensor[series.quantity] = np.where(sun.up, quality.shifted(raw, shifts).clip(min=0), 0)
            _vet(sensor, series.quantity, evidence.system, sun, second, snowy, flaws)
    return _skies(sun, air, snowy, {Basis.SENSOR: light_from(sun, sensor), **others})


@lru_cache(maxsize=2)
def _served(sun: Sun, weather: tuple[Series, ...]) -> tuple[Hourly, Skies]:
    """The weather service's part, which the systems of one cell share."""
    hourly = on_grid(sun, weather)
    air, light = air_from(sun, hourly), light_from(sun, hourly)
    skies = _skies(sun, air, snow_possible(air), {Basis.WEATHER_SERVICE: light})
    read_only(skies.snowy, air.temp_or_usual, *vars(air).values())
    return hourly, skies


def _skies(sun: Sun, air: Air, snowy: Bools, lights: dict[Basis, Light | None]) -> Skies:
    known = {basis: light for basis, light in lights.items() if light}
    layers = (one.ghi if one.poa_global is None else one.poa_global for one in (*known.values(), clear_light(sun)))
    return Skies(air, snowy, known, first_known(layers, sun.grid.shape))


def _vet(
    sensor: Hourly, quantity: Quantity, system: System, sun: Sun, second: Light | None, snowy: Bools, flaws: list[Flaw]
) -> None:
    """Takes out the days when a sensor left the clear sky or another source, and any steady drift."""
    values, grid = sensor[quantity], sun.grid
    array = next((array for inverter in system.inverters for array in inverter.arrays), None)

    def as_sensed(light: Light) -> Floats:
        if quantity is Quantity.GHI or not array or array.tilt is None or array.azimuth is None:
            return light.ghi
        return sun.with_nights(plane_irradiance(sun, light, sun.up, array.tilt, array.azimuth)[0])

    clear, known = as_sensed(clear_light(sun)), np.isfinite(values)
    bright = daily(clear, known) > 400
    share = ratio(daily(values), daily(clear, known))
    off = bright & ((share < 0.012) | ((share > 1.6) & (quantity is Quantity.GHI)))
    shaped = clear_shaped(values, clear, known) & (share > 0.45) & (sun.noon_elevation > 15)
    index = on_clear_days = np.where(shaped, daily_index(values, clear, known), np.nan)
    if second:
        other = as_sensed(second)
        index = daily_index(values, other, known)
        off |= bright & snowy & (index < -1.4) & (ratio(daily(other), daily(clear)) > 0.4)  # under snow
    index[off] = on_clear_days[off] = np.nan
    if np.isfinite(index).sum() >= 15:
        days = Days(
            grid.season, sun.noon_elevation, share, snowy, np.zeros(grid.days, dtype=np.int64), np.ones(grid.days)
        )
        levels = learn_levels(index, days, least=0.1, noise=0.08 if second else 0.03)
        off |= flags_of([(one.first, one.last) for one in levels.dips() + levels.rises()], grid.days)
        # Never against the second source, whose own error from year to year is as large as a drift.
        if abs(drift := yearly_change(on_clear_days, snowy)) > DRIFT:
            values = values * np.exp(-drift * np.arange(grid.days) / YEAR)[:, None]
            first = int(np.flatnonzero(np.isfinite(index))[0])
            flaws.append(
                Flaw(cause="sensor_drift", component=None, first=first * 24, last=grid.days * 24, size=100 * drift)
            )
    sensor[quantity] = np.where(off[:, None] & sun.up, np.nan, values)
    flaws += _off(off)


def without_blind_days(light: Light, output: Floats, model: Floats, sun: Sun, flaws: list[Flaw]) -> Light:
    """Takes out the days when the modules gave far more than the sensor saw: it was covered or failing."""
    index = daily_index(output, model, np.isfinite(output))
    # Snow and faults only lower the ratio, so its healthy level is near the top.
    usual = quantile(np.where(sun.noon_elevation > 15, index, np.nan), 0.7)
    real = daily(output) > 0.15 * quantile(daily(output), 0.95)
    blind = real & (index - usual > 0.6)
    if not blind.any() or blind.sum() > 0.25 * np.isfinite(index).sum():
        return light
    flaws += _off(blind)
    hide = np.where(blind[:, None] & sun.up, np.nan, 1)
    poa = None if light.poa_global is None else light.poa_global * hide
    return Light(light.ghi * hide, light.dni * hide, light.dhi * hide, poa)


def _off(days: Bools) -> list[Flaw]:
    spans = runs(days, bridge=2)
    return [Flaw(cause="sensor_off", component=None, first=a * 24, last=b * 24, size=days[a:b].sum()) for a, b in spans]
