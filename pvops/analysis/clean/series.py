"""Puts series together, and finds the days that they span."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time
from functools import reduce
from zoneinfo import ZoneInfo

import numpy as np

from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import DAY, HOUR, LEAP_YEAR, Floats, Ints, Quantity, Series
from pvops.solar.stats import added
from pvops.solar.sun import Sun, sun_over
from pvops.solar.system import System
from pvops.solar.thresholds.cleaning import CLEANING
from pvops.text import InputError

SeriesByKey = dict[tuple[Quantity, str | None], Series]  # by quantity and component


def by_quantity(series: Sequence[Series]) -> SeriesByKey:
    """Where two overlap, the later counts."""
    merged: SeriesByKey = {}
    for one in filter(len, series):
        key = one.quantity, one.component
        merged[key] = merged[key].overlaid(one) if key in merged else one
    return merged


def hourly_index(system: System, series: Sequence[Series]) -> HourlyIndex:
    """From the day of the first reading by the local clock, although in summer that day begins an hour too soon."""
    first, last = min(int(one.start[0]) for one in series), max(int(one.end[-1]) for one in series)
    if last - first > CLEANING.max_years * LEAP_YEAR * DAY:
        raise InputError("The readings span more than {years} years. Check their dates.", years=CLEANING.max_years)
    zone = ZoneInfo(system.timezone)
    noon = int(datetime.combine(datetime.fromtimestamp(first, zone), time(12), zone).timestamp())
    return HourlyIndex.covering(noon, last, system.timezone)


def from_origin(energy: Series, times: HourlyIndex) -> Series:
    """With the energy of the hour that summer time puts before the index in the first reading inside it."""
    if not len(energy) or energy.start[0] >= times.origin:
        return energy
    first = min(int(np.searchsorted(energy.end, times.origin, side="right")), len(energy) - 1)
    inside = energy[first:]
    values = np.append(energy.values[: first + 1].sum(), inside.values[1:])
    return replace(
        inside,
        start=np.maximum(inside.start, times.origin),
        end=np.maximum(inside.end, times.origin + 1),
        values=values,
    )


def finest(preferred: Series, other: Series, times: HourlyIndex, light: Floats) -> Series:
    """Two records of the same energy as one, from the shorter readings of each time, or else the preferred.

    A total that shorter readings cover in part keeps its sum: the rest is spread as `light` is in what they lack.
    """
    other = replace(other, component=preferred.component)
    give_way = _shortest_within(other, preferred) < CLEANING.meterings.finer * (preferred.end - preferred.start)
    kept = preferred[~give_way]
    covered = _accrued(kept, kept.end - kept.start, other.start, other.end) > 0
    kept = kept.overlaid(other[~covered])
    for totals in (other[covered], preferred[give_way]):
        kept = kept.overlaid(_rest(totals, kept, times, light))
    return kept


def summed(parts: Sequence[Series], times: HourlyIndex, installed: Mapping[str | None, Floats]) -> Series:
    """The inverters' sum, in the shortest intervals in which all that are `installed`, by the hour, have been read."""
    edges = np.unique(np.concatenate([edge for one in parts for edge in (one.start, one.end)]))
    edges = edges[reduce(np.logical_and, (~_cuts(edges, one) for one in parts))]
    start, end = edges[:-1], edges[1:]
    read = {one.component: _accrued(one, one.end - one.start, start, end) for one in parts}
    whole = added(read.values()) > 0
    for name, hours in installed.items():
        due = np.minimum(_by_the_hour(hours, times, start, end) * HOUR, end - start)
        whole &= read.get(name, 0) >= CLEANING.whole_hour * due
    values = added(_accrued(one, one.values, start, end) for one in parts)
    return Series(Quantity.PRODUCTION, None, start, end, values)[whole]


def _rest(totals: Series, known: Series, times: HourlyIndex, light: Floats) -> Series:
    """What `totals` hold beyond the `known` readings, in the intervals that those leave open."""
    if not len(totals):
        return totals
    edges = np.unique(np.concatenate([totals.start, totals.end, known.start, known.end]))
    start, end = edges[:-1], edges[1:]
    is_open = (_accrued(known, known.end - known.start, start, end) == 0) & (
        _accrued(totals, totals.end - totals.start, start, end) > 0
    )
    start, end = start[is_open], end[is_open]
    of = np.searchsorted(totals.end, start, side="right")
    lit = _by_the_hour(light, times, start, end)
    all_lit = np.bincount(of, lit, len(totals))
    rest = totals.values - _accrued(known, known.values, totals.start, totals.end)
    # Two meters never quite agree, and a small or negative rest is only their difference.
    telling = all_lit > CLEANING.meterings.min_rest * _by_the_hour(light, times, totals.start, totals.end)
    keep = (telling & ((rest > 0) | (totals.values == 0)))[of]
    of = of[keep]
    return replace(totals, start=start[keep], end=end[keep], values=rest[of].clip(min=0) * lit[keep] / all_lit[of])


def _shortest_within(series: Series, spans: Series) -> Floats:
    """For each of the `spans`, the length of the shortest reading that starts in it."""
    at = np.searchsorted(spans.end, series.start, side="right")
    inside = np.append(spans.start, np.inf)[at] <= series.start
    shortest = np.full(len(spans), np.inf)
    np.minimum.at(shortest, at[inside], (series.end - series.start)[inside])
    return shortest


def _cuts(moments: Ints, series: Series) -> np.ndarray:
    """The moments that lie strictly inside a reading."""
    return np.append(series.start, np.inf)[np.searchsorted(series.end, moments, side="right")] < moments


def _accrued(series: Series, amounts: np.ndarray, start: Ints, end: Ints) -> Floats:
    """From each start to its end, when each reading's amount accrues evenly."""
    if not len(series):
        return np.zeros(len(start))
    running = np.append(0, np.cumsum(amounts, dtype=float))
    knots = np.column_stack([series.start, series.end]).ravel()
    totals = np.column_stack([running[:-1], running[1:]]).ravel()
    return np.interp(end, knots, totals) - np.interp(start, knots, totals)


def _by_the_hour(hours: Floats, times: HourlyIndex, start: Ints, end: Ints) -> Floats:
    """The same for an array of days × 24."""
    knots, running = times.origin + HOUR * np.arange(hours.size + 1), np.append(0, np.cumsum(hours, dtype=float))
    return np.interp(end, knots, running) - np.interp(start, knots, running)


def sun_during(system: System, series: Sequence[Series]) -> Sun:
    """The place is taken to a tenth of a degree, which moves the sun by seconds, so that neighbours share the work."""
    return sun_over(round(system.latitude, 1), round(system.longitude, 1), hourly_index(system, series))
