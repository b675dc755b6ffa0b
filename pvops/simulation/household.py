"""An electrically heated home behind the same grid meter as the system."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from pvops.simulation.events import Event, Readings
from pvops.simulation.plant import State
from pvops.simulation.weather import persistent
from pvops.solar.series import Floats, Quantity

_HOURS = (0, 5, 7, 10, 14, 18, 21, 24)
_WEEKDAY = np.interp(np.arange(24), _HOURS, (0.65, 0.55, 1.35, 0.8, 0.8, 1.6, 1.35, 0.65))
_WEEKEND = np.interp(np.arange(24), _HOURS, (0.7, 0.55, 0.7, 1.35, 1.2, 1.5, 1.3, 0.7))


def consumption(yearly_kwh: float, dates: np.ndarray, temp_air: Floats, rng: Generator) -> Floats:
    """About `yearly_kwh` in the climate of Oslo, half of it for heating."""
    shape = temp_air.shape
    habits = np.where(np.is_busday(dates)[:, None], _WEEKDAY, _WEEKEND)
    appliances = habits * np.exp(0.5 * persistent(rng, shape, 1.5) + 0.2 * persistent(rng, shape, 40) - 0.145)
    heating = np.maximum(15 - temp_air, 0) / 9 * np.exp(0.15 * persistent(rng, shape, 4))
    return yearly_kwh / 8766 * (appliances + heating) / 2


def through_meter(production: Floats, load: Floats) -> tuple[Floats, Floats]:
    """Export and import. Both flow in an hour in which sun and load are near each other, as they vary within it."""
    both = 0.25 * np.minimum(production, load) ** 2 / np.maximum(np.maximum(production, load), 1e-9)
    return np.maximum(production - load, 0) + both, np.maximum(load - production, 0) + both


def _load(state: State) -> Floats:
    if state.load is None:
        raise ValueError("This event needs a plant with household_kwh.")
    return state.load


@dataclass(frozen=True, kw_only=True)
class ElectricCar(Event):
    """Charged for about three hours from `hour` on a `share` of the days. No fault."""

    kw: float = 7.0
    hour: int = 17
    share: float = 0.5

    def happen(self, state: State) -> None:
        load, rng = _load(state), state.rng
        days = np.flatnonzero(self.days(state.times) & (rng.random(state.times.days) < self.share))
        for first in days * 24 + self.hour + rng.integers(0, 3, len(days)):
            load.flat[first : first + rng.integers(2, 5)] += self.kw


@dataclass(frozen=True, kw_only=True)
class Holiday(Event):
    """Nobody at home. No fault."""

    def happen(self, state: State) -> None:
        load, days = _load(state), self.days(state.times)
        load[days] = 0.3 * load[days].mean(axis=1, keepdims=True) + 0.05 * load[days]


@dataclass(frozen=True, kw_only=True)
class HomeBattery(Event):
    """Stores the surplus, and meets the load while it can. No fault. List it before any trouble with the readings."""

    capacity_kwh: float = 10.0
    power_kw: float = 5.0
    efficiency: float = 0.92  # there and back
    hybrid: bool = False  # it sits behind the first inverter, whose output then includes it
    zero_export: bool = False  # what it cannot take is not produced

    def distort(self, readings: Readings, state: State) -> None:
        output = state.output()
        surplus, there = np.sum(list(output.values()), axis=0) - _load(state), self.days(state.times)
        works = there & ~np.asarray(state.battery_stopped)
        flow, level = self._cycle(surplus.clip(-self.power_kw, self.power_kw) * works[:, None])
        left = surplus - flow
        spilt = left.clip(min=0) * self.zero_export
        for quantity, values in (Quantity.EXPORT, left.clip(min=0) - spilt), (Quantity.IMPORT, (-left).clip(min=0)):
            readings[quantity, None][there] = values[there]
        first = readings[Quantity.PRODUCTION, next(iter(output))]
        first[there] = (first - spilt - flow * self.hybrid).clip(min=0)[there]
        for quantity, values in (
            (Quantity.BATTERY_CHARGE, flow.clip(min=0)),
            (Quantity.BATTERY_DISCHARGE, (-flow).clip(min=0)),
            (Quantity.BATTERY_SOC, 100 * level / self.capacity_kwh),
        ):
            readings[quantity, None] = np.where(there[:, None], values, np.nan)

    def _cycle(self, offered: Floats) -> tuple[Floats, Floats]:
        """What goes in, or with a minus sign out, in each hour; and what it then holds."""
        held, flows, levels = 0.0, [], []
        for kwh in offered.ravel().tolist():
            flows.append(flow := min(max(kwh, -held), (self.capacity_kwh - held) / self.efficiency))
            levels.append(held := min(held + flow * (self.efficiency if flow > 0 else 1), self.capacity_kwh))
        return np.reshape(flows, offered.shape), np.reshape(levels, offered.shape)


@dataclass(frozen=True, kw_only=True)
class BatteryFailure(Event):
    """A `HomeBattery` neither charges nor discharges."""

    kind = "battery"

    def happen(self, state: State) -> None:
        state.battery_stopped = state.battery_stopped | self.days(state.times)
