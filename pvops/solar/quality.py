"""Finds readings that cannot be right: stuck values, spikes and wrong clocks."""

from functools import lru_cache

import numpy as np

from pvops.solar.hourly import count, daily, highest
from pvops.solar.series import DAY, HOUR, Bools, Floats, Ints, Series
from pvops.solar.stats import filled, quantile, rolling, two_state_segments
from pvops.solar.sun import Sun
from pvops.solar.thresholds.cleaning import CLEANING

_CLOCK_FACE = np.array([part(2 * np.pi * (np.arange(24) + 0.5) / 24) for part in (np.cos, np.sin)]).T


def _rate(series: Series) -> Floats:
    return series.values * HOUR / (series.end - series.start) if series.quantity.is_summed else series.values


def stuck(series: Series) -> Bools:
    """Readings that repeat one value for longer than sunlight can. The first of them is taken as true."""
    limits, values, flags = CLEANING.stuck, series.values, np.zeros(len(series), dtype=bool)
    same = np.concatenate([[False], (values[1:] == values[:-1]) & (values[1:] > 0), [False]])
    edges = np.flatnonzero(same[1:] != same[:-1]).reshape(-1, 2)
    edges = edges[edges[:, 1] - edges[:, 0] >= limits.min_repeats]
    if not len(edges):
        return flags
    rate, distinct = _rate(series), np.unique(values)
    peak = quantile(rate[rate > 0], limits.peak_quantile)
    meter_step = np.diff(distinct).min() if len(distinct) > 1 else 0
    repeated = values[edges[:, 0]]
    for first, last in edges:
        lasted = (series.end[first : last + 1] - series.start[first : last + 1]).sum()
        # A meter that counts in coarse steps repeats itself on a dull day.
        by_day = (
            lasted >= limits.by_day_hours * HOUR
            and values[first] > limits.min_steps * meter_step
            and rate[first] > limits.by_day_min * peak
            and not _is_ceiling(series, rate, first, last, recurs=int((repeated == values[first]).sum()) > 1)
        )
        overnight = (
            lasted >= limits.overnight_hours * HOUR
            and lasted / (last - first) < DAY / 2
            and rate[first] > limits.overnight_min * peak
        )
        flags[first + 1 : last + 1] = by_day or overnight
    return flags


def _is_ceiling(series: Series, rate: Floats, first: int, last: int, *, recurs: bool) -> bool:
    """Whether equal readings are output that is held at a limit: they end with the light, and top their day or recur.

    A meter sticks at any value and at any hour, and seldom at the same value twice.
    """
    limits, start, end = CLEANING.stuck, series.start[first], series.end[last]
    same_day = slice(*np.searchsorted(series.start, [start - limits.day_hours * HOUR, end + limits.day_hours * HOUR]))
    is_top = rate[same_day].max() <= rate[first] * limits.overshoot
    # The same time of day as its last reading, on the days around.
    moments = series.start[last] + DAY * np.arange(-limits.days_around, limits.days_around + 1)
    rows = np.searchsorted(series.end, moments[(moments >= series.start[0]) & (moments < series.end[-1])], "right")
    others = rate[rows[rows != last]]
    in_light = not len(others) or others.max() > rate[first] * limits.min_light
    return bool(in_light and (is_top or recurs))


def spikes(series: Series, most: float | None) -> Bools:
    """Readings far beyond both the others and `most`, which is the highest rate that the equipment can give."""
    limits, rate = CLEANING.spikes, _rate(series)
    positive = rate[rate > 0]
    without_highest_two = max(1 - 2 / max(len(positive), 1), 1 / 2)
    usual = quantile(positive, min(limits.usual_quantile, without_highest_two))
    if most:
        limit = np.fmax(limits.over_usual * usual, limits.over_rating * most)
    else:
        limit = usual * (limits.over_usual_unrated if len(positive) > limits.short_record else limits.over_usual_short)
    return (rate > limit) | (rate < -limits.negative * limit)


def clock_shifts(hours: Floats, sun: Sun) -> Ints:
    """How many whole hours late the readings are on each day, by a two-state search on their midday against noon."""
    limits, (noon, daylight), lit = CLEANING.clock, _true_days(sun), count(hours > 0)
    shortest, longest = limits.daylight_range
    whole = (lit >= limits.min_lit * daylight) & (lit <= daylight + limits.max_extra_hours) & (daily(hours) > 0)
    whole &= (daylight >= shortest) & (daylight < longest)
    late = np.where(whole, (midday(hours) - noon + 12) % 24 - 12, np.nan)
    shifts = np.zeros(len(late), dtype=np.int64)
    for sign in (1, -1):
        said = np.clip(limits.slope * (sign * late - limits.boundary), -limits.day_limit, limits.day_limit)
        for first, last in two_state_segments(said, limits.penalty):
            known = first + np.flatnonzero(whole[first:last])
            # Under cloud the day is symmetric even on a steep east or west roof.
            dull = known[np.argsort(daily(hours[known]))[: max(2, int(len(known) * limits.dull_share))]]
            min_late = limits.min_late_long if len(known) >= limits.long_days else limits.min_late_short
            if len(known) >= limits.min_days and all(sign * quantile(late[days]) >= min_late for days in (known, dull)):
                size = np.interp(np.arange(first, last), known, sign * rolling(late, limits.smoothing_days)[known])
                shifts[first:last] = sign * np.maximum(np.round(size), 1)
    return shifts


def midday(hours: Floats) -> Floats:
    """The hour halfway between each day's dawn and dusk, from −12 to 12, as a circular mean.

    Dawn and dusk tell the time whichever way the roof faces, so each day's curve is cut off just above them.
    """
    hours = filled(hours).clip(0, np.inf)
    x, y = (np.minimum(hours, CLEANING.clock.dawn_level * highest(hours)[:, None]) @ _CLOCK_FACE).T
    return np.arctan2(y, x) * 12 / np.pi


@lru_cache(maxsize=2)
def _true_days(sun: Sun) -> tuple[Floats, Floats]:
    """Each day's noon and its hours of daylight."""
    return midday(sun.clearsky_ghi), count(sun.up)


def shifted(hours: Floats, shifts: Ints) -> Floats:
    """Moves each day's values back by its shift. They wrap around midnight, so the day keeps its total."""
    if not shifts.any():
        return hours
    return np.take_along_axis(hours, (np.arange(24) + shifts[:, None]) % 24, axis=1)
