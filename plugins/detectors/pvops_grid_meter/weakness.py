"""A two-state change-point search on each day's best hour against the clear sky.

A load can only hide production, so the best hours of the best days show what the system can still do.
"""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Loss, Subsystem, SystemData, Text
from pvops.solar.grid_meter import GridMeter
from pvops.solar.hourly import daily, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import Span, quantile, quantile_down, two_state_segments
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops_grid_meter.thresholds import THRESHOLDS, WeaknessThresholds


def detect(data: SystemData) -> Iterator[Finding]:
    limits = THRESHOLDS.adjusted(data.settings, "grid_meter").weakness
    if data.grid_meter is None:
        return
    (subsystem,) = data.subsystems
    best_index = _best_hour_index(subsystem, data.grid_meter, limits)
    if np.isfinite(best_index).sum() < limits.min_days:
        return
    level = healthy_level(best_index, limits, rated=subsystem.rated)
    for first, last in weak_spells(best_index, level, ~subsystem.rests_on(Basis.CLEAR_SKY), limits):
        remaining = min(quantile(best_index[first:last], limits.remaining_quantile) / level, limits.max_index)
        yield Finding(
            kind="underperformance",
            component=None,
            start=data.times.day_start(first),
            end=data.day_end(last),
            confidence=Confidence.SUSPECTED,
            basis=Basis.CLEAR_SKY,
            summary=Text(
                "From {since}, even the best hours reach only about {share:.0f} % of what the system should give.",
                since=data.times.date_of(first),
                share=100 * remaining,
            ),
            advice=Text(
                "Check the recorded size, then ask the owner to look at the inverter. A new battery or export limit "
                "can look the same."
            ),
            loss=Loss.within(subsystem.measured * ~subsystem.explained * (1 / remaining - 1), first * 24, last * 24),
        )


def healthy_level(best_index: Floats, limits: WeaknessThresholds, *, rated: bool) -> float:
    """What the best hours reach in good health. Given a recorded size, a system may have been weak from the start."""
    level = quantile(best_index, limits.healthy_quantile)
    if not rated:
        return level
    return limits.rated_level if level < limits.min_rated_level else min(level, 1)


def weak_spells(best_index: Floats, level: float, has_weather: Bools, limits: WeaknessThresholds) -> list[Span]:
    """In days. A working system has a bright hour on most days; a weak one never has."""
    log_likelihood = np.select(
        [best_index < limits.max_index * level, best_index < (limits.max_index + limits.doubtful_band) * level],
        [np.where(has_weather, limits.weak_day, limits.weak_day_clearsky), limits.doubtful_day],
        limits.strong_day,
    )
    return two_state_segments(log_likelihood * np.isfinite(best_index), limits.penalty)


def _best_hour_index(subsystem: Subsystem, meter: GridMeter, limits: WeaknessThresholds) -> Floats:
    """Estimated over modelled clear-sky output. NaN on days that snow, cloud or shade may have dimmed."""
    clearsky, conditions = subsystem.modelled_clearsky, subsystem.conditions
    usable = (meter.exported > 0) & ~subsystem.clipped & ~subsystem.explained
    strong = usable & (clearsky > limits.strong_hour * subsystem.kwp)
    index = quantile_down(np.where(strong, ratio(subsystem.measured, clearsky), np.nan).T, limits.best_hour_quantile)
    overcast = daily(subsystem.modelled) < limits.overcast_index * daily(clearsky, np.isfinite(subsystem.modelled))
    shaded = conditions.noon_elevation < CALIBRATION.level_shift.shading_noon
    too_few_hours = ~conditions.hourly | (strong.sum(axis=1) < limits.min_strong_hours)
    index = np.where(subsystem.clipped.any(axis=1), np.fmax(index, 1), index)  # it gave all that it was allowed to
    return np.where(conditions.snowy | overcast | shaded | too_few_hours, np.nan, index)
