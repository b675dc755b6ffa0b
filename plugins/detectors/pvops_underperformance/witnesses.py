"""What can bear witness to a lasting loss: each comparison, and without any weather the days' best hours."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pvops.sdk import Basis, Subsystem
from pvops.solar.baseline import LevelShift
from pvops.solar.best_hour import best_hours, capacity
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, quantile, runs
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops_underperformance.residuals import Unexplained


@dataclass(frozen=True, eq=False)
class Witness:
    basis: Basis
    siblings: bool
    residual: Floats  # for each day, as a log ratio; NaN where it has nothing to say
    drops: Callable[[Floats], list[LevelShift]]  # in that residual, from which some days may have been taken

    def log_loss(self, shift: LevelShift) -> Floats:
        """On each day of a shift, since its depth may change. The mean depth stands in where the witness is silent."""
        return filled(-self.residual[shift.days], -np.log(1 - shift.depth))


def witnesses_of(subsystem: Subsystem, ranked: Sequence[Unexplained], usable: Bools) -> list[Witness]:
    """The best first. Best hours date a loss better than clear days do, but clear days show a smaller one."""
    compared = [
        Witness(one.comparison.basis, one.comparison.siblings, one.residual, one.comparison.baseline.drops)
        for one in ranked
    ]
    before_clear_days = sum(one.basis is not Basis.CLEAR_SKY for one in compared)
    compared.insert(before_clear_days, Witness(Basis.CLEAR_SKY, False, _log_capacity(subsystem, usable), _dimmed))
    return compared


def _log_capacity(subsystem: Subsystem, usable: Bools) -> Floats:
    """With the losses of earlier findings given back, which can only raise it."""
    able = subsystem.envelope.capacity
    if (able < 1).any():
        hours = usable & subsystem.complete & subsystem.in_service
        best = best_hours(subsystem.measured + subsystem.claimed, subsystem.envelope.kwh, hours, subsystem.conditions)
        able = capacity(best, subsystem.conditions, CALIBRATION.best_hour.min_loss)
    return np.log(able)


def _dimmed(log_capacity: Floats) -> list[LevelShift]:
    return [
        LevelShift(first, last, float(-np.expm1(quantile(log_capacity[first:last]))), np.inf, sudden=True)
        for first, last in runs(log_capacity < 0)
    ]
