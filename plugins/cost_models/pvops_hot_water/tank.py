"""The tank's heat from hour to hour, and the night-time rule. Energy is in kWh."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pvops.sdk import InputError
from pvops.solar.series import Floats

ROUNDING = 1e-9
SETTLING_DAYS = 20
# (hour, the heat that would be left unheated, the least and the most heating allowed) -> heating
Rule = Callable[[int, float, float, float], float]


@dataclass(frozen=True, kw_only=True, eq=False)
class Tank:
    capacity: float
    heater: float  # in an hour
    full_loss: float  # in an hour
    use: Floats  # in each hour
    reserve: float = 0
    start: float = 0
    end: float = 0  # the least that must be left

    @property
    def kept(self) -> float:
        """The share of its heat that outlasts an hour."""
        return 1 - self.full_loss / self.capacity

    @cached_property
    def floor(self) -> Floats:
        """The least heat, before each hour and after the last, from which every later draw can still be met."""
        floor = [max(self.end, self.reserve)]
        for use in self.use[::-1].tolist():
            floor.append(max(self.reserve, (floor[-1] + use - self.heater) / self.kept))
            if floor[-1] > self.capacity * (1 + ROUNDING):
                raise _too_small()
        return np.minimum(floor[::-1], self.capacity)

    def follow(self, rule: Rule) -> tuple[Floats, Floats]:
        """Each hour's heating, and the heat at its end. No rule can let the tank run out or boil over."""
        if self.start < self.floor[0] - self.capacity * ROUNDING:
            raise _too_small()
        level, heating, levels = self.start, [], []
        for hour, (use, floor) in enumerate(zip(self.use.tolist(), self.floor[1:].tolist(), strict=True)):
            left = level * self.kept - use
            least, most = max(0, floor - left), min(self.heater, self.capacity - left)
            heating.append(min(max(rule(hour, left, least, most), least), most))
            levels.append(level := left + heating[-1])
        return np.array(heating, dtype=float), np.array(levels)


def night_rule(day: Tank, first_hour: int, hours: int) -> Rule:
    """The even power through the night that just covers a day's use and losses."""
    since = (np.arange(24) - first_hour) % 24
    night, lasting = since < hours, day.kept ** (23 - since)
    power = lasting @ (day.use + day.reserve * (1 - day.kept)) / (lasting @ night)
    plan = (power * night).tolist()
    return lambda hour, *_: plan[hour % 24]


def repeated(day: Tank, days: int, rule: Rule) -> Tank:
    """Many such days. They start and end as `rule` leaves the tank at midnight, so that no heat comes free."""
    trial = replace(day, use=np.tile(day.use, 2 * SETTLING_DAYS))
    _, levels = replace(trial, start=trial.floor[0]).follow(rule)
    midnight = float(levels[24 * SETTLING_DAYS - 1])
    return replace(day, use=np.tile(day.use, days), start=midnight, end=midnight)


def _too_small() -> InputError:
    return InputError(
        "This tank would run out of hot water however it is heated. Raise heater_kw or tank_litres, or lower "
        "litres_per_day or reserve_pct."
    )
