"""The stochastic dynamic programme: each hour's sun is seen, and only the odds of later hours are known."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pvops.sdk.billing import hourly_bill
from pvops.solar.series import Floats
from pvops_hot_water.tank import Rule, Tank

LEVELS = 65
POINTS = 6


def solar_odds(production: Floats, months: np.ndarray) -> Floats:
    """Hours × six equally likely outputs: the mean of each sixth of the days in that month at that hour of day."""
    odds = np.empty((*production.shape, POINTS))
    for month in np.unique(months):
        ranked = np.sort(production[months == month], axis=0).repeat(POINTS, axis=0)
        odds[months == month] = ranked.reshape(POINTS, -1, production.shape[1]).mean(axis=1).T
    return odds.reshape(-1, POINTS)


@dataclass(frozen=True, eq=False)
class Hourly:
    buy: Floats
    sell: Floats
    load: Floats  # apart from the tank


@dataclass(frozen=True, eq=False)
class Plan:
    """The expected cost from each hour on, at levels from the tank's floor to its top, and linear between them."""

    tank: Tank
    hourly: Hourly
    levels: Floats
    to_go: Floats

    @property
    def expected_cost(self) -> float:
        return float(np.interp(self.tank.start, self.levels[0], self.to_go[0]))

    def rule(self, solar: Floats) -> Rule:
        """Follows the plan through this sun, without looking ahead in it."""
        spare = solar - self.hourly.load

        def choose(hour: int, left: float, least: float, most: float) -> float:
            heating = np.minimum(np.maximum(np.append(self.levels[hour + 1] - left, spare[hour]), least), most)
            return float(heating[self.cost(hour, left, heating, spare[hour]).argmin()])

        return choose

    def cost(self, hour: int, left: Floats | float, heating: Floats, spare: Floats) -> Floats:
        """Of this hour and all later ones."""
        later = np.interp(left + heating, self.levels[hour + 1], self.to_go[hour + 1])
        return hourly_bill(heating - spare, self.hourly.buy[hour], self.hourly.sell[hour]) + later


def solve(
    tank: Tank, hourly: Hourly, odds: Floats, levels: int = LEVELS, progress: Callable[[int], None] = lambda done: None
) -> Plan:
    """Works backwards from the last hour. `odds` holds each hour's equally likely solar outputs.

    Cost is piecewise linear in the heating, so its least value lies at a bound, at a level of the grid, or where the
    surplus is just used up. Trying those is exact even when selling pays more than buying, and cost is not convex.
    """
    hours = len(tank.use)
    grid = np.linspace(tank.floor, tank.capacity, levels, axis=1)
    plan = Plan(tank, hourly, grid, np.zeros_like(grid))
    certain = np.ptp(odds, axis=1) == 0
    for hour in reversed(range(hours)):
        left, after = grid[hour] * tank.kept - tank.use[hour], grid[hour + 1]
        least, most = np.maximum(after[0] - left, 0), np.minimum(tank.capacity - left, tank.heater)
        # The levels that the heater can reach, and one more on each side to be cut to the bounds.
        first, last = after.searchsorted(left + least) - 1, after.searchsorted(left + most)
        reach = after.take(first + np.arange(max((last - first).max(), 1) + 1)[:, None], mode="clip")
        spare = (odds[hour, :1] if certain[hour] else odds[hour])[:, None] - hourly.load[hour]
        to_level = plan.cost(hour, left, np.minimum(np.maximum(reach - left, least), most), spare[:, None])
        on_surplus = plan.cost(hour, left, np.minimum(np.maximum(spare, least), most), spare)
        plan.to_go[hour] = np.minimum(to_level.min(axis=1), on_surplus).sum(axis=0) / len(spare)
        if hour % 730 == 0:
            progress(hours - hour)
    return plan
