"""Tells a stopped inverter from a buried roof, so that its days are left to the outage detector."""

import numpy as np

from pvops.sdk import Subsystem, SystemData
from pvops.sdk.spans import spells
from pvops.solar.hourly import daily
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import Span, filled
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops_snow.thresholds import SnowThresholds, StandstillThresholds


def stopped_days(data: SystemData, subsystem: Subsystem, daily_yield: Floats, limits: SnowThresholds) -> Bools:
    """The days of standstill that snow does not explain. `daily_yield` is in kWh/kWp."""
    kwp, snowy = subsystem.kwp, subsystem.conditions.snowy
    sibling_bare = _sibling_is_bare(data, subsystem, limits)
    has_light = daily(subsystem.envelope.kwh, subsystem.data_coverage > 0) > limits.standstill.min_envelope_yield * kwp
    stopped = np.zeros(data.times.days, dtype=bool)
    for first, last in spells(
        has_light & (daily_yield <= CALIBRATION.standstill), daily_yield > CALIBRATION.standstill
    ):
        abrupt = first > 0 and ends_abruptly(
            subsystem.measured[first - 1] / kwp, subsystem.healthy[first - 1] / kwp, limits.standstill
        )
        stopped[not_snow_from((first, last), snowy, sibling_bare, limits.standstill, abrupt=abrupt) : last] = True
    return stopped


def ends_abruptly(measured: Floats, healthy: Floats, limits: StandstillThresholds) -> bool:
    """Whether a day's 24 hours, in kW/kWp, go from full sun to nothing. Snow takes an hour or more to darken a roof."""
    measured = filled(measured)
    hour = int(np.flatnonzero(measured > CALIBRATION.standstill).max(initial=0))
    was_strong = measured[max(hour - 1, 0)] > limits.abrupt_from
    return bool(hour < limits.last_hour and was_strong and healthy[hour + 1] > limits.abrupt_light)


def not_snow_from(
    standstill: Span, snowy: Bools, sibling_bare: Bools, limits: StandstillThresholds, *, abrupt: bool
) -> int:
    """The day from which snow no longer explains a standstill: the day after its last, if snow explains all."""
    first, last = standstill
    thawed = first + np.flatnonzero(sibling_bare[first:last] | ~snowy[first:last])
    thaw = int(thawed[0]) if len(thawed) else last
    thaws_early = thaw - first <= limits.early_thaw_days and last - first > limits.early_thaw_length
    if not snowy[first] or abrupt or thaws_early:
        return max(first - 1, 0)  # it may have stopped early on the day before
    return thaw if last - thaw > limits.after_thaw_days or sibling_bare[first] or last == len(snowy) else last


def _sibling_is_bare(data: SystemData, subsystem: Subsystem, limits: SnowThresholds) -> Bools:
    """Snow slides off a steeper roof first, so only a sibling that is no steeper shows that this one is bare."""
    max_tilt = min(array.tilt or 0 for array in subsystem.arrays) + limits.standstill.tilt_margin
    bare = np.zeros(data.times.days, dtype=bool)
    for sibling in data.subsystems:
        if sibling is not subsystem and max(array.tilt or 0 for array in sibling.arrays) <= max_tilt:
            bare |= _is_bare(sibling, limits)
    return bare


def _is_bare(subsystem: Subsystem, limits: SnowThresholds) -> Bools:
    measured, modelled, kwp = daily(subsystem.measured), daily(subsystem.modelled), subsystem.kwp
    has_light = modelled > limits.standstill.bare_modelled_yield * kwp
    is_bright = subsystem.envelope.clearsky_index > limits.standstill.bare_envelope_index
    by_weather = has_light & (measured > limits.day.cleared_index * modelled)
    return by_weather | (is_bright & (measured > limits.standstill.bare_yield * kwp))
