"""The irradiance and other weather at a place, by the hour."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from pvops.solar.hourly import SOLSTICE_DAY, TROPICAL_YEAR
from pvops.solar.series import Floats, Quantity, Series
from pvops.solar.stats import first_known, frozen
from pvops.solar.sun import MAX_ZENITH, Sun

IRRADIANCES = (Quantity.GHI, Quantity.DNI, Quantity.DHI, Quantity.POA_GLOBAL)
Hourly = dict[Quantity, Floats]

# The most DNI at an elevation h over 0.5° is 949 − 851 × exp(−0.109 h) W/m² (Huuki et al., equations 3 and 4).
_DNI_LIMIT = 0.5, 949, 851, 0.109
# A rough fit to lowland normals, by latitude: the yearly mean and the swing about it, in °C.
_MEAN_TEMP = (0, 20, 40, 50, 70, 90), (27, 25, 12, 9, 2, -15)
_TEMP_SWING = (0, 40), (0, 10)
_WARMTH_LAG = 0.52  # radians of the year: a month after midsummer


class Basis(StrEnum):
    """What an expectation rests on, best first."""

    SENSOR = "sensor"
    WEATHER_SERVICE = "weather_service"
    NEIGHBOURS = "neighbours"
    CLEAR_SKY = "clear_sky"


@dataclass(frozen=True, eq=False)
class Irradiance:
    """W/m², as arrays of days × 24. NaN where it is not known."""

    ghi: Floats
    dni: Floats
    dhi: Floats
    poa_global: Floats | None = None  # measured in the plane of the modules


@dataclass(frozen=True, eq=False)
class Weather:
    """All but the irradiance, as arrays of days × 24. NaN where not known."""

    temp_air: Floats  # °C
    temp_module: Floats  # °C
    wind_speed: Floats  # m/s
    snowfall: Floats  # cm in the hour
    snow_depth: Floats  # cm
    usual_temp: Floats  # °C, guessed from latitude and season, for hours without a thermometer
    precipitation: Floats | None = None  # mm in the hour

    @cached_property
    def temp_or_usual(self) -> Floats:
        return frozen(first_known((self.temp_air, self.usual_temp), self.temp_air.shape))


def hourly_weather(sun: Sun, series: Iterable[Series]) -> Hourly:
    """The weather series by the hour. Daily irradiance is spread as the clear sky's is; nights are dark."""
    hourly = {}
    for one in series:
        if one.quantity in IRRADIANCES and len(one):
            hourly[one.quantity] = np.where(sun.up, np.maximum(sun.times.mean(one, sun.clearsky_ghi), 0), 0)
        elif one.quantity.is_weather and len(one):
            hourly[one.quantity] = sun.times.mean(one)
    return hourly


def dni_limit(elevation: Floats) -> Floats:
    """The most DNI that there can be at a solar elevation.

    Dividing by the cosine of a low sun's zenith turns small errors into huge beams, and northern suns are often low.
    """
    min_elevation, top, span, rate = _DNI_LIMIT
    return np.where(elevation > min_elevation, top - span * np.exp(-rate * elevation), 0)


def clearsky_irradiance(sun: Sun) -> Irradiance:
    return Irradiance(sun.clearsky_ghi, sun.clearsky_dni, sun.clearsky_dhi)


def complete_irradiance(sun: Sun, hourly: Hourly) -> Irradiance | None:
    """GHI, DNI and DHI from any two of them, or by Erbs from GHI alone. None if the weather holds no irradiance."""
    from pvlib import irradiance  # here, since pvlib takes seconds to import and `pvops model` seldom needs it

    unknown = np.where(sun.up, np.nan, 0)
    ghi, dni, dhi = (hourly.get(quantity, unknown) for quantity in (Quantity.GHI, Quantity.DNI, Quantity.DHI))
    cos_zenith = np.maximum(sun.direction[2], np.cos(np.radians(MAX_ZENITH)))
    ghi = np.where(np.isnan(ghi), dhi + dni * cos_zenith, ghi)
    if not np.isfinite(ghi[sun.up]).any() and Quantity.POA_GLOBAL not in hourly:
        return None
    derived = (ghi - dhi) / cos_zenith
    if (only_ghi := np.isnan(derived) & np.isnan(dni) & np.isfinite(ghi)).any():
        day_of_year = (round(SOLSTICE_DAY) + sun.times.season * TROPICAL_YEAR / (2 * np.pi)) % TROPICAL_YEAR
        days = np.nonzero(only_ghi)[0]
        derived[only_ghi] = irradiance.erbs(ghi[only_ghi], 90 - sun.elevation[only_ghi], day_of_year[days])["dni"]
    dni = np.where(np.isnan(dni), np.clip(derived, 0, dni_limit(sun.elevation)), dni)
    return Irradiance(ghi, dni, np.maximum(ghi - dni * cos_zenith, 0), hourly.get(Quantity.POA_GLOBAL))


def usual_temp(latitude: float, season: Floats) -> Floats:
    """The daily mean in °C, guessed from the latitude and the angle through the year."""
    mean, swing = (np.interp(abs(latitude), *table) for table in (_MEAN_TEMP, _TEMP_SWING))
    return mean + np.sign(latitude) * swing * np.cos(season - _WARMTH_LAG)


def weather_from(sun: Sun, *sources: Hourly) -> Weather:
    """Each hour's values from the first source that has them."""

    def first(quantity: Quantity) -> Floats:
        return first_known((source[quantity] for source in sources if quantity in source), sun.times.shape)

    usual = usual_temp(sun.latitude, sun.times.season)
    return Weather(
        temp_air=first(Quantity.TEMP_AIR),
        temp_module=first(Quantity.TEMP_MODULE),
        wind_speed=first(Quantity.WIND_SPEED),
        snowfall=first(Quantity.SNOWFALL),
        snow_depth=first(Quantity.SNOW_DEPTH),
        precipitation=first(Quantity.PRECIPITATION),
        usual_temp=np.broadcast_to(usual[:, None], sun.times.shape),
    )
