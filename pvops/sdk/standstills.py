"""The times when a subsystem gave nothing in daylight, and whether snow or a stop is the likelier cause."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pvops.sdk.spans import days_of, grouped, spells
from pvops.sdk.system_data import Subsystem, SystemData
from pvops.solar import snow, standstill
from pvops.solar.series import Bools
from pvops.solar.stats import recent
from pvops.solar.thresholds.standstill import STANDSTILL
from pvops.solar.weather import Basis


@dataclass(frozen=True)
class Standstill:
    """In hours. It runs from an hour with light and no output until output returns."""

    first: int
    last: int
    stop_from: int  # snow is the likelier cause before it, and a stop from then on
    may_be_snow: bool  # nothing rules snow out, even as the cause of the stop


class Standstills:
    """One subsystem's. Both the snow and the outage detector go by these, so neither takes the other's hours."""

    def __init__(self, data: SystemData, subsystem: Subsystem) -> None:
        conditions, kwp = subsystem.conditions, subsystem.kwp
        clear = np.maximum(subsystem.envelope.kwh, kwp * data.sun.clearsky_ghi / 1000)
        self.healthy_kwh = np.minimum(subsystem.healthy, STANDSTILL.over_clear * clear)
        # Against what it can give, so that a dull day in a deep and lasting loss is no stop.
        measured, healthy = subsystem.measured / kwp, self.healthy_kwh * subsystem.envelope.capacity[:, None] / kwp
        self.stopped, self.running = standstill.stopped_and_running(measured, healthy, conditions.hourly)
        bare = standstill.looks_bare(measured, healthy) & conditions.hourly[:, None]
        self.snow_may_lie = snow.may_lie(snow.may_fall(data.weather), bare) & conditions.snowy[:, None]
        self._data, self._subsystem, self._measured, self._healthy = data, subsystem, measured, healthy

    @cached_property
    def all(self) -> list[Standstill]:
        groups = grouped(spells(self.stopped, self.running), STANDSTILL.flicker_hours)
        return [self._judged(group[0][0], group[-1][1]) for group in groups]

    def _judged(self, first: int, last: int) -> Standstill:
        if self._rules_out_snow(first):
            return Standstill(first, last, first, may_be_snow=False)
        days, weather, conditions = days_of(first, last), self._data.weather, self._subsystem.conditions
        seen = np.isfinite(weather.snowfall.flat[first]) or self._after_dim_day[days.start]
        thawed = snow.thawed(weather, conditions.snowy, days.start) | self._sibling_bare.any(axis=1)
        if (thaw := standstill.outlasted_thaw((days.start, days.stop), thawed)) is not None:
            # Snow that was seen keeps its days. If it was only guessed, this was a stop all along.
            had_snow = seen and thaw - days.start > STANDSTILL.thaw_days
            return Standstill(first, last, 24 * thaw if had_snow else first, may_be_snow=False)
        # Where there is a thermometer, snow may lie only after a frost.
        cold = np.isfinite(weather.temp_air.flat[first]) or standstill.wintry(self._data.sun)[days.start]
        # An inverter seldom mends itself, but snow slides off in the course of a sunny day.
        slid_off = last // 24 == days.start and conditions.hourly[days.start]
        return Standstill(first, last, last if seen or cold or slid_off else first, may_be_snow=True)

    def _rules_out_snow(self, first: int) -> bool:
        """By the hour in which it began: none can have fallen, a sibling was bare, or the sun was shining."""
        subsystem, day = self._subsystem, first // 24
        beside_bare = (self._sibling_bare[day] & self.stopped[day])[first % 24 :]
        from_onset = beside_bare[: STANDSTILL.onset_hours].any()
        if not self.snow_may_lie.flat[first] or from_onset or beside_bare.sum() > STANDSTILL.slide_hours:
            return True
        light_seen = subsystem.basis_of(slice(day, day + 1)) is Basis.SENSOR or self._sibling_runs[first]
        in_sun = standstill.begins_in_sun(first, self._measured, self._healthy, light_seen=bool(light_seen))
        return in_sun and bool(subsystem.conditions.hourly[day])

    @cached_property
    def _after_dim_day(self) -> Bools:
        return recent(standstill.dim_days(self._measured, self._healthy), 1)

    @cached_property
    def _sibling_runs(self) -> Bools:
        siblings = (one for one in self._data.subsystems if one is not self._subsystem)
        runs = [one.measured.ravel() > STANDSTILL.good_output * one.kwp for one in siblings]
        return np.any([np.zeros(self.stopped.size, dtype=bool), *runs], axis=0)

    @cached_property
    def _sibling_bare(self) -> Bools:
        return _sibling_bare(self._data, self._subsystem)


def _sibling_bare(data: SystemData, subsystem: Subsystem) -> Bools:
    """Snow slides off a steeper roof first, so only a sibling that is no steeper shows that this one is bare."""
    max_tilt = min(array.tilt or 0 for array in subsystem.arrays) + STANDSTILL.tilt_margin
    bare = np.zeros(data.times.shape, dtype=bool)
    for one in data.subsystems:
        if one is not subsystem and max(array.tilt or 0 for array in one.arrays) <= max_tilt:
            # Its healthy output may rest on this subsystem, which says nothing while it stands still.
            usual = one.envelope.kwh * one.envelope.mean_clearsky_index[:, None]
            bare |= standstill.looks_bare(one.measured / one.kwp, np.fmin(one.modelled, usual) / one.kwp)
    return bare
