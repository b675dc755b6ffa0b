"""When snow can lie on the modules."""

import numpy as np

from pvops.solar.grid import count, daily, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, recent
from pvops.solar.weather import Air

FROST = 1.5  # °C; modules under a night sky are colder than the air
SNOW_SEASON = 7.0  # °C; the usual daily mean under which snow is possible
MELTING_DEGREE_DAYS = 14  # above FROST; clears any roof


def snow_possible(air: Air) -> Bools:
    """For each day, by the best evidence there is: snow data, then temperature, then the season."""
    mean = ratio(daily(air.temp_air), count(np.isfinite(air.temp_air)))
    frost = count(air.temp_air <= FROST) > 0
    season = air.usual_temp[:, 0] < SNOW_SEASON
    cold = np.where(np.isnan(mean), season, _unmelted(frost & (mean < 6), mean) | recent(frost, 1))
    fell, lies = daily(air.snowfall) >= 0.3, count(air.snow_depth >= 0.5) > 0
    has_fall, has_depth = np.isfinite(air.snowfall).any(axis=1), np.isfinite(air.snow_depth).any(axis=1)
    by_fall = np.where(
        has_depth, recent(fell, 3), _unmelted(fell, np.where(np.isnan(mean), air.usual_temp[:, 0], mean))
    )
    return np.where(has_fall | has_depth, by_fall | recent(lies, 2), cold)


def _unmelted(snowed: Bools, mean_temp: Floats) -> Bools:
    """The days from each `snowed` until enough warmth has passed."""
    warmth = np.cumsum(filled(mean_temp - FROST).clip(min=0))
    at_last_snow = np.maximum.accumulate(np.where(snowed, warmth, -np.inf))
    return warmth - at_last_snow < MELTING_DEGREE_DAYS
