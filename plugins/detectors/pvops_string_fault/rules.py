"""When a string is dead, reversed, moved or merely shaded. On plain arrays; hourly ones are days × 24."""

import numpy as np

from pvops.sdk.spans import spells, sums
from pvops.solar.baseline import LevelShift
from pvops.solar.hourly import count
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import Span, quantile, robust_std, rolling, runs
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops_string_fault.thresholds import DeadThresholds, ReverseThresholds, WeakThresholds


def dead_and_recovered(share: Floats, peer_share: Floats, usable: Bools, limits: DeadThresholds) -> tuple[Bools, Bools]:
    """The hours that speak for a dead string, and for a working one. Both shares are of full current.

    Neither a sensor's offset in dim light nor one stray reading brings a string back to life.
    """
    carrying = usable & (share > np.maximum(limits.recovered_current * peer_share, limits.max_offset))
    recovered = carrying & (count(carrying) >= limits.recovered_hours)[:, None]
    return usable & (share < limits.max_current * peer_share), recovered


def dead_spells(dead: Bools, recovered: Bools, peer_share: Floats, snowy: Bools, limits: DeadThresholds) -> list[Span]:
    """The spans of hours that last, and in which the peers carried enough. `peer_share` is of full current."""
    spans = spells(dead, recovered)
    full_hours = sums(np.where(snowy, limits.snowy_weight, 1)[:, None] * dead * peer_share, spans)
    return [
        (first, last)
        for (first, last), missed in zip(spans, full_hours, strict=True)
        if missed >= limits.min_full_hours and (last - first > limits.min_hours or last == dead.size)
    ]


def reversed_days(current: Floats, full_current: float, usable: Bools, limits: ReverseThresholds) -> Bools:
    """The days on which the other strings drove current backwards through this one."""
    return count(usable & (current < limits.current * full_current)) >= limits.min_hours


def reverse_spells(is_reversed: Bools, judged: Bools, limits: ReverseThresholds) -> list[Span]:
    """The spans of days in which reverse current keeps coming back."""
    spans = runs(is_reversed & judged, bridge=limits.max_apart_days)
    return [(first, last) for first, last in spans if is_reversed[first:last].sum() >= limits.min_days]


def was_moved(residual: Floats, days: slice, string_share: float, limits: DeadThresholds) -> bool | None:
    """Whether the inverter's daily residual hardly fell while a string was dead. None if too few days can tell."""
    inside, outside = residual[days], np.delete(residual, days)
    if min(np.isfinite(inside).sum(), np.isfinite(outside).sum()) < limits.moved_days:
        return None
    return quantile(outside) - quantile(inside) < limits.moved_loss * string_share


def better_days(log_index: Floats, light: Floats, limits: WeakThresholds) -> Bools:
    """The days on which a string did steadily and clearly better beside its peers than it usually does, if any.

    A string cannot gain current, so they show its health when a fault has lasted for most of the record. Snow or
    shade on the peers also lifts it, but not steadily. `light` is what each day weighs.
    """
    usual = min(quantile(log_index, limits.usual_quantile, weights) for weights in (None, light))
    better = rolling(log_index, limits.better_days) > usual + limits.min_detectable_loss
    scatter = robust_std(log_index[better] - quantile(log_index[better]))
    return better & (better.sum() >= limits.better_days) & (scatter < limits.max_scatter)


def is_shade(residual: Floats, clearsky_index: Floats, depth: float, limits: WeakThresholds) -> bool:
    """A string that keeps up under cloud is shaded, not weak. The arrays hold the days of its drop."""
    cloudy = residual[clearsky_index < CALIBRATION.level_shift.cloudy_index]
    return bool(
        np.isfinite(cloudy).sum() >= limits.min_cloudy_days and -quantile(cloudy) < limits.min_under_cloud * depth
    )


def rules_out_shade(residual: Floats, clearsky_index: Floats, limits: WeakThresholds) -> bool:
    """Whether so many days have passed the test for shade that the next cloudy one is unlikely to fail it."""
    seen = np.isfinite(residual)
    cloudy = seen & (clearsky_index < CALIBRATION.level_shift.cloudy_index)
    return bool(cloudy.sum() >= limits.firm_cloudy_days or seen.sum() >= limits.firm_days)


def comes_with_sun(residual: Floats, clearsky_index: Floats, drop: LevelShift, limits: WeakThresholds) -> bool:
    """Whether a drop that has ended is just one sunny spell of several that were as low. The arrays hold all days."""
    in_sun = np.where(clearsky_index > limits.clear_index, residual, np.nan)
    sides = in_sun[max(drop.first - limits.around_days, 0) : drop.first], in_sun[drop.last :][: limits.around_days]
    seen = (side for side in sides if np.isfinite(side).sum() >= limits.min_cloudy_days)
    return drop.last < len(residual) and any(-quantile(side) > limits.min_under_cloud * drop.depth for side in seen)
