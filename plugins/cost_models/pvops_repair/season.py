"""How a healthy system's output is spread over the year."""

from collections.abc import Sequence

import numpy as np

from pvops.sdk import Hours
from pvops.solar.hourly import HourlyIndex, daily
from pvops.solar.modelled import poa_irradiance
from pvops.solar.series import Floats, Ints
from pvops.solar.sun import sun_over
from pvops.solar.weather import clearsky_irradiance

MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTH_OF_DAY = np.repeat(np.arange(12), MONTH_DAYS)
LEAST_DAYS = 10  # of each month, before a system's own history is trusted
_COMMON_YEAR = HourlyIndex(1672531200, 365, "UTC")  # 2023


def day_of_year(dates: np.ndarray) -> Ints:
    """0 to 364; a leap year's last day counts twice."""
    return np.minimum((dates - dates.astype("datetime64[Y]")).astype(np.int64), 364)


def daily_shares(latitude: float, tilt: float, azimuth: float | None) -> Floats:
    """Each day's share of the year's output: the clear sky on the modules, with more cloud when the sun is low."""
    sun = sun_over(latitude, 0.0, _COMMON_YEAR)
    facing = (180 if latitude >= 0 else 0) if azimuth is None else azimuth
    light = np.zeros(_COMMON_YEAR.shape)
    light[sun.up] = poa_irradiance(sun, clearsky_irradiance(sun), sun.up, tilt, facing)[1]
    output = daily(light) * (1 + np.sin(np.radians(sun.noon_elevation)))
    return output / output.sum()


def scaled_to_months(shares: Floats, monthly_kwh: Sequence[float]) -> Floats:
    """Daily kWh that add up to each month's."""
    weights = shares + 1e-9  # a month without sun is spread evenly
    return weights * (np.asarray(monthly_kwh) / np.bincount(MONTH_OF_DAY, weights))[MONTH_OF_DAY]


def monthly_output(hours: Hours, *, less_snow: bool) -> list[float] | None:
    """A usual year's kWh by month, or None until every month has been seen.

    A fault loses nothing while snow covers the modules anyway, hence `less_snow`.
    """
    kwh = hours.expected.sum(axis=1)
    if less_snow and "snow" in hours.losses:
        kwh = np.maximum(kwh - daily(hours.losses["snow"]), 0)
    known = np.isfinite(kwh)
    months = MONTH_OF_DAY[day_of_year(hours.times.dates)][known]
    days = np.bincount(months, minlength=12)
    if days.min() < LEAST_DAYS or not kwh[known].any():
        return None
    return (np.bincount(months, kwh[known]) / days * MONTH_DAYS).round(1).tolist()
