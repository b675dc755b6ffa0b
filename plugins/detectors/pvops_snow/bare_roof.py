"""What a subsystem would have given with no snow on it."""

import numpy as np

from pvops.sdk import Basis, Subsystem
from pvops.solar.hourly import daily, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, quantile
from pvops_snow.thresholds import BareRoofThresholds


def bare_output(subsystem: Subsystem, limits: BareRoofThresholds) -> tuple[Floats, Bools]:
    """kWh in each hour, and the days for which weather tells it."""
    weather_hours = np.isfinite(subsystem.modelled) & ~subsystem.rests_on(Basis.CLEAR_SKY)[:, None]
    clearsky = subsystem.modelled_clearsky
    has_weather = daily(clearsky, weather_hours) > limits.min_weather_coverage * daily(clearsky)
    measured = daily(subsystem.measured)
    # A few days, all in winter, have nothing but snow to be calibrated on.
    if (~subsystem.conditions.snowy & (measured > 0)).sum() < limits.min_bare_days and has_weather.any():
        index = ratio(measured, daily(subsystem.modelled * subsystem.data_coverage))
        scale = best_days_scale(index[has_weather], limits, rated=subsystem.rated)
        return np.where(weather_hours, subsystem.modelled * scale, subsystem.healthy), has_weather
    # The other inverters lie under the same snow, so they cannot say that nothing is lost.
    seasonal_mean = subsystem.envelope.kwh * subsystem.envelope.mean_clearsky_index[:, None]
    return np.where(has_weather[:, None], subsystem.healthy, seasonal_mean), has_weather


def best_days_scale(performance_index: Floats, limits: BareRoofThresholds, *, rated: bool) -> float:
    """The factor on the uncalibrated model. With a size on record it stays near 1, since all days may have snow."""
    best = quantile(performance_index, limits.best_day_quantile)
    return float(filled(np.clip(best, *limits.rated_scale) if rated else best, 1))
