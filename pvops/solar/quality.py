"""Finds readings that cannot be right: stuck values, spikes and wrong clocks."""

from functools import lru_cache

import numpy as np

from pvops.solar.grid import count, daily, highest
from pvops.solar.series import DAY, HOUR, Bools, Floats, Ints, Series
from pvops.solar.stats import filled, quantile, rolling, stretches
from pvops.solar.sun import Sun

LEAST_SHIFT_DAYS = 5
_CLOCK_FACE = np.array([part(2 * np.pi * (np.arange(24) + 0.5) / 24) for part in (np.cos, np.sin)]).T


def _rate(series: Series) -> Floats:
    return series.values * HOUR / (series.end - series.start) if series.quantity.is_summed else series.values


def stuck(series: Series) -> Bools:
    """Readings that repeat one value for longer than sunlight can. The first of them is taken as true."""
    values, flags = series.values, np.zeros(len(series), dtype=bool)
    same = np.concatenate([[False], (values[1:] == values[:-1]) & (values[1:] > 0), [False]])
    edges = np.flatnonzero(same[1:] != same[:-1]).reshape(-1, 2)
    edges = edges[edges[:, 1] - edges[:, 0] >= 5]
    if not len(edges):
        return flags
    rate, distinct = _rate(series), np.unique(values)
    peak, resolution = quantile(rate[rate > 0], 0.99), np.diff(distinct).min() if len(distinct) > 1 else 0
    for first, last in edges:
        lasted = (series.end[first : last + 1] - series.start[first : last + 1]).sum()
        # A meter that counts in coarse steps repeats itself on a dull day, and a clipping inverter on a bright one.
        by_day = (
            lasted >= 6 * HOUR
            and values[first] > 10 * resolution
            and 0.05 < rate[first] / peak < 0.6
            and rate[first] < 0.9 * rate.max()
        )
        through_night = lasted >= 20 * HOUR and lasted / (last - first) < DAY / 2 and rate[first] > 0.01 * peak
        flags[first + 1 : last + 1] = by_day or through_night
    return flags


def spikes(series: Series, most: float | None) -> Bools:
    """Readings far beyond both the others and `most`, which is the highest rate that the equipment can give."""
    rate = _rate(series)
    positive = rate[rate > 0]
    usual = quantile(positive, min(0.98, 1 - 2 / max(len(positive), 4)))
    # Without a nameplate, the first sunny day after a dark winter must not pass for a spike.
    limit = np.fmax(1.6 * usual, 1.3 * most) if most else 4 * usual if len(positive) > 1000 else 30 * usual
    return (rate > limit) | (rate < -0.1 * limit)


def clock_shifts(hours: Floats, sun: Sun) -> Ints:
    """How many whole hours late the readings are on each day."""
    noon, length = _true_days(sun)
    late = (_midday(hours) - noon + 12) % 24 - 12
    lit = count(hours > 0)
    # A day with a hole or an outage in it is lopsided, and so is one of a few dim hours.
    whole = (lit >= 0.7 * length) & (lit <= length + 3) & (length >= 6) & (length < 22) & (daily(hours) > 0)
    late = np.where(whole, late, np.nan)
    shifts = np.zeros(len(late), dtype=np.int64)
    for sign in (1, -1):
        for first, last in stretches(np.clip(6 * (sign * late - 0.55), -2, 2), 6):
            known = first + np.flatnonzero(whole[first:last])
            # Under cloud the day is symmetric even on a steep east or west roof.
            dull = known[np.argsort(daily(hours[known]))[: max(2, len(known) // 3)]]
            if len(known) >= LEAST_SHIFT_DAYS and min(sign * quantile(late[known]), sign * quantile(late[dull])) >= (
                0.7 if len(known) >= 45 else 0.85
            ):
                size = np.interp(np.arange(first, last), known, sign * rolling(late, 15)[known])
                shifts[first:last] = sign * np.maximum(np.round(size), 1)
    return shifts


def _midday(hours: Floats) -> Floats:
    """Dawn and dusk tell the time whichever way the roof faces, so each day's curve is cut off just above them."""
    hours = filled(hours).clip(0, np.inf)
    x, y = (np.minimum(hours, 0.04 * highest(hours)[:, None]) @ _CLOCK_FACE).T
    return np.arctan2(y, x) * 12 / np.pi


@lru_cache(maxsize=2)
def _true_days(sun: Sun) -> tuple[Floats, Floats]:
    """Each day's noon and its hours of daylight."""
    return _midday(sun.ghi), count(sun.up)


def shifted(hours: Floats, shifts: Ints) -> Floats:
    """Moves each day's values back by its shift. They wrap around midnight, so the day keeps its total."""
    if not shifts.any():
        return hours
    return np.take_along_axis(hours, (np.arange(24) + shifts[:, None]) % 24, axis=1)
