"""An inverter that has always lagged its siblings. Calibration takes that for health, so nameplates are compared."""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Subsystem, SystemData, Text
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import quantile
from pvops_underperformance.thresholds import TwinThresholds


def lag_behind(log_index: Floats, limits: TwinThresholds) -> float | None:
    """The share that is lacking even on its better days, from ln(own / siblings') yield. None if it is no fault."""
    lag = float(1 - np.exp(quantile(log_index, limits.good_day_quantile)))
    return lag if np.isfinite(log_index).sum() >= limits.min_days and lag > limits.min_lag else None


def behind_twin(data: SystemData, subsystem: Subsystem, in_drop: Bools, limits: TwinThresholds) -> Iterator[Finding]:
    comparison = next((one for one in subsystem.comparisons if one.siblings), None)
    if comparison is None or not all(one.rated for one in data.subsystems):
        return
    residual = comparison.residual(subsystem.measured + subsystem.claimed, ~subsystem.explained)
    judged = ~in_drop & ~subsystem.conditions.snowy & (subsystem.conditions.noon_elevation > limits.min_noon)
    if (lag := lag_behind((residual + comparison.baseline.level)[judged], limits)) is None:
        return
    yield Finding(
        kind="underperformance",
        cause="twin",
        component=subsystem.name,
        start=data.times.day_start(int(np.argmax(subsystem.in_service.any(axis=1)))),
        end=None,
        confidence=Confidence.SUSPECTED,
        basis=Basis.NEIGHBOURS,
        summary=Text(
            "For its size, inverter {name} has given {share:.0f} % less than the others from the first day.",
            name=subsystem.name or "",
            share=100 * lag,
        ),
        advice=Text(
            "Check that its recorded size and angles are right. If they are, and it is not shaded, have its "
            "wiring checked."
        ),
        lost_kwh=float(np.nansum(subsystem.measured) * lag / (1 - lag)),
    )
