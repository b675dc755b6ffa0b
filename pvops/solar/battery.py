"""A home battery's readings, and how its flows are taken out of a hybrid inverter's output."""

from dataclasses import dataclass, replace

import numpy as np

from pvops.solar.hourly import HourlyIndex, count, daily, highest, ratio
from pvops.solar.series import DAY, HOUR, Bools, Floats, Series
from pvops.solar.stats import filled, quantile
from pvops.solar.sun import Sun
from pvops.solar.system import System
from pvops.solar.thresholds.cleaning import CLEANING

_LIMITS = CLEANING.hybrid


@dataclass(frozen=True, kw_only=True, eq=False)
class BatteryReadings:
    """All of a system's batteries together, and the grid meter beside them. Days × 24, NaN where not known."""

    charge: Floats  # kWh
    discharge: Floats  # kWh
    soc: Floats  # state of charge in per cent, from readings that are short enough to show a cycle
    exported: Floats  # kWh
    imported: Floats  # kWh


def recorded_days(system: System, times: HourlyIndex) -> Bools:
    """The days on which a battery is on record."""
    days = np.zeros(times.days, dtype=bool)
    for one in system.batteries:
        days |= times.during(one.installed, one.removed)
    return days


def during(flow: Series, other: Series) -> Floats:
    """The flow's kWh in each of the other's intervals. NaN where it has no readings, or only ones over an hour long."""
    flow = flow[flow.end - flow.start <= HOUR]
    if not len(flow):
        return np.full(len(other), np.nan)
    knots = np.column_stack([flow.start, flow.end]).ravel()

    def within(amounts: np.ndarray) -> Floats:
        running = np.cumsum(amounts)
        accrued = np.column_stack([running - amounts, running]).ravel()
        return np.interp(other.end, knots, accrued) - np.interp(other.start, knots, accrued)

    covered = within(flow.end - flow.start) >= CLEANING.whole_hour * (other.end - other.start)
    return np.where(covered, within(flow.values), np.nan)


def passes_discharge(output: Floats, discharge: Floats) -> bool:
    """Whether the output holds the battery's discharge: it is then never much less, by night or by day."""
    passed = output >= _LIMITS.min_passed * discharge
    total = np.nansum(discharge)
    return bool(total > 0 and np.nansum(discharge[passed]) >= _LIMITS.min_agreement * total)


def from_modules(output: Floats, charge: Floats, discharge: Floats, dark: Bools) -> Floats:
    """Output + charge − discharge, where both are known. In the dark, charge is from the grid and the rest is loss."""
    made = (output + charge - discharge).clip(min=0)
    # With a wrong clock there is sunshine in the hours that should be dark, and output beyond the discharge shows it.
    made[dark & (output * _LIMITS.min_passed <= discharge + _LIMITS.rounding)] = 0
    return np.where(np.isnan(charge + discharge), output, made)


def battery_days(hours: Floats, sun: Sun) -> Bools:
    """The days around those on which output outlasts the light. A wrong clock moves a day, but cannot lengthen it."""
    lit = hours > _LIMITS.min_output * quantile(hours[hours > 0], _LIMITS.peak_quantile)
    long = count(lit) > count(sun.up) + _LIMITS.spare_hours
    long &= highest(filled(hours)) > _LIMITS.min_swing * ratio(daily(hours), count(hours > 0))  # not a stuck meter
    return _near(long & (_near(long, _LIMITS.days_around) >= _LIMITS.min_days), _LIMITS.reach_days) > 0


def as_daily_totals(output: Series, days: Bools, sun: Sun) -> Series:
    """One reading for each of those days that is complete. What comes before dawn was stored on the day before."""
    times = sun.times
    hours, covered = times.total(output)
    day = (output.start - times.origin) // DAY
    whole = days & (daily(sun.clearsky_ghi * covered) >= _LIMITS.min_covered * daily(sun.clearsky_ghi))
    whole &= daily(covered) > 0
    # A reading that runs over midnight would be counted twice.
    crosses = (output.end - 1 - times.origin) // DAY
    for first, last in zip(day[crosses > day], crosses[crosses > day], strict=True):
        whole[first : last + 1] = False
    before_dawn = (sun.clearsky_ghi < _LIMITS.min_light) & (np.arange(24) < sun.clearsky_ghi.argmax(axis=1)[:, None])
    carried = daily(hours, before_dawn) * (whole & np.append(False, whole[:-1]))
    totals = daily(hours) - carried + np.append(carried[1:], 0)
    start = times.origin + DAY * np.flatnonzero(whole)
    return output.overlaid(replace(output, start=start, end=start + DAY, values=totals[whole]))


def _near(flags: Bools, days: int) -> Floats:
    """How many are set within so many days of each."""
    return np.convolve(flags, np.ones(2 * days + 1))[days : days + len(flags)]
