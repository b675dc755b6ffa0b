"""Tells a step in the sensor from a step in the plant, by asking the bases that do not use the sensor."""

from collections.abc import Sequence

import numpy as np

from pvops.analysis.calibration import SensorStep
from pvops.solar.baseline import Baseline, days_in
from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import Bools
from pvops.solar.stats import quantile
from pvops.solar.thresholds.calibration import CALIBRATION

_LIMITS = CALIBRATION.sensor_step


def sensor_steps(against_sensor: Baseline, independent: Sequence[Baseline], times: HourlyIndex) -> list[SensorStep]:
    steps = []
    for shift in sorted(against_sensor.drops() + against_sensor.rises(), key=lambda one: (one.first, one.last)):
        inside = days_in([shift], times.days)
        size = quantile(against_sensor.residual[inside]) - quantile(against_sensor.residual[~inside])
        if is_sensors_own(size, [_change(baseline, inside) for baseline in independent]):
            steps.append(
                SensorStep(
                    first=times.date_of(shift.first),
                    until=times.date_of(shift.last) if shift.last < times.days else None,
                    is_original=bool(np.isfinite(against_sensor.log_index[: shift.first]).sum() <= _LIMITS.days_before),
                )
            )
    return steps


def is_sensors_own(step: float, seen: Sequence[tuple[float, float]]) -> bool:
    """Whether the inverse-variance mean of what others saw, each a change and its standard error, rules out `step`."""
    pairs = np.array(seen).reshape(-1, 2)
    changes, errors = pairs[np.isfinite(pairs).all(axis=1)].T
    if not len(changes):
        return False
    weights = 1 / errors**2
    change, error = np.average(changes, weights=weights), 1 / np.sqrt(weights.sum())
    return bool(change / step < _LIMITS.max_share and abs(step - change) > _LIMITS.min_sigmas * error)


def _change(baseline: Baseline, inside: Bools) -> tuple[float, float]:
    """How much the log index differs inside from outside, by weighted medians, and the standard error of that."""
    telling = np.isfinite(baseline.log_index) & (baseline.conditions.noon_elevation > _LIMITS.min_noon)
    if min(telling[days].sum() for days in (inside, ~inside)) < _LIMITS.min_days:
        return np.nan, np.nan
    weights = np.where(telling, 1 / baseline.sigma**2, 0)
    with_ageing = baseline.residual + baseline.ageing  # since a step can be fitted as ageing
    within, without = (quantile(with_ageing[days], weights=weights[days]) for days in (inside, ~inside))
    of_means = baseline.persistence * (1 / weights[inside].sum() + 1 / weights[~inside].sum())
    return within - without, float(np.sqrt(_LIMITS.median_variance * of_means + _LIMITS.basis_error**2))
