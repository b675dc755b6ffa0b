"""The daily performance index that a rate is taken from."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pvops.sdk import Basis, Subsystem, SystemData
from pvops.solar.baseline import days_in
from pvops.solar.comparison import Comparison
from pvops.solar.hourly import count, daily, ratio
from pvops.solar.modelled import AGEING_PER_YEAR
from pvops.solar.series import YEAR, Bools, Floats
from pvops.solar.stats import quantile, quantile_down
from pvops_degradation.thresholds import DegradationThresholds, FilterThresholds


def performance_index(
    data: SystemData, subsystem: Subsystem, comparison: Comparison, limits: DegradationThresholds
) -> Floats:
    """For each day, with all ageing in it. NaN on days of trouble or poor light."""
    baseline, days = comparison.baseline, data.times.days
    dirty = _soiled_days(data, subsystem)
    output = subsystem.measured + subsystem.claimed * dirty[:, None]
    troubled = count((subsystem.claimed != 0) & ~dirty[:, None] | subsystem.explained) > 0
    troubled |= days_in(baseline.rises(), days) & ~dirty
    if np.isfinite(data.weather.snowfall).any():
        troubled |= subsystem.conditions.snowy
    usable = ~troubled & (subsystem.conditions.noon_elevation >= limits.min_noon)
    if comparison.basis is Basis.SENSOR and subsystem.conditions.hourly.all():
        index = _by_good_hours(subsystem, comparison, output, usable, limits.filters)
    else:
        residual = comparison.residual(output)
        usable &= np.abs(residual) < limits.max_residual
        if comparison.basis is not Basis.CLEAR_SKY:
            usable &= baseline.conditions.clearsky_index > limits.min_clearsky_index
        index = np.where(usable, np.exp(residual + baseline.ageing), np.nan)
    # The reference itself ages at the usual rate, which is put back.
    return index * (1 - AGEING_PER_YEAR) ** (np.arange(days) / YEAR)


def _soiled_days(data: SystemData, subsystem: Subsystem) -> Bools:
    """Dirt can lie for most of a year, so its loss is given back, and its days are kept."""
    dirty = np.zeros(data.times.days, dtype=bool)
    for finding in data.findings:
        if finding.kind == "soiling" and subsystem in data.subsystems_of(finding.component):
            dirty |= data.times.during(finding.start, finding.end)
    return dirty


def _by_good_hours(
    subsystem: Subsystem, comparison: Comparison, output: Floats, usable: Bools, limits: FilterThresholds
) -> Floats:
    """As in RdTools' sensor workflow: unclipped hours of good light, weighted by it, and no odd days."""
    hours = comparison.usable & ~subsystem.clipped & usable[:, None] & np.isfinite(comparison.reference)
    hours &= subsystem.modelled > limits.min_output * subsystem.kwp
    index = ratio(daily(output, hours), daily(subsystem.modelled, hours))
    return np.where(is_like_its_neighbours(index, limits), index, np.nan)


def is_like_its_neighbours(index: Floats, limits: FilterThresholds) -> Bools:
    """The days near the median of the week before or of the week after, so that a step is kept and a spike is not."""
    reach = limits.window_days
    windows = sliding_window_view(np.pad(index, reach, constant_values=np.nan), reach + 1).T
    medians = np.where(np.isfinite(windows).sum(axis=0) >= limits.min_days, quantile_down(windows), np.nan)
    off = np.minimum(np.abs(index - medians[:-reach]), np.abs(index - medians[reach:]))
    return ~(off >= limits.max_deviation * quantile(index, limits.top_quantile))
