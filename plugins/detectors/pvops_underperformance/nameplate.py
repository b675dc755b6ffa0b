"""A system that has given far less than its recorded size for as long as can be seen. Calibration calls that health."""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import Confidence, Finding, Subsystem, SystemData, Text
from pvops.solar.best_hour import best_hours, sunny_level
from pvops.solar.comparison import log_performance_index
from pvops.solar.hourly import daily
from pvops.solar.series import Bools
from pvops.solar.stats import filled, quantile
from pvops_underperformance.thresholds import NameplateThresholds


def under_nameplate(
    data: SystemData, subsystem: Subsystem, in_drop: Bools, limits: NameplateThresholds
) -> Iterator[Finding]:
    given, min_share = _share_given(subsystem, ~in_drop, limits)
    if not (subsystem.rated and given < min_share):
        return
    yield Finding(
        kind="underperformance",
        cause="nameplate",
        component=subsystem.name,
        start=data.times.day_start(subsystem.first_day),
        end=None,
        confidence=Confidence.LIKELY if given < limits.gross_share else Confidence.SUSPECTED,
        basis=subsystem.basis_of(slice(None)),
        summary=Text(
            "On its best days under a high sun, {what} gives about {share:.0f} % of what its recorded size should.",
            what=Text("inverter {name}", name=subsystem.name) if subsystem.name else Text("the system"),
            share=100 * given,
        ),
        advice=Text("If the recorded size is wrong, correct it. If it is right, part of the array is not working."),
        lost_kwh=float(np.nansum(subsystem.measured) * (1 / given - 1)),
    )


def _share_given(subsystem: Subsystem, days: Bools, limits: NameplateThresholds) -> tuple[float, float]:
    """What it gives of its recorded size at best, and under what share that is a fault. NaN if it cannot be told.

    Weeks of high sun show a moderate lack. A few days that weather shows to be bright, or a fortnight of any weather
    under a high sun, show only a gross one.
    """
    conditions, clear = subsystem.conditions, subsystem.modelled_clearsky
    hours = (days & ~conditions.snowy)[:, None] & subsystem.complete & subsystem.in_service & ~subsystem.explained
    able = np.where(subsystem.curtailed, clear, subsystem.measured + subsystem.claimed)
    best = best_hours(able, clear, hours & (conditions.noon_elevation > limits.min_noon)[:, None], conditions)
    if np.isfinite(best.log_index).sum() >= limits.min_days:
        by_totals = conditions.hourly[np.isfinite(best.log_index)].mean() < 1 / 2
        return float(np.exp(sunny_level(best, conditions))), limits.min_daily_share if by_totals else limits.min_share
    bright = daily(filled(subsystem.modelled)) > np.maximum(daily(clear) / 2, limits.bright_yield * subsystem.kwp)
    by_weather = log_performance_index(able, subsystem.modelled, hours & bright[:, None])
    for log_index, needed in (by_weather, limits.min_bright_days), (best.log_index, limits.min_gross_days):
        if np.isfinite(log_index).sum() >= needed:
            return float(np.exp(quantile(log_index, 1))), limits.gross_share
    return np.nan, 0
