"""What can bear witness to a lasting loss: each comparison, and without any weather the days' best hours."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pvops.sdk import Basis, Subsystem, SystemData
from pvops.solar.baseline import LevelShift
from pvops.solar.best_hour import capacity
from pvops.solar.comparison import Comparison
from pvops.solar.series import Bools, Floats
from pvops.solar.standstill import wintry
from pvops.solar.stats import filled, quantile, runs
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops_underperformance.residuals import Unexplained
from pvops_underperformance.thresholds import ResidualThresholds


@dataclass(frozen=True, eq=False)
class Witness:
    basis: Basis
    siblings: bool
    residual: Floats  # for each day, as a log ratio; NaN where it has nothing to say
    drops: Callable[[Floats], list[LevelShift]]  # in that residual, from which some days may have been taken
    alibi: Floats  # the residual on all its days, since any day can show that there was no loss

    def log_loss(self, shift: LevelShift) -> Floats:
        """On each day of a shift, since its depth may change. The mean depth stands in where the witness is silent."""
        return filled(-self.residual[shift.days], -np.log(1 - shift.depth))


def witnesses_of(
    data: SystemData, subsystem: Subsystem, ranked: Sequence[Unexplained], usable: Bools, limits: ResidualThresholds
) -> list[Witness]:
    """The best first. Best hours date a loss better than clear days do, but clear days show a smaller one."""
    compared = [_witness(subsystem, one, limits) for one in ranked]
    before_clear_days = sum(one.basis is not Basis.CLEAR_SKY for one in compared)
    by_best_hours = Witness(
        Basis.CLEAR_SKY, False, _log_capacity(data, subsystem, usable), _dimmed, np.full(len(usable), np.nan)
    )
    compared.insert(before_clear_days, by_best_hours)
    return compared


def _witness(subsystem: Subsystem, by: Unexplained, limits: ResidualThresholds) -> Witness:
    """A basis that knows nothing of this roof's own clouds is asked only on days that were seen to have none."""
    comparison, residual = by.comparison, by.residual
    if comparison.basis is Basis.CLEAR_SKY:
        residual = np.where(subsystem.conditions.hourly, residual, np.nan)
    elif is_other_roofs(comparison):
        clear_there = comparison.baseline.conditions.clearsky_index > limits.clear_index
        best = subsystem.best_hours(subsystem.measured + subsystem.claimed, subsystem.complete)
        clear_here = best.roughness < limits.clear_roughness
        residual = np.where(clear_there & (clear_here | ~subsystem.conditions.hourly), residual, np.nan)
    return Witness(comparison.basis, comparison.siblings, residual, comparison.baseline.drops, by.residual)


def is_other_roofs(comparison: Comparison) -> bool:
    return comparison.basis is Basis.NEIGHBOURS and not comparison.siblings


def _log_capacity(data: SystemData, subsystem: Subsystem, usable: Bools) -> Floats:
    """Sought anew, since snow has had its say by now: where only the season suggests it, mild days count too."""
    conditions, is_guessed = subsystem.conditions, np.isnan(data.weather.temp_air[:, 12])
    conditions = replace(conditions, snowy=conditions.snowy & (wintry(data.sun) | ~is_guessed))
    best = subsystem.best_hours(subsystem.measured + subsystem.claimed, usable)
    return np.log(capacity(best, conditions, CALIBRATION.best_hour.min_loss))


def _dimmed(log_capacity: Floats) -> list[LevelShift]:
    return [
        LevelShift(first, last, float(-np.expm1(quantile(log_capacity[first:last]))), np.inf, sudden=True)
        for first, last in runs(log_capacity < 0)
    ]
