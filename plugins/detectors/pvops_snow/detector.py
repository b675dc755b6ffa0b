"""Thresholds with hysteresis on the daily performance index, on the days when snow is possible.

A spell runs from a day that looks covered to one that looks bare. It is snow if snow can have fallen since the roof
was bare, if it is darker than the basis can err, and if it does not outlast a thaw. Stops are left to their detector.
"""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Loss, Subsystem, SystemData, Text
from pvops.sdk.spans import as_one, overlaps, spells
from pvops.sdk.standstills import Standstills
from pvops.solar.hourly import daily
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, flags_of
from pvops_snow import rules
from pvops_snow.bare_roof import bare_output
from pvops_snow.coverage import SnowRecord
from pvops_snow.rules import DailyYields, DayStates
from pvops_snow.thresholds import THRESHOLDS, SnowThresholds
from pvops_snow.wording import worded


def detect(data: SystemData) -> list[Finding]:
    limits = THRESHOLDS.adjusted(data.settings, "snow")
    if not any(subsystem.conditions.snowy.any() for subsystem in data.metered):
        return []
    record = SnowRecord(data, limits.coverage)
    found = [pair for subsystem in data.metered for pair in _snow_on(data, subsystem, record, limits)]
    doubted = [finding for finding, in_doubt in found if in_doubt]

    def word(finding: Finding) -> Finding:
        alike = (one for one in doubted if finding.component in (None, one.component))
        inverter = finding.component if len(data.subsystems) > 1 else None
        return worded(finding, inverter, may_be_stop=any(overlaps(finding, one) for one in alike))

    return [word(one) for one in as_one(data, [finding for finding, _ in found], lambda joined: joined, share=0)]


def _snow_on(
    data: SystemData, subsystem: Subsystem, record: SnowRecord, limits: SnowThresholds
) -> Iterator[tuple[Finding, bool]]:
    """Each spell, not yet worded, and whether a stop would look the same."""
    yields, lost_kwh = _yields(data, subsystem, limits)
    modelled_snow = yields.has_sensor & (record.coverage > 0) if yields.has_sensor.any() else yields.has_sensor
    states = rules.classify_days(yields, modelled_snow, limits.day)
    standstills, mean_temp = Standstills(data, subsystem), data.weather.temp_or_usual.mean(axis=1)
    possible = subsystem.conditions.snowy & ~_stopped_days(standstills, lost_kwh)
    may_begin = possible & states.covered & standstills.snow_may_lie.any(axis=1)
    for first, last in spells(may_begin, states.cleared | ~possible):
        days = slice(first, last)
        if not _is_deep(yields, states, days, limits):
            continue
        recorded, has_weather = record.shows_snow(days), rules.mostly(yields.has_weather[days])
        if not recorded and rules.would_have_melted(states, mean_temp, days, limits.spell):
            continue
        likely = recorded or (has_weather and np.isfinite(data.weather.temp_air[days]).any())
        likely = likely and _is_deep(yields, states, days, limits, by_far=True)
        # Recorded snow that has come and gone with the loss leaves no doubt.
        in_doubt = _stood_still(standstills, days) and (last == data.times.days or not recorded)
        finding = Finding(
            kind="snow",
            component=subsystem.name,
            start=data.times.day_start(first),
            end=data.day_end(last),
            confidence=Confidence.LIKELY if likely and (recorded or not in_doubt) else Confidence.SUSPECTED,
            basis=subsystem.basis_of(days) if has_weather else Basis.CLEAR_SKY,
            summary=Text(""),
            advice=Text(""),
            loss=Loss.within(lost_kwh, first * 24, last * 24),
        )
        yield finding, in_doubt


def _stopped_days(standstills: Standstills, lost_kwh: Floats) -> Bools:
    """Those on which a stop, and not snow, took much of what was lost."""
    stops = [(one.stop_from, one.last) for one in standstills.all]
    in_stop = flags_of(stops, lost_kwh.size).reshape(lost_kwh.shape)
    return daily(lost_kwh, in_stop) > daily(lost_kwh, ~in_stop) / 2


def _stood_still(standstills: Standstills, days: slice) -> bool:
    """Whether one of the days had light and no output at all."""
    return bool((standstills.stopped[days].any(axis=1) & ~standstills.running[days].any(axis=1)).any())


def _yields(data: SystemData, subsystem: Subsystem, limits: SnowThresholds) -> tuple[DailyYields, Floats]:
    """With the kWh lost in each hour."""
    bare, has_weather = bare_output(subsystem, limits.bare_roof)
    able = subsystem.envelope.capacity  # what a lasting fault leaves is all that snow can take
    bare = bare * subsystem.data_coverage * able[:, None]
    usable = (subsystem.data_coverage > 0) & subsystem.in_service & ~subsystem.explained
    lost_kwh = filled(np.where(usable, bare - subsystem.measured, 0)).clip(min=0)
    of_size = min(subsystem.envelope.scale * sum(array.kwp or 0 for array in subsystem.arrays) / subsystem.kwp, 1)
    yields = DailyYields(
        measured=daily(subsystem.measured, usable) / subsystem.kwp,
        bare=daily(bare, usable) / subsystem.kwp,
        clearsky=daily(data.sun.clearsky_ghi, usable) * able * of_size / 1000,
        lost=daily(lost_kwh) / subsystem.kwp,
        has_weather=has_weather,
        has_sensor=subsystem.rests_on(Basis.SENSOR),
        long_reading=subsystem.conditions.interval_days > limits.day.long_interval,
    )
    return yields, lost_kwh


def _is_deep(
    yields: DailyYields, states: DayStates, days: slice, limits: SnowThresholds, *, by_far: bool = False
) -> bool:
    """The bare roof's output is fitted anew each day, so only what is deep `by_far` is sure to stay so."""
    margin, times = (limits.spell.firm_margin, limits.spell.firm_loss) if by_far else (1, 1)
    lost, covered_days = float(yields.lost[days].sum()), int(states.covered[days].sum())
    index, error = rules.spell_index(yields, states, days, limits.spell), rules.error_of(yields, days, limits.spell)
    # However a sensor errs, it does not turn light into nothing at all.
    blacked_out = (states.blackout & yields.has_sensor & (yields.bare > limits.day.min_yield_sensor))[days].any()
    is_dark = bool(blacked_out) or rules.beyond_error(index, covered_days, margin * error, margin * limits.spell.bias)
    return is_dark and lost * covered_days >= times * limits.min_loss
