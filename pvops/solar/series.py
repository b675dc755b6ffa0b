"""Readings of one quantity over time."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

HOUR = 3600  # seconds
DAY = 86400  # seconds
YEAR = 365  # days, for pairing a day with its anniversary
JULIAN_YEAR = 365.25  # days, for ages
LEAP_YEAR = 366  # days


class Quantity(StrEnum):
    """What a series measures. The weather names are pvlib's."""

    PRODUCTION = "production"
    EXPORT = "export"
    IMPORT = "import"
    CONSUMPTION = "consumption"
    BATTERY_CHARGE = "battery_charge"
    BATTERY_DISCHARGE = "battery_discharge"
    BATTERY_SOC = "battery_soc"  # state of charge
    AC_VOLTAGE = "ac_voltage"
    DC_VOLTAGE = "dc_voltage"
    DC_CURRENT = "dc_current"
    GHI = "ghi"
    DNI = "dni"
    DHI = "dhi"
    POA_GLOBAL = "poa_global"
    TEMP_AIR = "temp_air"
    TEMP_MODULE = "temp_module"
    WIND_SPEED = "wind_speed"
    SNOWFALL = "snowfall"
    SNOW_DEPTH = "snow_depth"
    PRECIPITATION = "precipitation"  # rain, and snow as water
    PRICE = "price"

    @property
    def unit(self) -> str:
        return _UNITS[self]

    @property
    def is_energy(self) -> bool:
        return self.unit == "kWh"

    @property
    def is_battery(self) -> bool:
        return self in (Quantity.BATTERY_CHARGE, Quantity.BATTERY_DISCHARGE, Quantity.BATTERY_SOC)

    @property
    def is_metered(self) -> bool:
        """Energy that is made, used, bought or sold. What a battery only holds for a while says nothing of the roof."""
        return self.is_energy and not self.is_battery

    @property
    def is_summed(self) -> bool:
        """Whether a value is the total of its interval, rather than the mean."""
        return self.is_energy or self in (Quantity.SNOWFALL, Quantity.PRECIPITATION)

    @property
    def is_weather(self) -> bool:
        return self.unit in ("W/m²", "°C", "m/s", "cm", "mm")


_UNITS = {
    **dict.fromkeys((Quantity.PRODUCTION, Quantity.EXPORT, Quantity.IMPORT, Quantity.CONSUMPTION), "kWh"),
    **dict.fromkeys((Quantity.AC_VOLTAGE, Quantity.DC_VOLTAGE), "V"),
    **dict.fromkeys((Quantity.BATTERY_CHARGE, Quantity.BATTERY_DISCHARGE), "kWh"),
    Quantity.BATTERY_SOC: "%",
    Quantity.DC_CURRENT: "A",
    Quantity.PRICE: "/kWh",
    **dict.fromkeys((Quantity.GHI, Quantity.DNI, Quantity.DHI, Quantity.POA_GLOBAL), "W/m²"),
    **dict.fromkeys((Quantity.TEMP_AIR, Quantity.TEMP_MODULE), "°C"),
    Quantity.WIND_SPEED: "m/s",
    Quantity.PRECIPITATION: "mm",
    **dict.fromkeys((Quantity.SNOWFALL, Quantity.SNOW_DEPTH), "cm"),
}


@dataclass(frozen=True, eq=False)
class Series:
    """Intervals in time order that do not overlap, each with a finite value in the quantity's unit.

    `start` and `end` are seconds since 1970 in UTC. Intervals may differ in length. What is missing is left out.
    """

    quantity: Quantity
    component: str | None  # INVERTER, INVERTER/INPUT, or None for the whole system
    start: Ints
    end: Ints
    values: Floats
    currency: str | None = None  # of a price, whose component is its price area

    @classmethod
    def regular(cls, quantity: Quantity, component: str | None, first: int, step: int, values: Floats) -> Self:
        """A series from values `step` seconds apart, in which NaN means missing."""
        start = first + step * np.flatnonzero(known := np.isfinite(values))
        return cls(quantity, component, start, start + step, values[known])

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Bools | Ints | slice) -> Self:
        return replace(self, start=self.start[rows], end=self.end[rows], values=self.values[rows])

    def between(self, first: float, last: float) -> Self:
        """The intervals that start from `first` and before `last`."""
        return self[np.searchsorted(self.start, first) : np.searchsorted(self.start, last)]

    def overlaid(self, newer: "Series") -> Self:
        """This series corrected by `newer`, whose intervals replace every one that they overlap."""
        if not len(newer):
            return self
        following = np.searchsorted(newer.end, self.start, side="right")
        kept = self[np.append(newer.start, np.iinfo(np.int64).max)[following] >= self.end]
        start = np.concatenate([kept.start, newer.start])
        end, values = np.concatenate([kept.end, newer.end]), np.concatenate([kept.values, newer.values])
        return replace(self, start=start, end=end, values=values)[np.argsort(start, kind="stable")]
