"""How far each day lies from its healthy level, once the losses of earlier findings are given back."""

from dataclasses import dataclass

import numpy as np

from pvops.sdk import Basis, Subsystem
from pvops.solar.comparison import Comparison
from pvops.solar.hourly import daily
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, rolling
from pvops_underperformance.thresholds import ResidualThresholds


@dataclass(frozen=True, eq=False)
class Unexplained:
    comparison: Comparison
    residual: Floats  # for each day, as a log ratio


def usable_hours(subsystem: Subsystem, limits: ResidualThresholds) -> Bools:
    """Those that nothing explains, on days that were not largely lost to snow or standstill."""
    whole_day = daily(subsystem.healthy, subsystem.explained) < limits.max_explained * daily(subsystem.healthy)
    return ~subsystem.explained & whole_day[:, None]


def ranked_residuals(subsystem: Subsystem, usable: Bools, limits: ResidualThresholds) -> list[Unexplained]:
    """The most exact comparison first: siblings, then weather, and last the clear sky."""
    has_claims = (usable & (subsystem.claimed != 0)).any()
    ranked = []
    for comparison in sorted(subsystem.comparisons, key=lambda one: (one.basis is Basis.CLEAR_SKY, not one.siblings)):
        residual = comparison.residual(subsystem.measured, usable)
        if has_claims:
            restored = comparison.residual(subsystem.measured + subsystem.claimed, usable)
            residual = without_double_count(residual, restored, limits)
        ranked.append(Unexplained(comparison, residual))
    return ranked


def without_double_count(residual: Floats, restored: Floats, limits: ResidualThresholds) -> Floats:
    """`restored`, which has claimed losses added back, less what they lift it above the healthy level for months.

    A string that has been weak for most of the history is part of that level already.
    """
    claimed = restored - residual
    while_claimed = np.where(claimed > limits.min_claimed, restored, np.nan)
    excess = rolling(while_claimed, limits.excess_days, limits.excess_quantile)
    return restored - filled(np.clip(excess, 0, claimed))
