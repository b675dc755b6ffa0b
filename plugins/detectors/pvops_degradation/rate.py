"""Chooses the basis and the days from which a system's year-on-year rate is taken."""

import numpy as np

from pvops.sdk import Basis, Degradation, Subsystem, SystemData
from pvops.solar.baseline import days_in
from pvops.solar.comparison import Comparison
from pvops.solar.hourly import count, daily
from pvops.solar.modelled import AGEING_PER_YEAR
from pvops.solar.series import YEAR, Floats, Ints
from pvops_degradation.thresholds import DegradationThresholds
from pvops_degradation.year_on_year import a_year_apart, median_rate, whole_years_apart, yearly_changes


def estimate(data: SystemData, limits: DegradationThresholds) -> tuple[Degradation, Basis] | None:
    """By the best basis that spans two years. A pair never mixes two bases, or two sets of equipment."""
    sensor_drifts = any(flag.cause == "sensor_drift" for flag in data.quality_flags)
    for basis in Basis:
        comparisons = [
            (subsystem, comparison)
            for subsystem in data.subsystems
            for comparison in subsystem.comparisons
            if comparison.basis is basis and not comparison.siblings
        ]
        if not comparisons or (basis is Basis.SENSOR and sensor_drifts):
            continue
        pairs = [_pairs(data, subsystem, comparison, limits) for subsystem, comparison in comparisons]
        paired_days, changes = (np.concatenate(part) for part in zip(*pairs, strict=True))
        compared = [daily(one.reference, subsystem.data_coverage > 0) > 0 for subsystem, one in comparisons]
        if is_long_enough(np.flatnonzero(np.any(compared, axis=0)), paired_days, data.system.latitude, limits):
            return median_rate(paired_days, changes, limits.yearly_error.of(basis), limits), basis
    return None


def is_long_enough(compared_days: Ints, paired_days: Ints, latitude: float, limits: DegradationThresholds) -> bool:
    """Whether the record spans two years, and the pairs more than half of the seasons."""
    min_days = limits.min_record_days - (limits.polar_night_days if abs(latitude) > limits.polar_latitude else 0)
    if len(np.unique(paired_days)) < limits.min_paired_days:
        return False
    return bool(np.ptp(compared_days) >= min_days and np.ptp(paired_days) > YEAR / 2)


def _pairs(
    data: SystemData, subsystem: Subsystem, comparison: Comparison, limits: DegradationThresholds
) -> tuple[Ints, Floats]:
    """The later day of each pair, and its change in per cent a year."""
    index = _performance_index(data, subsystem, comparison, limits)
    days = np.flatnonzero(np.isfinite(index))
    if len(days) < 2 * limits.min_paired_days:
        return days[:0], index[:0]
    if comparison.basis is Basis.CLEAR_SKY:
        later, earlier = whole_years_apart(days, limits.clear_anniversary_days)
    else:
        later, earlier = a_year_apart(days, limits.anniversary_days)
    epoch = comparison.baseline.conditions.epoch
    same_equipment = epoch[later] == epoch[earlier]
    later, earlier = later[same_equipment], earlier[same_equipment]
    return later, yearly_changes(index, later, earlier)


def _performance_index(
    data: SystemData, subsystem: Subsystem, comparison: Comparison, limits: DegradationThresholds
) -> Floats:
    """For each day, without the season and with all ageing. NaN on days of trouble or poor light."""
    baseline, days = comparison.baseline, data.times.days
    # The reference itself ages at the usual rate, which is put back.
    index = np.exp(baseline.residual + baseline.ageing) * (1 - AGEING_PER_YEAR) ** (np.arange(days) / YEAR)
    troubled = (count((subsystem.claimed != 0) | subsystem.explained) > 0) | days_in(baseline.rises(), days)
    if np.isfinite(data.weather.snowfall).any():
        troubled |= subsystem.conditions.snowy
    usable = ~troubled & (subsystem.conditions.noon_elevation >= limits.min_noon)
    usable &= np.abs(baseline.residual) < limits.max_residual
    if comparison.basis is not Basis.CLEAR_SKY:
        usable &= baseline.conditions.clearsky_index > limits.min_clearsky_index
    return np.where(usable, index, np.nan)
