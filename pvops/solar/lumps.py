"""Finds energy that a logger held back and then reported in one reading."""

from dataclasses import replace

import numpy as np

from pvops.solar.hourly import HourlyIndex, ratio
from pvops.solar.series import DAY, HOUR, Bools, Floats, Ints, Series
from pvops.solar.stats import filled, quantile, rolling
from pvops.solar.thresholds.cleaning import CLEANING

_LIMITS = CLEANING.lumps


def with_lumps_spread(energy: Series, times: HourlyIndex, light: Floats) -> Series:
    """Each lump as one long reading, which takes in the silence or the zeros before it. `light` is days × 24.

    A lump is more than its own interval can give, and about what the light since the last output would have given.
    """
    at = np.flatnonzero(energy.values > 0)
    if len(at) < _LIMITS.min_readings:
        return energy
    edges, running = times.origin + HOUR * np.arange(light.size + 1), np.append(0, np.cumsum(filled(light)))
    values, start, end = energy.values[at], energy.start[at], energy.end[at]
    idle_from = np.append(energy.start[0], end[:-1])
    until_idle, until_start, until_end = (np.interp(when, edges, running) for when in (idle_from, start, end))
    own, idle = until_end - until_start, until_start - until_idle

    too_much = _too_much(values, end - start, own)
    usual_yield = ratio(values[~too_much].sum(), own[~too_much].sum())
    share, (least, most) = ratio(values, usual_yield * (own + idle)), _LIMITS.share
    lumps = too_much & (idle > _LIMITS.min_idle * own) & (share > least) & (share < most)
    if not lumps.any():
        return energy
    starts, kept = energy.start.copy(), np.ones(len(energy), dtype=bool)
    for lump, since in zip(at[lumps], idle_from[lumps], strict=True):
        starts[lump], kept[np.searchsorted(energy.start, since) : lump] = since, False
    return replace(energy[kept], start=starts[kept])


def _too_much(values: Floats, seconds: Ints, light: Floats) -> Bools:
    """Part of a day is bounded by the system's power. Whole days are bounded by their light, as on the days around."""
    is_short = seconds < DAY / 2
    rate, by_light = np.where(is_short, values / seconds, np.nan), np.where(is_short, np.nan, ratio(values, light))
    over_power = rate > _LIMITS.over_high * quantile(rate, _LIMITS.high_rate)
    return over_power | (by_light > _LIMITS.over_high * rolling(by_light, _LIMITS.window, _LIMITS.high_yield))
