"""A two-state change-point search on each day's best hour against the clear sky.

A load can only hide production, so the best hours of the best days show what the system can still do. A day
without such hours, as with daily totals, a battery or a deep loss, is judged by the most that it can have given.
"""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Loss, Subsystem, SystemData, Text
from pvops.solar.grid_meter import GridMeter
from pvops.solar.hourly import count, daily, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import EPSILON, Span, filled, quantile, quantile_down, two_state_segments
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops_grid_meter.output import healthy_output, may_not_export
from pvops_grid_meter.thresholds import THRESHOLDS, WeaknessThresholds


def detect(data: SystemData) -> Iterator[Finding]:
    limits = THRESHOLDS.adjusted(data.settings, "grid_meter").weakness
    if (meter := data.grid_meter) is None:
        return
    (subsystem,) = data.subsystems
    healthy = healthy_output(subsystem, meter)
    for first, last, share in weak_periods(data, meter):
        remaining = np.clip(quantile(share, limits.remaining_quantile), EPSILON, limits.max_index)
        # What the meter shows of a deep loss is too little to scale up, and one from the start has no healthy level.
        unexplained = ~subsystem.explained & subsystem.complete
        scaled = subsystem.measured / remaining * ~meter.balance.battery[:, None]
        losses = (unexplained * (1 - remaining) * kwh for kwh in (scaled, healthy))
        yield Finding(
            kind="underperformance",
            component=None,
            start=data.times.day_start(first),
            end=data.day_end(last),
            confidence=Confidence.LIKELY if remaining < limits.likely_share else Confidence.SUSPECTED,
            basis=Basis.CLEAR_SKY,
            summary=Text(
                "From {since}, even the best hours reach only about {share:.0f} % of what the system should give.",
                since=data.times.date_of(first),
                share=100 * float(remaining),
            ),
            advice=Text(
                "Check the recorded size, then ask the owner to look at the inverter. A new battery or export limit "
                "can look the same."
            ),
            loss=max((Loss.within(kwh, first * 24, last * 24) for kwh in losses), key=lambda loss: loss.total),
        )


def weak_periods(data: SystemData, meter: GridMeter) -> Iterator[tuple[int, int, Floats]]:
    """Each one's first day, the day after its last, and its days' share of the healthy level."""
    limits, (subsystem,) = THRESHOLDS.adjusted(data.settings, "grid_meter").weakness, data.subsystems
    share = _share_of_health(data, subsystem, meter, limits)
    # While a building needs next to nothing from the grid, a battery and a heavy load can hide all but a deep loss.
    hidden = meter.balance.self_supplied & (daily(meter.exported) == 0) & (share > limits.likely_share)
    evidence = np.where(hidden, np.maximum(share, limits.max_index), share)
    for first, last in weak_spells(evidence, 1, ~subsystem.rests_on(Basis.CLEAR_SKY), limits):
        yield first, last, share[first:last]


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


def _share_of_health(data: SystemData, subsystem: Subsystem, meter: GridMeter, limits: WeaknessThresholds) -> Floats:
    """Each day's index over its healthy level: by its best hours where it has them, and else by its total."""

    def relative(index: Floats, *, rated: bool) -> Floats:
        enough = np.isfinite(index).sum() >= limits.min_days
        return index / healthy_level(index, limits, rated=rated) if enough else np.full(len(index), np.nan)

    conditions, clearsky = subsystem.conditions, subsystem.modelled_clearsky
    overcast = daily(subsystem.modelled) < limits.overcast_index * daily(clearsky, np.isfinite(subsystem.modelled))
    dimmed = conditions.snowy | overcast | (conditions.noon_elevation < CALIBRATION.level_shift.shading_noon)
    by_hours = relative(np.where(dimmed, np.nan, _best_hour_index(subsystem, meter, limits)), rated=subsystem.rated)

    if may_not_export(data, meter):
        return by_hours  # It makes what the building takes, so its totals say nothing of what it could.
    sound = subsystem.complete & subsystem.in_service & ~subsystem.explained & ~subsystem.clipped
    usable = ~dimmed & (count(~sound & (clearsky > 0)) == 0) & (conditions.interval_days <= 1)
    light = np.where(subsystem.rests_on(Basis.CLEAR_SKY), daily(clearsky), daily(subsystem.modelled))
    by_total = relative(np.where(usable, ratio(most_made(meter, clearsky > 0), light), np.nan), rated=False)
    return np.where(np.isnan(by_hours), by_total, by_hours)


def most_made(meter: GridMeter, light: Bools) -> Floats:
    """A high estimate of each day's kWh: its export, and all that the building can have kept."""
    balance = meter.balance
    imported = np.where(np.isnan(meter.imported), balance.imported[:, None] / 24, meter.imported)
    by_day = daily(np.fmax(meter.load, imported), light)
    stored = (balance.daily_load - filled(balance.imported) / 2).clip(min=0)  # the other half may be a cold day's load
    return daily(meter.exported) + np.where(balance.battery, stored, by_day)


def _best_hour_index(subsystem: Subsystem, meter: GridMeter, limits: WeaknessThresholds) -> Floats:
    """Estimated over modelled clear-sky output. NaN on days with too few hours of export."""
    clearsky, conditions = subsystem.modelled_clearsky, subsystem.conditions
    usable = (meter.exported > 0) & ~subsystem.clipped & ~subsystem.explained
    strong = usable & (clearsky > limits.strong_hour * subsystem.kwp)
    index = quantile_down(np.where(strong, ratio(subsystem.measured, clearsky), np.nan).T, limits.best_hour_quantile)
    too_few_hours = ~conditions.hourly | (strong.sum(axis=1) < limits.min_strong_hours)
    at_limit = (subsystem.clipped & ~subsystem.explained).any(axis=1)
    index = np.where(at_limit, np.fmax(index, 1), index)  # it gave all that it was allowed to
    return np.where(too_few_hours, np.nan, index)
