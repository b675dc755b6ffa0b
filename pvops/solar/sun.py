"""Where the sun stands in each hour, and what it would give under a clear sky."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import DAY, HOUR, Bools, Floats
from pvops.solar.stats import read_only

LINKE_TURBIDITY = 2.5  # clean northern air, so that the clear sky is an upper envelope
MAX_ZENITH = 89.9  # degrees, while the sun is up
NIGHT_ELEVATION = -10  # degrees, given for every hour of the night
_BLOCK_DAYS = 512
_SPA = {"pressure": 1013.25, "temp": 12, "delta_t": 69, "atmos_refract": 0.5667}  # hPa, °C, s, degrees
_SECONDS_PER_DEGREE, _MINUTES_PER_DEGREE = 240, 4  # of hour angle


@dataclass(frozen=True, eq=False)
class Sun:
    """Arrays of days × 24. Angles are in degrees, in the middle of the part of the hour in which the sun is up."""

    times: HourlyIndex
    latitude: float
    elevation: Floats
    azimuth: Floats
    up: Bools
    dni_extra: Floats
    clearsky_ghi: Floats  # W/m² by Ineichen, as the hour's mean
    clearsky_dni: Floats
    clearsky_dhi: Floats
    noon_elevation: Floats  # one for each day

    def __post_init__(self) -> None:
        read_only(*(value for value in vars(self).values() if isinstance(value, np.ndarray)))

    @cached_property
    def direction(self) -> tuple[Floats, Floats, Floats]:
        """How far east, north and up a step towards the sun goes. All zero at night."""
        azimuth, height = np.radians(self.azimuth[self.up]), np.sin(np.radians(self.elevation[self.up]))
        level = np.sqrt(1 - height**2)
        east, north, up = map(self.with_nights, (level * np.sin(azimuth), level * np.cos(azimuth), height))
        read_only(east, north, up)
        return east, north, up

    def with_nights(self, by_day: Floats) -> Floats:
        """Days × 24 from a value for each hour in which the sun is up, with zero in the others."""
        hours = np.zeros(self.times.shape)
        hours[self.up] = by_day
        return hours


@lru_cache(maxsize=64)
def _orbit(block: int) -> tuple[Floats, Floats, Floats]:
    """Midnights, with the declination and the equation of time, which are the same for every place."""
    from pvlib import spa  # here, since pvlib takes seconds to import and `pvops model` seldom needs it

    midnights = np.arange(block * _BLOCK_DAYS * DAY, (block + 1) * _BLOCK_DAYS * DAY, DAY, dtype=np.float64)
    # Seen from the North Pole, the sun's elevation is its declination.
    position = spa.solar_position(midnights, 90, 0, 0, **_SPA)
    _, _, _, elevation, _, equation_of_time = position
    return midnights, np.radians(elevation), equation_of_time


@lru_cache(maxsize=4)
def sun_over(latitude: float, longitude: float, times: HourlyIndex) -> Sun:
    """Runs pvlib's SPA once a day and interpolates: within 0.02° of running it every hour, and far quicker."""
    from pvlib import atmosphere, clearsky, irradiance, solarposition

    blocks = range(times.origin // DAY // _BLOCK_DAYS, (times.end // DAY + 1) // _BLOCK_DAYS + 1)
    days, declinations, equation = (np.concatenate(part) for part in zip(*map(_orbit, blocks), strict=True))
    middle = (times.origin + HOUR * (np.arange(times.days * 24) + 1 / 2)).reshape(times.shape)
    declination, phi = np.interp(middle, days, declinations), np.radians(latitude)
    equation_of_time = np.interp(middle, days, equation) / _MINUTES_PER_DEGREE
    solar_time = (middle % DAY) / _SECONDS_PER_DEGREE + longitude + equation_of_time
    hour_angle = np.radians(solar_time % 360 - 180)

    sunset = np.arccos(np.clip(-np.tan(phi) * np.tan(declination), -1, 1))
    sunset[sunset >= np.pi] = 2 * np.pi  # midnight sun
    first, last = np.maximum(hour_angle - np.pi / 24, -sunset), np.minimum(hour_angle + np.pi / 24, sunset)
    up = last > first
    lit, hour_angle, noon = ((last - first) * 12 / np.pi)[up], ((first + last) / 2)[up], declination[:, 12]
    hour_angle = (hour_angle + np.pi) % (2 * np.pi) - np.pi
    zenith = solarposition.solar_zenith_analytical(phi, hour_angle, declination[up])
    azimuth = solarposition.solar_azimuth_analytical(phi, hour_angle, declination[up], zenith)
    zenith = np.minimum(np.degrees(zenith), MAX_ZENITH)

    day_of_year = (times.dates - times.dates.astype("datetime64[Y]")).astype(int) + 1
    extra = np.broadcast_to(irradiance.get_extra_radiation(day_of_year)[:, None], times.shape)
    clear = clearsky.ineichen(zenith, atmosphere.get_relative_airmass(zenith), LINKE_TURBIDITY, dni_extra=extra[up])

    def by_day(values: Floats, night: float = 0) -> Floats:
        whole = np.full(times.shape, night, dtype=float)
        whole[up] = values
        return whole

    return Sun(
        times=times,
        latitude=latitude,
        elevation=by_day(90 - zenith, night=NIGHT_ELEVATION),
        azimuth=by_day(np.degrees(azimuth)),
        up=up,
        dni_extra=extra,
        clearsky_ghi=by_day(clear["ghi"] * lit),
        clearsky_dni=by_day(clear["dni"] * lit),
        clearsky_dhi=by_day(clear["dhi"] * lit),
        noon_elevation=90 - np.abs(latitude - np.degrees(noon)),
    )
