"""An inverter that has always lagged its siblings. Calibration takes that for health, so nameplates are compared."""

from collections.abc import Iterator, Sequence

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Subsystem, SystemData, Text
from pvops.solar.comparison import log_performance_index
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import quantile
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops_underperformance.thresholds import TwinThresholds


def lag_behind(log_index: Floats, limits: TwinThresholds) -> float | None:
    """The share that is lacking even on its better days, from ln(own / siblings') yield. None if it is no fault."""
    lag = float(1 - np.exp(quantile(log_index, limits.good_day_quantile)))
    return lag if np.isfinite(log_index).sum() >= limits.min_days and lag > limits.min_lag else None


def owed_share(own: float, twins: Sequence[float], limits: TwinThresholds) -> float:
    """The share that it lacks of what its twins show to be possible. Each value is ln(yield / its record's).

    A twin that gives more than its record allows is wrongly described, and then the record is the yardstick.
    """
    yardstick = quantile(np.array([0 if one > limits.max_surplus else one for one in twins]))
    return float(1 - np.exp(own - yardstick))


def _record_index(subsystem: Subsystem) -> Floats:
    """Each day's ln(yield / its record's under a clear sky). No sensor's error enters it."""
    hours = subsystem.complete & ~subsystem.explained & ~subsystem.clipped
    return log_performance_index(subsystem.measured + subsystem.claimed, subsystem.modelled_clearsky, hours)


def _against_record(subsystem: Subsystem, days: Bools, limits: TwinThresholds) -> float:
    """That index on the clearest of these days."""
    index = _record_index(subsystem)[days]
    return quantile(index, limits.clear_day_quantile) if np.isfinite(index).sum() >= limits.min_days else np.nan


def is_ahead(data: SystemData, subsystem: Subsystem, days: Bools) -> bool:
    """Whether it gave no less for its recorded size than its siblings did."""
    comparison = next((one for one in subsystem.comparisons if one.siblings), None)
    rated = all(one.rated for one in data.subsystems)
    return bool(comparison and rated and quantile(comparison.baseline.log_index[days]) >= 0)


def was_caught_up(data: SystemData, subsystem: Subsystem, days: Bools, depth: float, limits: TwinThresholds) -> bool:
    """Whether a fall of `depth` beside its siblings is their repair: it is still ahead, and as good as ever in sun."""
    if not is_ahead(data, subsystem, days):
        return False
    index, high_sun = _record_index(subsystem), subsystem.conditions.noon_elevation > limits.min_noon
    now, usually = (quantile(index[some], limits.clear_day_quantile) for some in (days, ~days & high_sun))
    return bool(usually - now < depth / 2)


def _least_lag(data: SystemData, subsystem: Subsystem, limits: TwinThresholds) -> float:
    """Upright modules live on a low sun and on the ground's light, of which a record says little."""
    is_upright = any((one.tilt or 0) > CALIBRATION.nameplate.steep_tilt for one in subsystem.arrays)
    return max(limits.min_lag, limits.min_upright_lag) if is_upright and not data.stand_alike else limits.min_lag


def behind_twin(data: SystemData, subsystem: Subsystem, in_drop: Bools, limits: TwinThresholds) -> Iterator[Finding]:
    judged = ~in_drop & ~subsystem.conditions.snowy & (subsystem.conditions.noon_elevation > limits.min_noon)
    own = _against_record(subsystem, judged, limits)
    if subsystem.rated and own > limits.max_surplus:
        data.note(
            Text(
                "{name} gives more than its record allows. The modules may be bifacial, turn after the sun, or be "
                "more than is recorded.",
                name=subsystem.label,
            )
        )
    comparison = next((one for one in subsystem.comparisons if one.siblings), None)
    if comparison is None or not all(one.rated for one in data.subsystems):
        return
    residual = comparison.residual(subsystem.measured + subsystem.claimed, ~subsystem.explained)
    if (lag := lag_behind((residual + comparison.baseline.level)[judged], limits)) is None:
        return
    twins = [one for one in data.subsystems if one is not subsystem]
    lag = min(lag, owed_share(own, [_against_record(one, judged, limits) for one in twins], limits))
    if lag < _least_lag(data, subsystem, limits):
        return
    yield Finding(
        kind="underperformance",
        cause="twin",
        component=subsystem.name,
        start=data.times.day_start(subsystem.first_day),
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
