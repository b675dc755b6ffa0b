"""The band of voltage that a grid must keep to, and the hours that leave it. On plain arrays of days × 24."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pvops.solar.series import Bools, Floats
from pvops.solar.stats import Span, quantile, runs
from pvops_grid_voltage.thresholds import GridVoltageThresholds


@dataclass(frozen=True)
class VoltageBand:
    """In V."""

    lower: float
    upper: float
    derating: float  # above it, inverters hold back
    measuring: float  # below it, the inverter is not on the grid

    @classmethod
    def around(cls, voltage: Floats, limits: GridVoltageThresholds) -> Self:
        """About the nominal voltage that is nearest to the readings' median."""
        nominals = np.array(limits.nominal_voltages)
        nominal = float(nominals[np.abs(np.log(nominals / quantile(voltage))).argmin()])
        return cls(
            lower=nominal * (1 - limits.tolerance),
            upper=nominal * (1 + limits.tolerance),
            derating=nominal * (1 + limits.derating),
            measuring=nominal * limits.min_voltage,
        )

    def outside(self, voltage_max: Floats, voltage_min: Floats, awake: Bools) -> Bools:
        return (voltage_max > self.upper) | ((voltage_min < self.lower) & (voltage_min > self.measuring) & awake)

    def may_limit_output(self, voltage_max: Floats, outside: Bools) -> Bools:
        """Once an inverter has tripped the voltage falls, so the hour after one outside counts too."""
        return outside | (voltage_max > self.derating) | np.roll(outside, 1, axis=1)


def episodes(outside: Bools, limits: GridVoltageThresholds) -> list[Span]:
    """The spans of days that hold enough hours outside the band."""
    spans = runs(outside.sum(axis=1) > 0, bridge=limits.max_apart_days)
    return [(first, last) for first, last in spans if outside[first:last].sum() >= limits.min_hours]
