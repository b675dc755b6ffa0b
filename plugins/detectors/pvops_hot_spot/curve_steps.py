"""Finds steps in an I-V curve. A healthy curve is concave, so a step is a dent under its concave hull."""

from itertools import pairwise

import numpy as np

from pvops.solar.inspections import IVCurve
from pvops.solar.series import Floats
from pvops.solar.stats import MAD_TO_SIGMA
from pvops_hot_spot.thresholds import THRESHOLDS

_LIMITS = THRESHOLDS.curve
_SECOND_DIFFERENCE_GAIN = np.sqrt(6)  # what the weights 1, −2, 1 make of white noise


def steps(curve: IVCurve, min_step_pct: float) -> list[float] | None:
    """The fall at each step, in per cent of the short-circuit current. None if it is not a whole curve."""
    if (points := _normalised(curve.voltage_v, curve.current_a)) is None:
        return None
    voltage, current = _smoothed(*points)
    min_depth = max(min_step_pct / 100, _LIMITS.noise_sigmas * _noise(current[voltage < _LIMITS.flat_voltage]))
    falls = []
    for left, right in pairwise(concave_hull(voltage, current)):
        slope = (current[right] - current[left]) / (voltage[right] - voltage[left])
        below = current[left] + slope * (voltage[left:right] - voltage[left]) - current[left:right]
        # Measured square to the hull, or jitter in the voltage would dent the steep end.
        deep = below / np.hypot(1, slope) > min_depth
        fall = 100 * (current[left] - current[left + below.argmax()])
        # One stray point is no step, and neither is a current that rose because a cloud passed.
        if deep.sum() >= 2 and fall >= min_step_pct:
            falls.append(float(fall))
    return falls


def concave_hull(x: Floats, y: Floats) -> list[int]:
    """The points on which a thread pulled tight over the curve would rest, by the monotone chain. `x` rises."""
    hull: list[int] = []
    for point in range(len(x)):
        while len(hull) > 1:
            a, b = hull[-2:]
            if (y[b] - y[a]) * (x[point] - x[a]) > (y[point] - y[a]) * (x[b] - x[a]):
                break
            hull.pop()
        hull.append(point)
    return hull


def _normalised(voltage: Floats, current: Floats) -> tuple[Floats, Floats] | None:
    """In order of voltage, as shares of Voc and Isc. None if it does not run from short circuit to open circuit."""
    order = np.argsort(voltage, kind="stable")
    voltage, current = voltage[order], current[order]
    if len(voltage) < _LIMITS.min_points or voltage[-1] <= 0 or voltage[0] > _LIMITS.max_first_voltage * voltage[-1]:
        return None
    i_sc = np.median(current[voltage <= max(voltage[0], 0) + _LIMITS.short_circuit_span * voltage[-1]])
    conducting = current > _LIMITS.open_circuit_current * i_sc
    if i_sc <= 0 or current.min() > _LIMITS.max_last_current * i_sc or not conducting.any():
        return None
    v_oc = voltage[conducting][-1]
    used = conducting & (voltage > _LIMITS.inrush_voltage * v_oc)
    if v_oc <= 0 or used.sum() < _LIMITS.min_points:
        return None
    return voltage[used] / v_oc, current[used] / i_sc


def _smoothed(voltage: Floats, current: Floats) -> tuple[Floats, Floats]:
    """Thinned by medians, and without stray points."""
    edges = np.flatnonzero(np.diff(np.floor(voltage * _LIMITS.max_points))) + 1
    voltage, current = (np.array([np.median(part) for part in np.split(one, edges)]) for one in (voltage, current))
    rises = np.diff(current)
    # Current only falls with voltage, so a median of three removes a stray point and leaves the shape.
    if len(rises) and rises.max() > max(_LIMITS.stray_rise, _LIMITS.stray_ratio * np.median(np.abs(rises))):
        current[1:-1] = np.median([current[:-2], current[1:-1], current[2:]], axis=0)
    return voltage, current


def _noise(current: Floats) -> float:
    """The tracer's σ, from second differences, which a straight line does not have."""
    if len(current) < _LIMITS.min_points:
        return 0
    return float(MAD_TO_SIGMA * np.median(np.abs(np.diff(current, 2))) / _SECOND_DIFFERENCE_GAIN)
