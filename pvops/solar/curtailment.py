"""Recognises output that was held back on purpose: at an export limit, or while the price was negative.

Hourly arrays are days × 24. Energy is in kWh, and so also the hour's mean in kW. NaN means missing.
"""

from collections.abc import Iterator

import numpy as np

from pvops.solar.hourly import count, highest, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import Span, filled, flags_of, quantile, rolling, runs
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops.solar.thresholds.curtailment import CURTAILMENT

_CEILING, _ZERO, _PRICE = CURTAILMENT.ceiling, CURTAILMENT.zero, CURTAILMENT.price


def at_limit(output: Floats, fed_in: Floats, limit_kw: float, kwp: float) -> Bools:
    """The hours in which a limit held output back. `fed_in` is export less import.

    Where that is not known, the building may have used any amount, so all output from the limit up counts.
    """
    low, high = (np.full(output.shape, limit_kw * share) for share in _CEILING.band)
    if limit_kw < _CEILING.min_limit * kwp:
        low, high = limit_kw - _ZERO.spill * output, limit_kw + _ZERO.spill * output
    held = np.where(np.isnan(fed_in), output >= _CEILING.band[0] * limit_kw, (fed_in >= low) & (fed_in <= high))
    return held & (output > CALIBRATION.standstill * kwp)


def ceilings(power: Floats, kwp: float) -> Iterator[tuple[float, Span]]:
    """Each level that `power` was held at, with the days on which it was never passed."""
    top = highest(filled(power))
    level = (count(power >= (1 - _CEILING.flat) * top[:, None]) >= _CEILING.flat_hours) & (
        top >= _CEILING.min_limit * kwp
    )
    untried = level.copy()
    while untried.sum() >= _CEILING.min_days:
        tops = top[untried]
        alike = np.abs(tops[:, None] / tops - 1) <= _CEILING.flat
        if alike.sum(axis=1).max() < _CEILING.min_days:
            return
        kw = quantile(tops[alike[alike.sum(axis=1).argmax()]])
        low, high = (kw * share for share in _CEILING.band)
        held = level & (np.abs(top / kw - 1) <= _CEILING.flat)
        for first, last in runs(top <= high):
            reached = (top[first:last] >= low).sum()
            if held[first:last].sum() >= max(_CEILING.min_days, _CEILING.min_level_share * reached):
                yield kw, (first, last)
        untried &= (top < low) | (top > high)


def is_only_capped(output: Floats, light: Floats, kw: float, days: Span, noon_elevation: Floats) -> bool:
    """Whether output under the ceiling is what it is on other days. A loss lowers an inverter's own ceiling too."""
    inside = flags_of([days], len(output))
    capped_noons = noon_elevation[inside & (highest(filled(output)) >= _CEILING.band[0] * kw)]
    same_sun = noon_elevation >= quantile(capped_noons, 1 - _CEILING.gain_quantile)
    other_top = filled(output[~inside]).max(initial=0)
    if other_top * _CEILING.under_top < kw:
        return True
    # The light in which a sound system stays under the ceiling.
    free = (light > _CEILING.gain_light) & (light < max(1000 * kw / other_top, 2 * _CEILING.gain_light))
    gain = np.where(free & same_sun[:, None] & (output < _CEILING.band[0] * kw), ratio(output, light), np.nan)
    within, beside = (quantile(gain[these], _CEILING.gain_quantile) for these in (inside, ~inside))
    return bool(within > beside * np.sqrt(kw / other_top))


def without_export(output: Floats, fed_in: Floats, dark: Bools, kwp: float) -> list[Span]:
    """The runs of days on which nothing was exported, and output kept meeting the load for hours.

    A small system passes the load by chance, but does not stay on it. A battery meets it after dark too.
    """
    exported = count(fed_in > np.maximum(_ZERO.spill * output, _CEILING.min_limit * kwp)) > 0
    no_battery = count(dark & (fed_in > -_ZERO.min_import)) == 0
    near_load = np.isfinite(fed_in) & at_limit(output, fed_in, 0, kwp) & no_battery[:, None]
    near, exactly = count(near_load), count(near_load & (np.abs(fed_in) <= _ZERO.exact * output))
    return [
        (first, last)
        for first, last in runs(~exported)
        if (exactly[first:last] >= _ZERO.min_hours).sum() >= _ZERO.min_days
        and 2 * exactly[first:last].sum() >= near[first:last].sum()
    ]


def follows_load(output: Floats, clearsky_ghi: Floats, kwp: float) -> bool:
    """Whether output is sound under a low sun and no higher under a high one. A fault would lower both."""
    high_sun = clearsky_ghi > _ZERO.full_sun
    days = high_sun.any(axis=1) & (count(output > 0) > 0)
    low_sun = days[:, None] & (clearsky_ghi > _ZERO.low_sun[0]) & (clearsky_ghi < _ZERO.low_sun[1])
    low, high = (quantile(output[hours & (output > 0)], _ZERO.best_quantile) for hours in (low_sun, high_sun))
    least, most = (share * kwp for share in _ZERO.output_range)
    return bool(days.sum() >= _ZERO.min_days and least < low and high < min(_ZERO.max_growth * low, most))


def stopped_for_price(output: Floats, prices: Floats, clearsky_ghi: Floats, kwp: float) -> Bools:
    """The stops that began and ended with a negative price. One that outlasts it is an outage."""
    lit = np.flatnonzero(np.isfinite(output) & (clearsky_ghi > _PRICE.light))
    unpaid = (prices <= _PRICE.max_price).ravel()
    stops = (lit[first:last] for first, last in runs(output.flat[lit] <= CALIBRATION.standstill * kwp))
    off = flags_of([(stop[0], stop[-1] + 1) for stop in stops if unpaid[stop].all()], output.size)
    is_lit = np.isin(np.arange(output.size), lit)
    spells = [(first, last) for first, last in runs(unpaid) if is_lit[first:last].any()]
    stopped = np.array([off[first:last].any() for first, last in spells], dtype=float)
    # Snow or a dark hour can fall in one spell by chance, so it must be a habit. The hours beside are lost in part.
    habit = stopped * rolling(stopped, _PRICE.spells, _PRICE.habit)
    spells = [spell for spell, chosen in zip(spells, habit, strict=True) if chosen]
    return flags_of(spells, output.size).reshape(output.shape) & np.isfinite(output)


def turned_down_for_price(output: Floats, prices: Floats, clearsky_ghi: Floats) -> Bools:
    """The spells of negative prices where output dips in them too often for clouds."""
    index = np.where(clearsky_ghi > _PRICE.light, ratio(output, clearsky_ghi), np.nan).ravel()
    spells = runs((prices <= _PRICE.max_price).ravel())
    beside = (quantile(index[[max(first - 1, 0), min(last, len(index) - 1)]], 0) for first, last in spells)
    dips = ratio(np.array([quantile(index[first:last]) for first, last in spells]), np.fromiter(beside, float))
    told = np.flatnonzero(np.isfinite(dips))
    if len(told) < _PRICE.spells:
        return np.zeros(output.shape, dtype=bool)
    # One spell can hide its dip behind a cloud, so it is the habit around it that counts.
    usual = np.interp(np.arange(len(spells)), told, rolling(dips, _PRICE.spells)[told])
    chosen = [spell for spell, dip in zip(spells, usual, strict=True) if dip < _PRICE.deep_dip]
    return flags_of(chosen, output.size).reshape(output.shape) & (output > 0)
