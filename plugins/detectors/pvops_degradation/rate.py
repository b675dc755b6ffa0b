"""Chooses the basis and the days from which a system's year-on-year rate is taken."""

import numpy as np

from pvops.sdk import Basis, Degradation, Subsystem, SystemData
from pvops.solar.comparison import Comparison
from pvops.solar.hourly import daily
from pvops.solar.series import YEAR, Bools, Floats, Ints
from pvops.solar.stats import runs
from pvops_degradation.daily_index import performance_index
from pvops_degradation.steps import step_days
from pvops_degradation.thresholds import DegradationThresholds
from pvops_degradation.year_on_year import (
    a_year_apart,
    about_a_year_apart,
    median_rate,
    whole_years_apart,
    yearly_changes,
)


def estimate(data: SystemData, limits: DegradationThresholds) -> tuple[Degradation, Basis] | None:
    """By the best basis that spans two years. A pair never mixes two bases or meters, and never straddles a step."""
    sensor_drifts = any(flag.cause == "sensor_drift" for flag in data.quality_flags)
    steps: dict[Subsystem, list[int]] = {subsystem: [] for subsystem in data.subsystems}
    for basis in Basis:
        comparisons = [
            (subsystem, comparison)
            for subsystem in data.subsystems
            for comparison in subsystem.comparisons
            if comparison.basis is basis and not comparison.siblings
        ]
        compared = [daily(one.reference, subsystem.data_coverage > 0) > 0 for subsystem, one in comparisons]
        if np.sum(compared) == 0 or (basis is Basis.SENSOR and sensor_drifts):
            continue
        pairs = []
        for subsystem, comparison in comparisons:
            index = performance_index(data, subsystem, comparison, limits)
            # What a better basis has shown holds for a poorer one, which might miss it.
            steps[subsystem] += _steps(subsystem, comparison, index, steps[subsystem], limits)
            levels = _by_meter(_epochs(comparison, steps[subsystem]), subsystem)
            pairs.append(_pairs(index, levels, steps[subsystem], basis, limits))
        paired_days, changes = (np.concatenate(part) for part in zip(*pairs, strict=True))
        if is_long_enough(np.flatnonzero(np.any(compared, axis=0)), paired_days, data.system.latitude, limits):
            rate = median_rate(paired_days, changes, limits.yearly_error.of(basis), limits)
            # Modules do not improve, so a sure and large gain is a step that was not found.
            return (rate, basis) if rate.low <= limits.max_gain else None
    return None


def is_long_enough(compared_days: Ints, paired_days: Ints, latitude: float, limits: DegradationThresholds) -> bool:
    """Whether the record spans two years, and the pairs more than half of the seasons."""
    min_days = limits.min_record_days - (limits.polar_night_days if abs(latitude) > limits.polar_latitude else 0)
    if len(np.unique(paired_days)) < limits.min_paired_days:
        return False
    return bool(np.ptp(compared_days) >= min_days and np.ptp(paired_days) > YEAR / 2)


def _epochs(comparison: Comparison, steps: list[int]) -> Ints:
    """Counts up at each recorded change, and at each step."""
    recorded = comparison.baseline.conditions.epoch
    return recorded + np.searchsorted(sorted(steps), np.arange(len(recorded)), side="right")


def _by_meter(epoch: Ints, subsystem: Subsystem) -> Ints:
    """Split further: two meters never quite agree, and a monthly total holds the poor days that are left out."""
    borrowed = np.zeros(len(epoch)) if subsystem.borrowed is None else subsystem.borrowed
    kinds = np.column_stack([epoch, subsystem.conditions.interval_days > 1, borrowed])
    return np.unique(kinds, axis=0, return_inverse=True)[1].ravel()


def _steps(
    subsystem: Subsystem, comparison: Comparison, index: Floats, known: list[int], limits: DegradationThresholds
) -> list[int]:
    min_step = limits.steps.min_size * limits.yearly_error.of(comparison.basis) / 100
    sigma, epoch = comparison.baseline.sigma, _epochs(comparison, known)
    return step_days(
        np.log(index), sigma, subsystem.conditions.season, epoch, _repaired(subsystem, limits), min_step, limits.steps
    )


def _repaired(subsystem: Subsystem, limits: DegradationThresholds) -> Bools:
    """The last day of each long time with next to no output, outside the season of snow."""
    idle = daily(subsystem.measured) <= limits.steps.idle * daily(subsystem.healthy)
    repaired = np.zeros(len(idle), dtype=bool)
    for first, last in runs(idle):
        repaired[last - 1] = (~subsystem.conditions.snowy[first:last]).sum() >= limits.steps.repair_days
    return repaired


def _pairs(
    index: Floats, epoch: Ints, steps: list[int], basis: Basis, limits: DegradationThresholds
) -> tuple[Ints, Floats]:
    """The later day of each pair, and its change in per cent a year."""
    days = np.flatnonzero(np.isfinite(index))
    days = days[(np.abs(days[:, None] - steps) > limits.steps.block_days).all(axis=1)]  # a step's date is rough
    if len(days) < 2 * limits.min_paired_days:
        return days[:0], index[:0]
    if basis is Basis.CLEAR_SKY:
        later, earlier = whole_years_apart(days, limits.clear_anniversary_days)
    elif basis is Basis.SENSOR:
        later, earlier = about_a_year_apart(days, limits.anniversary_days)
    else:
        later, earlier = a_year_apart(days, limits.anniversary_days)
    same_level = epoch[later] == epoch[earlier]
    later, earlier = later[same_level], earlier[same_level]
    return later, yearly_changes(index, later, earlier)
