"""What can happen to a simulated system, and the truth about it."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import ClassVar, TypeAlias

import numpy as np

from pvops.simulation.plant import State
from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import Bools, Floats, Quantity

Readings: TypeAlias = dict[tuple[Quantity, str | None], Floats]  # days × 24 each; NaN is missing


@dataclass(frozen=True, kw_only=True)
class Truth:
    """The finding that a perfect detector would give."""

    kind: str
    component: str | None
    start: datetime
    end: datetime | None  # exclusive; None if it lasts to the end of the run
    lost_kwh: float  # beyond what snow, and events earlier in the list, had already taken


@dataclass(frozen=True, kw_only=True)
class Event:
    """Something that lasts from the day `start` and before the day `end`. Any number can be combined."""

    kind: ClassVar[str | None] = None  # the kind of finding that it calls for, if any

    start: date
    end: date | None = None
    component: str | None = None  # INVERTER, INVERTER/INPUT, or None for the whole system

    def happen(self, state: State) -> None:
        """Changes the plant or the household."""

    def distort(self, readings: Readings, state: State) -> None:
        """Changes what the meters and sensors report."""

    def days(self, times: HourlyIndex) -> Bools:
        return times.during(self.start, self.end)

    def progress(self, times: HourlyIndex, days: int | None) -> Floats:
        """A column that rises from 0 to 1 over the first `days` of the event, or all of it, and is 0 outside it."""
        during = self.days(times)
        elapsed = np.arange(times.days) - times.day_of(self.start) + 1
        return (np.minimum(elapsed / (days or max(during.sum(), 1)), 1) * during)[:, None]

    def reported(self, readings: Readings) -> list[Floats]:
        """The readings that come from the component's logger."""
        return [
            values
            for (_, component), values in readings.items()
            if component and self.component in (None, component, component.partition("/")[0])
        ]
