"""Trouble with the plant."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from pvops.simulation.events import Event, Readings
from pvops.simulation.plant import State

DOWNPOUR = 3.0  # mm an hour
TRIP_VOLTS = 253.0
SUBSTRINGS_PER_MODULE = 3


@dataclass(frozen=True, kw_only=True)
class Outage(Event):
    """A stopped inverter, which reports zeros or, if `silent`, nothing."""

    kind = "outage"
    silent: bool = False

    def happen(self, state: State) -> None:
        for name in state.inverters(self.component):
            state.running[name][self.days(state.times)] = 0

    def distort(self, readings: Readings, state: State) -> None:
        if self.silent:
            for values in self.reported(readings):
                values[self.days(state.times)] = np.nan


@dataclass(frozen=True, kw_only=True)
class Intermittent(Event):
    """An inverter that stays off until `until_hour` on a `share` of the days, as with damp insulation."""

    kind = "outage"
    share: float = 0.4
    until_hour: int = 24

    def happen(self, state: State) -> None:
        days = self.days(state.times) & (state.rng.random(state.times.days) < self.share)
        days[np.flatnonzero(self.days(state.times))[:1]] = True
        for name in state.inverters(self.component):
            state.running[name][days, : self.until_hour] = 0


@dataclass(frozen=True, kw_only=True)
class StepLoss(Event):
    kind = "underperformance"
    share: float = 0.2

    def happen(self, state: State) -> None:
        for one in state.inputs_of(self.component):
            one.amps[self.days(state.times)] *= 1 - self.share


@dataclass(frozen=True, kw_only=True)
class StringLoss(StepLoss):
    """A dead string on the input INVERTER/INPUT, or with a smaller `share` a weak one."""

    kind = "string_fault"
    share: float = 1.0


@dataclass(frozen=True, kw_only=True)
class GradualLoss(Event):
    """A loss that grows to `share` over `ramp_days`, or over the whole event."""

    kind = "underperformance"
    share: float = 0.25
    ramp_days: int | None = None

    def happen(self, state: State) -> None:
        for one in state.inputs_of(self.component):
            one.amps *= 1 - self.share * self.progress(state.times, self.ramp_days)


@dataclass(frozen=True, kw_only=True)
class Soiling(Event):
    """A dry spell in which dust takes `rate` more each day. It ends in rain, or if `washed` in a wash."""

    kind = "soiling"
    rate: float = 0.002
    washed: bool = False

    def happen(self, state: State) -> None:
        days = self.days(state.times)
        state.rain[days] = 0
        if self.end and not self.washed:
            state.rain[state.times.during(self.end, self.end + timedelta(1)), :4] = DOWNPOUR
        for one in state.inputs_of(self.component):
            one.amps *= (1 - self.rate) ** (days.cumsum() * days)[:, None]


@dataclass(frozen=True, kw_only=True)
class SubstringLoss(Event):
    """Bypassed substrings on the input INVERTER/INPUT: the voltage falls, and the current stays."""

    kind = "hot_spot"
    substrings: int = 1

    def happen(self, state: State) -> None:
        for one in state.inputs_of(self.component):
            one.volts[self.days(state.times)] *= 1 - self.substrings / (SUBSTRINGS_PER_MODULE * one.modules)


@dataclass(frozen=True, kw_only=True)
class Overvoltage(Event):
    """A weak grid, which the plant lifts by `rise` volts at full power. Above the limit the inverters keep tripping."""

    kind = "grid_voltage"
    rise: float = 26.0
    raised: float = 7.0  # volts more than usual while the plant is idle

    def happen(self, state: State) -> None:
        days = self.days(state.times)
        state.mains[days] += self.raised
        state.rise[days] = self.rise
        off = np.clip((state.voltage() - TRIP_VOLTS) / 14, 0, 0.7) * state.rng.uniform(0.5, 1.3, state.times.shape)
        for running in state.running.values():
            running *= 1 - off
        # An inverter logs the voltage while it feeds in, so a trip does not hide its own cause.
        state.rise /= 1 - off
