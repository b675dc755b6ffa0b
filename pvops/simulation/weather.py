"""Made-up hourly weather with the statistics of the Nordic lowlands, from 58 to 70° N."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.random import Generator
from pvlib import clearsky
from scipy.signal import lfilter
from scipy.special import expit

from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import Floats, Quantity
from pvops.solar.sun import Sun, sun_over
from pvops.solar.weather import Hourly

MELT = 0.09  # cm of snow an hour for each degree above freezing
SETTLING = 0.9989  # of the depth, each hour


@dataclass(frozen=True, eq=False)
class Weather:
    """Arrays of days × 24, shared by every system in a cell and so never written to."""

    sun: Sun
    true: Hourly
    service: Hourly  # as a weather model has it: right about the season, often wrong about the hour
    broken: Floats  # 0 under a clear or closed sky, 1 where passing clouds make neighbours differ most


def cell_of(latitude: float, longitude: float) -> tuple[float, float]:
    """The middle of the cell, a tenth of a degree each way, whose systems share their weather."""
    return round(latitude, 1), round(longitude, 1)


def persistent(rng: Generator, shape: tuple[int, int], hours: float) -> Floats:
    """Standard normal noise that remembers itself for about so many hours."""
    keep = np.exp(-1 / hours)
    shocks = rng.standard_normal(shape[0] * shape[1])
    shocks[1:] *= np.sqrt(1 - keep**2)
    return lfilter([1], [1, -keep], shocks).reshape(shape)


@lru_cache(maxsize=4)
def weather_in(cell: tuple[float, float], times: HourlyIndex, seed: int) -> Weather:
    latitude, longitude = cell
    rng = np.random.default_rng([seed, round((latitude + 90) * 10), round((longitude + 180) * 10)])
    sun, summer = sun_over(latitude, longitude, times), np.cos(times.season)[:, None]

    def noise(hours: float) -> Floats:
        return persistent(rng, times.shape, hours)

    fair = 0.3 * noise(400) + 0.8 * noise(30) + 0.52 * noise(3) - 0.42 + 0.25 * summer - 0.02 * (latitude - 60)
    clear = _clear_sky(sun, aerosol=0.06 * np.exp(0.4 * noise(72)), water=1.2 + 0.7 * summer)
    warm, hour = np.cos(times.season - 0.52)[:, None], np.cos((np.arange(24) - 14) * np.pi / 12)
    temp = 7.2 - 0.42 * (latitude - 58) + rng.normal(0, 0.6) + 9.3 * warm + (3.2 - warm) * noise(110)
    temp += (2 + 1.6 * summer) * (0.5 + expit(2 * fair)) * hour + 1.5 * summer * np.tanh(fair + 0.4)
    wind = 3 * np.exp(0.5 * noise(12) - 0.1 * fair - 0.1 * summer - 0.15)
    rain = 0.6 * np.maximum(0.7 * noise(5) - fair - 1.55, 0)  # mm an hour
    true = _sky(sun, clear, fair) | _air(temp, wind, rain)

    forecast = fair + 0.27 * noise(20) + 0.33 * noise(2.5) + 0.04 * noise(1500) + rng.normal(0.03, 0.05)
    service = _sky(sun, clear, forecast) | _air(
        temp + 1.1 * noise(10), wind * np.exp(0.25 * noise(6)), rain * np.exp(0.5 * noise(10) - 0.12)
    )
    for values in (*true.values(), *service.values()):
        values.flags.writeable = False
    return Weather(sun, true, service, 4 * _sunshine(fair) * (1 - _sunshine(fair)))


def spot_prices(weather: Weather) -> Floats:
    """Sun and wind push the price down, and below zero in the brightest hours, most often at weekends."""
    weekend = ~np.is_busday(weather.sun.times.dates)[:, None]
    return 0.9 - 0.3 * weekend - weather.service[Quantity.GHI] / 1000 - 0.04 * weather.true[Quantity.WIND_SPEED]


def _clear_sky(sun: Sun, aerosol: Floats, water: Floats) -> tuple[Floats, Floats]:
    """DNI and DHI by the Solis model, where the analysis uses Ineichen's."""
    dni, dhi, up = np.zeros(sun.times.shape), np.zeros(sun.times.shape), sun.up
    clear = clearsky.simplified_solis(
        sun.elevation[up], aerosol[up], np.broadcast_to(water, up.shape)[up], dni_extra=sun.dni_extra[up]
    )
    dni[up], dhi[up] = clear["dni"], clear["dhi"]
    return dni, dhi


def _sunshine(fair: Floats) -> Floats:
    """The share of the hour in which the sun is free of cloud."""
    return np.clip(1.1 * expit(3.2 * fair) - 0.06, 0, 1)


def _sky(sun: Sun, clear: tuple[Floats, Floats], fair: Floats) -> Hourly:
    height, sunshine = np.sin(np.radians(np.maximum(sun.elevation, 0))), _sunshine(fair)
    through_cloud = (0.08 + 0.5 * expit(1.6 * fair + 1.3)) * (clear[0] * height + clear[1])
    dni, dhi = clear[0] * sunshine, clear[1] * sunshine + through_cloud * (1 - sunshine)
    return {Quantity.GHI: dni * height + dhi, Quantity.DNI: dni, Quantity.DHI: dhi}


def _air(temp: Floats, wind: Floats, rain: Floats) -> Hourly:
    snowfall = rain * np.clip((1.2 - temp) / 1.5, 0, 1)  # a millimetre of water is a centimetre of snow
    depth, depths = 0.0, []
    for change in (snowfall - MELT * np.maximum(temp, 0)).ravel().tolist():
        depth = depth * SETTLING + change
        if depth < 0:
            depth = 0.0
        depths.append(depth)
    return {
        Quantity.TEMP_AIR: temp,
        Quantity.WIND_SPEED: wind,
        Quantity.SNOWFALL: snowfall,
        Quantity.PRECIPITATION: rain,
        Quantity.SNOW_DEPTH: np.reshape(depths, temp.shape),
    }
