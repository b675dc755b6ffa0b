"""The saw-tooth that dirt leaves in a daily log performance index: a straight decline, and then a jump back.

Everything here works on plain arrays, with NaN on the days that were not compared.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pvops.solar.series import Bools, Floats, Ints
from pvops.solar.stats import EPSILON, quantile, robust_std, rolling
from pvops_soiling.thresholds import SoilingThresholds


@dataclass(frozen=True)
class Tooth:
    first: int  # the day on which the decline began
    last: int  # the first clean day after it; the number of days while it lasts
    rate: float  # the log ratio that is lost each day

    @property
    def depth(self) -> float:
        """The log ratio that was lost at its end."""
        return self.rate * (self.last - self.first)


def teeth(
    residual: Floats, sigma: Floats, min_depth: Floats, rained: Bools, limits: SoilingThresholds
) -> Iterator[Tooth]:
    """Each decline that ended in a recovery, and last one that still goes on. `rained` is heavy rain."""
    days = np.flatnonzero(np.isfinite(residual))
    if len(days) < limits.min_known + limits.side_days:
        return
    errors, smooth = sigma[days], rolling(residual[days], limits.side_days)
    values = np.clip(residual[days], smooth - limits.outlier * errors, smooth + limits.outlier * errors)
    by_rain = {at for at in np.searchsorted(days, np.flatnonzero(rained)).tolist() if 0 < at < len(days)}
    jumps = recoveries(values, errors, min_depth[days] * limits.min_restored, limits)
    ends = sorted(by_rain | {at for at in jumps if all(abs(at - wet) > limits.rain_slack for wet in by_rain)})
    for first, last in zip([0, *ends], [*ends, len(days)], strict=True):
        first = max(first, int(np.searchsorted(days, days[last - 1] - limits.max_days)))
        ended = last < len(days)
        end = int(days[last] if ended else len(residual))
        if end - days[last - 1] > limits.max_unseen:
            continue
        # A fault has no reason to end with the rain, so the shape then has less to prove.
        gain = limits.ramp_gain_at_rain if last in by_rain else limits.ramp_gain
        tooth = decline(days[first:last], values[first:last], errors[first:last], end, gain, limits)
        if tooth is None or not quantile(min_depth[tooth.first : end]) <= tooth.depth <= limits.max_depth:
            continue
        after, before = values[last : last + limits.side_days], values[max(last - limits.side_days, 0) : last]
        if not ended or quantile(after) - quantile(before) >= limits.min_restored * tooth.depth:
            yield tooth


def recoveries(values: Floats, errors: Floats, min_jump: Floats, limits: SoilingThresholds) -> list[int]:
    """The places before which the level jumped up."""
    side = limits.side_days
    weights = 1 / errors**2
    total, weight = (sliding_window_view(one, side).sum(axis=1) for one in (values * weights, weights))
    jump = (total / weight)[side:] - (total / weight)[:-side]
    sigmas = jump / np.sqrt(1 / weight[side:] + 1 / weight[:-side])
    sigmas[jump < min_jump[side : side + len(jump)]] = 0
    found = []
    while len(sigmas) and sigmas.max() >= limits.recovery_sigmas:
        at = int(sigmas.argmax())
        found.append(at + side)
        sigmas[max(at - side, 0) : at + side] = 0
    return sorted(found)


def decline(
    days: Ints, values: Floats, errors: Floats, end: int, gain: float, limits: SoilingThresholds
) -> Tooth | None:
    """The straight decline up to the day `end`, if it fits better than any step does by a χ² of `gain`."""
    starts = days[: len(days) - limits.min_known + 1] if len(days) >= limits.min_known else days[:0]
    if not len(starts := starts[starts <= end - limits.min_days]):
        return None
    ramps = (days - starts[:, None]).clip(min=0)
    first = int(starts[_fits(values, errors, ramps)[1].argmin()])
    # Only the days in and just before it count, since the level wanders over longer times.
    near = slice(max(int(np.searchsorted(days, first)) - limits.clean_days, 0), None)
    days, values, errors = days[near], values[near], errors[near]
    ramp, steps = (days - first).clip(min=0), days >= days[1:, None]
    (slope,), (misfit,) = _fits(values, errors, ramp[None])
    rest = values - slope * ramp
    noise = max(robust_std((rest - quantile(rest)) / errors), 1) ** 2
    by_level, by_step = _fits(values, errors, 0 * ramp[None])[1].min(), _fits(values, errors, steps)[1].min()
    if by_level - misfit < limits.min_evidence * noise or by_step - misfit < gain * noise:
        return None
    if not 0 < -slope <= limits.max_rate:
        return None
    tooth = Tooth(first, end, float(-slope))
    sizes, misfits = _fits(values, errors, steps, beside=ramp)
    has_step = misfit - misfits.min() > limits.ramp_gain * noise
    return None if has_step and -sizes[misfits.argmin()] > limits.max_step * tooth.depth else tooth


def _fits(values: Floats, errors: Floats, shapes: np.ndarray, beside: Ints | None = None) -> tuple[Floats, Floats]:
    """For each row of `shapes`, its least-squares size and the χ² left, beside a level and perhaps another shape."""
    fixed = np.column_stack([np.ones(len(values)), *([] if beside is None else [beside])]) / errors[:, None]
    columns = np.column_stack([values, shapes.T]) / errors[:, None]
    rest, shapes = np.split(columns - fixed @ np.linalg.lstsq(fixed, columns)[0], [1], axis=1)
    sizes = (rest * shapes).sum(axis=0) / ((shapes**2).sum(axis=0) + EPSILON)
    return sizes, ((rest - sizes * shapes) ** 2).sum(axis=0)


def is_dirt(tooth: Tooth, earlier: list[Tooth], rain: Floats, snowy: Bools, limits: SoilingThresholds) -> bool:
    """Whether the weather agrees. `rain` is mm a day, and NaN where it is not known.

    A failing part declines too, so one that still goes on takes a dry spell, or a like decline that was restored.
    """
    if snowy[tooth.last - limits.side_days : tooth.last + limits.rain_slack].any():  # the recovery may be a thaw
        return False
    # The start is dated roughly, so only rain in the later half must have shown.
    late_rain = rain[(tooth.first + tooth.last) // 2 : tooth.last - limits.rain_slack]
    if (late_rain >= limits.cleaning_rain).any():
        return False
    is_dry = 2 * np.isfinite(late_rain).sum() > len(late_rain)
    seen_before = any(1 / limits.like_rate < one.rate / tooth.rate < limits.like_rate for one in earlier)
    return bool(tooth.last < len(rain) or is_dry or seen_before)
