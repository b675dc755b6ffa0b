"""The light and warmth that reach a place."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from pvops.solar.series import Floats, Quantity, Series
from pvops.solar.stats import first_known
from pvops.solar.sun import Sun

LIGHT = (Quantity.GHI, Quantity.DNI, Quantity.DHI, Quantity.POA_GLOBAL)
Hourly = dict[Quantity, Floats]


class Basis(StrEnum):
    """What an expectation rests on, best first."""

    SENSOR = "sensor"
    WEATHER_SERVICE = "weather_service"
    NEIGHBOURS = "neighbours"
    CLEAR_SKY = "clear_sky"


@dataclass(frozen=True, eq=False)
class Light:
    """Irradiance in W/m², as arrays of days × 24. NaN where it is not known."""

    ghi: Floats
    dni: Floats
    dhi: Floats
    poa_global: Floats | None = None  # measured in the plane of the modules


@dataclass(frozen=True, eq=False)
class Air:
    """Arrays of days × 24, in pvlib's units. NaN where not known."""

    temp_air: Floats
    temp_module: Floats
    wind_speed: Floats
    snowfall: Floats
    snow_depth: Floats
    usual_temp: Floats  # a guess from latitude and season, for hours without a thermometer

    @cached_property
    def temp_or_usual(self) -> Floats:
        return first_known((self.temp_air, self.usual_temp), self.temp_air.shape)


def on_grid(sun: Sun, series: Iterable[Series]) -> Hourly:
    """The weather series by the hour. Daily irradiance is spread as the clear sky's is; nights are dark."""
    hourly = {}
    for one in series:
        if one.quantity.is_weather and len(one):
            values = sun.grid.mean(one, sun.ghi if one.quantity in LIGHT else None)
            hourly[one.quantity] = np.where(sun.up, np.maximum(values, 0), 0) if one.quantity in LIGHT else values
    return hourly


def dni_limit(elevation: Floats) -> Floats:
    """The most direct light there can be at a solar elevation (Huuki et al., equations 3 and 4).

    Dividing by the cosine of a low sun turns small errors into huge beams, and northern suns are often low.
    """
    return np.where(elevation > 0.5, 949 - 851 * np.exp(-0.109 * elevation), 0)


def clear_light(sun: Sun) -> Light:
    return Light(sun.ghi, sun.dni, sun.dhi)


def light_from(sun: Sun, hourly: Hourly) -> Light | None:
    """Completes whichever of GHI, DNI and DHI are known. None if the weather holds no irradiance."""
    from pvlib import irradiance  # here, since pvlib takes seconds to import and `pvops model` seldom needs it

    unknown = np.where(sun.up, np.nan, 0)
    ghi, dni, dhi = (hourly.get(quantity, unknown) for quantity in LIGHT[:3])
    height = np.maximum(sun.direction[2], np.sin(np.radians(0.1)))
    ghi = np.where(np.isnan(ghi), dhi + dni * height, ghi)
    if not np.isfinite(ghi[sun.up]).any() and Quantity.POA_GLOBAL not in hourly:
        return None
    derived = (ghi - dhi) / height
    if (bare := np.isnan(derived) & np.isnan(dni) & np.isfinite(ghi)).any():
        day = np.broadcast_to(172 + sun.grid.season[:, None] * 365.2422 / (2 * np.pi), bare.shape)[bare] % 365.2422
        derived[bare] = irradiance.erbs(ghi[bare], 90 - sun.elevation[bare], day)["dni"]
    dni = np.where(np.isnan(dni), np.clip(derived, 0, dni_limit(sun.elevation)), dni)
    return Light(ghi, dni, np.maximum(ghi - dni * height, 0), hourly.get(Quantity.POA_GLOBAL))


def air_from(sun: Sun, *sources: Hourly) -> Air:
    """Each hour's values from the first source that has them."""

    def first(quantity: Quantity) -> Floats:
        return first_known((source[quantity] for source in sources if quantity in source), sun.grid.shape)

    # A rough fit to lowland normals: 9 °C at 50°, 2 °C at 70°, warmest a month after midsummer.
    latitude = abs(sun.latitude)
    mean = np.interp(latitude, [0, 20, 40, 50, 70, 90], [27, 25, 12, 9, 2, -15])
    swing = np.sign(sun.latitude) * np.interp(latitude, [0, 40], [0, 10])
    usual = np.broadcast_to((mean + swing * np.cos(sun.grid.season - 0.52))[:, None], sun.grid.shape)
    wanted = (Quantity.TEMP_AIR, Quantity.TEMP_MODULE, Quantity.WIND_SPEED, Quantity.SNOWFALL, Quantity.SNOW_DEPTH)
    temp_air, temp_module, wind_speed, snowfall, snow_depth = map(first, wanted)
    return Air(temp_air, temp_module, wind_speed, snowfall, snow_depth, usual)
