"""Trouble with the data, which costs no energy."""

from dataclasses import dataclass

import numpy as np

from pvops.simulation.events import Event, Readings
from pvops.simulation.plant import State
from pvops.solar.series import Floats, Quantity


@dataclass(frozen=True, kw_only=True)
class Glitch(Event):
    """Strikes the component's logger, or one `quantity`, such as the irradiance sensor's or the grid meter's."""

    kind = "data_quality"
    quantity: Quantity | None = None

    def reported(self, readings: Readings) -> list[Floats]:
        if self.quantity is None:
            return super().reported(readings)
        return [v for (q, name), v in readings.items() if q is self.quantity and self.component in (None, name)]


@dataclass(frozen=True, kw_only=True)
class DataGap(Glitch):
    kind = "data_gap"

    def distort(self, readings: Readings, state: State) -> None:
        for values in self.reported(readings):
            values[self.days(state.times)] = np.nan


@dataclass(frozen=True, kw_only=True)
class Stuck(Glitch):
    """The first day's noon value, repeated day and night."""

    def distort(self, readings: Readings, state: State) -> None:
        if len(days := np.flatnonzero(self.days(state.times))):
            for values in self.reported(readings):
                values[days] = values[days[0], 12]


@dataclass(frozen=True, kw_only=True)
class Spikes(Glitch):
    """`count` hours that read `size` times the highest true value."""

    count: int = 5
    size: float = 20

    def distort(self, readings: Readings, state: State) -> None:
        hours = np.flatnonzero(np.repeat(self.days(state.times), 24))
        hours = state.rng.choice(hours, min(self.count, len(hours)), replace=False)
        for values in self.reported(readings):
            values.flat[hours] = self.size * np.nanmax(values)


@dataclass(frozen=True, kw_only=True)
class ClockShift(Glitch):
    """Readings stamped so many `hours` late."""

    hours: int = 2

    def distort(self, readings: Readings, state: State) -> None:
        days = self.days(state.times)
        for values in self.reported(readings):
            values[days] = np.roll(values, self.hours)[days]


@dataclass(frozen=True, kw_only=True)
class SensorDrift(Glitch):
    """An irradiance sensor whose error grows to `change` over `ramp_days`, or over the whole event."""

    quantity: Quantity | None = Quantity.GHI
    change: float = -0.2
    ramp_days: int | None = None

    def distort(self, readings: Readings, state: State) -> None:
        for values in self.reported(readings):
            values *= 1 + self.change * self.progress(state.times, self.ramp_days)
