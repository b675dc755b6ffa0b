"""Thresholds with hysteresis on the daily performance index, on the days when snow is possible.

A spell runs from a day that looks covered to one that looks bare. It is then tested by a rule for the weather data
at hand: the poorer they are, the deeper or longer it must be.
"""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Loss, Subsystem, SystemData, Text
from pvops.sdk.spans import as_one, spells
from pvops.solar.hourly import daily
from pvops.solar.series import Floats
from pvops.solar.stats import filled
from pvops_snow import rules
from pvops_snow.bare_roof import bare_output
from pvops_snow.coverage import SnowRecord
from pvops_snow.rules import DailyYields, DayStates
from pvops_snow.standstill import stopped_days
from pvops_snow.thresholds import THRESHOLDS, SnowThresholds
from pvops_snow.wording import worded


def detect(data: SystemData) -> list[Finding]:
    limits = THRESHOLDS.adjusted(data.settings, "snow")
    if not any(subsystem.conditions.snowy.any() for subsystem in data.metered):
        return []
    record = SnowRecord(data, limits.coverage)
    found = [finding for subsystem in data.metered for finding in _snow_on(data, subsystem, record, limits)]
    return as_one(data, found, lambda finding: worded(finding, None), share=0)


def _snow_on(data: SystemData, subsystem: Subsystem, record: SnowRecord, limits: SnowThresholds) -> Iterator[Finding]:
    yields, lost_kwh = _yields(data, subsystem, limits)
    modelled_snow = yields.has_sensor & (record.coverage > 0) if yields.has_sensor.any() else yields.has_sensor
    states = rules.classify_days(yields, modelled_snow, limits.day)
    possible = subsystem.conditions.snowy & ~stopped_days(data, subsystem, yields.measured, limits)
    for first, last in spells(possible & states.covered, states.cleared | ~possible):
        days = slice(first, last)
        if not _is_snow(yields, states, days, record, limits):
            continue
        has_weather = rules.mostly(yields.has_weather[days])
        likely = (has_weather and np.isfinite(data.weather.temp_air[days]).any()) or record.shows_snow(days)
        finding = Finding(
            kind="snow",
            component=subsystem.name,
            start=data.times.day_start(first),
            end=data.day_end(last),
            confidence=Confidence.LIKELY if likely else Confidence.SUSPECTED,
            basis=subsystem.basis_of(days) if has_weather else Basis.CLEAR_SKY,
            summary=Text(""),
            advice=Text(""),
            loss=Loss.within(lost_kwh, first * 24, last * 24),
        )
        yield worded(finding, subsystem.name if len(data.subsystems) > 1 else None)


def _yields(data: SystemData, subsystem: Subsystem, limits: SnowThresholds) -> tuple[DailyYields, Floats]:
    """With the kWh lost in each hour."""
    bare, has_weather = bare_output(subsystem, limits.bare_roof)
    bare = bare * subsystem.data_coverage
    usable = (subsystem.data_coverage > 0) & subsystem.in_service & ~subsystem.explained
    lost_kwh = filled(np.where(usable, bare - subsystem.measured, 0)).clip(min=0)
    yields = DailyYields(
        measured=daily(subsystem.measured, usable) / subsystem.kwp,
        bare=daily(bare, usable) / subsystem.kwp,
        clearsky=daily(data.sun.clearsky_ghi, usable) / 1000,
        lost=daily(lost_kwh) / subsystem.kwp,
        has_weather=has_weather,
        has_sensor=subsystem.rests_on(Basis.SENSOR),
        long_reading=subsystem.conditions.interval_days > limits.day.long_interval,
    )
    return yields, lost_kwh


def _is_snow(yields: DailyYields, states: DayStates, days: slice, record: SnowRecord, limits: SnowThresholds) -> bool:
    lost, covered_days = float(yields.lost[days].sum()), int(states.covered[days].sum())
    if lost * covered_days < limits.min_loss:
        return False
    if yields.long_reading[days].any():
        return days.stop - days.start >= limits.spell.min_long_days
    if not rules.mostly(yields.has_weather[days]):
        clearsky_yield, blackout = float(yields.clearsky[days][states.low[days]].sum()), states.blackout[days].any()
        return rules.is_snow_by_clear_sky(covered_days, clearsky_yield, limits.spell, blackout=bool(blackout))
    index = rules.spell_index(yields, states, days, limits.spell)
    if rules.mostly(yields.has_sensor[days]):
        return rules.is_snow_by_sensor(index, covered_days, lost, limits, recorded=record.shows_snow(days))
    return rules.is_snow_by_weather(index, covered_days, limits.spell)
