"""Signs of a hot spot in metered output. Only a sensor or a twin is exact enough, and even then it is a suspicion.

The two-state change-point search is run on the performance index in strong light. A sudden drop is a sign if it
grows with the light, or is as small as a substring.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Loss, Subsystem, SystemData, Text
from pvops.solar.baseline import LevelShift
from pvops.solar.baseline_fit import baseline_of
from pvops.solar.comparison import Comparison, log_performance_index
from pvops.solar.hourly import daily, ratio
from pvops.solar.series import Floats
from pvops.solar.stats import quantile
from pvops.solar.system import Array
from pvops_hot_spot.thresholds import THRESHOLDS
from pvops_hot_spot.wording import INSPECT

_LIMITS = THRESHOLDS.output


def findings(data: SystemData) -> Iterator[Finding]:
    for subsystem in data.metered:
        exact = [
            one for one in subsystem.comparisons if (one.siblings and data.stand_alike) or one.basis is Basis.SENSOR
        ]
        has_voltage = any(np.isfinite(one.voltage).any() for one in subsystem.inputs)  # which is better evidence
        if exact and subsystem.conditions.hourly.any() and not has_voltage:
            yield from _suspicions(data, subsystem, exact[-1])


def grows_with_light(weak_light_index: Floats, drop: LevelShift) -> bool:
    """Whether little of a drop shows in the daily performance index of weak light, beside the other days."""
    inside, outside = weak_light_index[drop.days], np.delete(weak_light_index, drop.days)
    if drop.depth <= _LIMITS.min_growing_loss or np.isfinite(inside).sum() < _LIMITS.min_weak_days:
        return False
    return 1 - quantile(inside) / quantile(outside) < _LIMITS.max_in_weak_light * drop.depth


def is_one_substring(depth: float, step: float) -> bool:
    """`step` is the share of the output that one substring gives."""
    fewest, most = _LIMITS.step_range
    return fewest < depth / step < most and depth < _LIMITS.max_step_loss


def _suspicions(data: SystemData, subsystem: Subsystem, comparison: Comparison) -> Iterator[Finding]:
    step, measured = _substring_share(subsystem.arrays), subsystem.measured + subsystem.claimed
    what = Text("inverter {name}", name=subsystem.name) if subsystem.name else Text("the system")
    for drop in _drops_in_strong_light(subsystem, comparison, measured, step):
        since, share = data.times.date_of(drop.first), 100 * drop.depth
        if grows_with_light(_weak_light_index(subsystem, comparison, measured), drop):
            summary = Text(
                "From {since}, {what} loses {share:.0f} % in strong sun but little in weak light. A damaged cell or a "
                "bad connection can do that, and may run hot.",
                since=since,
                what=what,
                share=share,
            )
            lost_kwh = np.where(comparison.usable, comparison.healthy - measured, 0)
        elif is_one_substring(drop.depth, step):
            summary = Text(
                "From {since}, {what} gives {share:.1f} % less: the size of a bypassed third of a module, which may "
                "go with a hot spot.",
                since=since,
                what=what,
                share=share,
            )
            lost_kwh = measured * drop.depth / (1 - drop.depth)
        else:
            continue
        yield Finding(
            kind="hot_spot",
            cause="output",
            component=subsystem.name,
            start=data.times.day_start(drop.first),
            end=data.day_end(drop.last),
            confidence=Confidence.SUSPECTED,
            basis=comparison.basis,
            summary=summary,
            advice=INSPECT,
            loss=Loss.within(lost_kwh * ~subsystem.explained, drop.first * 24, drop.last * 24),
        )


def _substring_share(arrays: Iterable[Array]) -> float:
    modules = sum(
        array.modules_per_string * max(1, len(array.inputs))
        if array.modules_per_string
        else (array.kwp or 0) / _LIMITS.module_kwp
        for array in arrays
    )
    return 1 / (THRESHOLDS.substrings * max(modules, 1))


def _drops_in_strong_light(
    subsystem: Subsystem, comparison: Comparison, measured: Floats, step: float
) -> list[LevelShift]:
    """Those that are sudden and last."""
    strong = comparison.usable & ~subsystem.explained & (comparison.healthy > _LIMITS.strong_light * subsystem.kwp)
    strong &= subsystem.conditions.hourly[:, None]  # longer readings were only spread over their hours
    log_index = log_performance_index(measured, comparison.reference, strong, _LIMITS.min_strong_share)
    if np.isfinite(log_index).sum() < 2 * THRESHOLDS.min_days:
        return []
    resolvable = _LIMITS.min_loss_by_siblings if comparison.siblings else _LIMITS.min_loss_by_sensor
    baseline = baseline_of(
        log_index,
        comparison.baseline.conditions,
        min_detectable_loss=min(max(_LIMITS.min_step * step, resolvable), _LIMITS.always_sought),
        prior_sigma=_LIMITS.prior_sigma,
    )
    return [drop for drop in baseline.drops() if drop.sudden and drop.last - drop.first >= THRESHOLDS.min_days]


def _weak_light_index(subsystem: Subsystem, comparison: Comparison, measured: Floats) -> Floats:
    healthy, (low, high) = comparison.healthy, _LIMITS.weak_light
    weak = comparison.usable & ~subsystem.explained & (healthy > low * subsystem.kwp) & (healthy < high * subsystem.kwp)
    index = ratio(daily(measured, weak), daily(healthy, weak))
    return np.where(weak.sum(axis=1) >= _LIMITS.min_weak_hours, index, np.nan)
