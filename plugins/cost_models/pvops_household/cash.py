"""The money in and out in each month: as recorded where that is known, and as modelled from there on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pvops.sdk import InputError, finance
from pvops.solar.series import Floats
from pvops_household import study
from pvops_household.history import History
from pvops_household.inputs import Inputs
from pvops_household.prices import Market
from pvops_household.rules import rules_for
from pvops_household.timeline import Timeline

INVERTER_SHARE = 0.1  # of the investment, about as in the study


@dataclass(frozen=True, eq=False)
class Cash:
    """Arrays hold a value for each month, which falls at its end. `flows` has the investment before them."""

    inputs: Inputs
    timeline: Timeline
    history: History
    price_factor: float = 1  # on future prices, for the sensitivity chart

    @cached_property
    def market(self) -> Market:
        return Market(self.inputs, rules_for(self.inputs, self.timeline, self.investment), self.timeline)

    @property
    def future(self) -> np.ndarray:
        return self.timeline.ahead >= 0

    @property
    def times(self) -> Floats:
        return (self.timeline.number + 1) / 12

    @property
    def investment(self) -> float:
        return study.investment(self.inputs) if self.inputs.investment is None else self.inputs.investment

    @property
    def outlay(self) -> float:
        if self.market.rules.subsidy > self.investment:
            raise InputError(
                "The grant (subsidy) must be between 0 and the price of the system, {price:,.0f}.",
                price=self.investment,
            )
        return (self.investment - self.market.rules.subsidy) * (1 + self.inputs.investment_change_pct / 100)

    @cached_property
    def season(self) -> Floats:
        """Each calendar month's share of the year's output."""
        return self._monthly_yield / self._monthly_yield.sum()

    @cached_property
    def _monthly_yield(self) -> Floats:
        given = self.inputs.monthly_yield
        if given is not None and not sum(given):
            raise InputError("At least one month in monthly_yield must be above 0.")
        return study.monthly_yield(self.inputs) if given is None else np.array(given)

    @cached_property
    def used(self) -> Floats:
        """The share used at home in each calendar month."""
        shares = np.array(self.inputs.monthly_self_consumption_pct or study.by_month("self_consumption_pct")) / 100
        if self.inputs.self_consumption_pct is None:
            return shares
        # The yearly share is linear in the factor between the factors at which months reach 100 %.
        shares = shares.clip(min=1e-9)
        factors = np.append(0, np.sort(1 / shares))
        reached = np.outer(factors, shares).clip(max=1) @ self.season
        return (shares * np.interp(self.inputs.self_consumption_pct / 100, reached, factors)).clip(max=1)

    @cached_property
    def kwh(self) -> Floats:
        inputs, timeline = self.inputs, self.timeline
        yearly = self._monthly_yield.sum() if inputs.yield_kwh_per_kwp is None else inputs.yield_kwh_per_kwp
        aged = (1 - inputs.degradation_pct_per_year / 100) ** (timeline.number // 12 + 1)
        modelled = inputs.kwp * yearly * self.season[timeline.month] * (1 - inputs.initial_loss_pct / 100) * aged
        past = self.history.kwh + self.history.unread * modelled
        return np.where(self.future, modelled * (1 + inputs.yield_change_pct / 100), past)

    @cached_property
    def income(self) -> Floats:
        price = self.market.price * np.where(self.future, self.price_factor, 1)
        worth = self.market.worth(price, self.used[self.timeline.month])
        return self.kwh * np.where(np.isnan(self.history.worth), worth, self.history.worth)

    @cached_property
    def upkeep(self) -> Floats:
        """Paid at the end of each year of the system's life, for those of its months that are modelled."""
        due = (self.timeline.number % 12 == 11) * ((self.timeline.ahead + 1) / 12).clip(0, 1)
        return self.history.upkeep + due * self.inputs.om_cost_per_year * self.market.index

    @cached_property
    def inverters(self) -> Floats:
        inputs, timeline, life = self.inputs, self.timeline, 12 * self.inputs.inverter_life_years
        usual = INVERTER_SHARE * self.investment if inputs.rules == "own" else study.inverter_cost(inputs.kwp)
        cost = usual if inputs.inverter_cost is None else inputs.inverter_cost
        paid = self.history.inverters.copy()
        for installed in self.history.installed:
            # One that has outlived its time is given another year.
            first = installed + life if installed + life > timeline.past else timeline.past + 12
            months = np.arange(first, timeline.months, life)
            paid[months - 1] += (
                cost / len(self.history.installed) * self.market.growth ** ((months - timeline.past) / 12)
            )
        return paid

    @property
    def net(self) -> Floats:
        return self.income - self.upkeep - self.inverters

    @property
    def flows(self) -> tuple[Floats, Floats]:
        return np.append(-self.outlay, self.net), np.append(0, self.times)

    @property
    def rate(self) -> float:
        return self.inputs.discount_rate_pct / 100

    def present(self, amounts: Floats) -> float:
        return finance.npv(self.rate, amounts, self.times)

    @property
    def npv(self) -> float:
        return self.present(self.net) - self.outlay

    @property
    def lcoe(self) -> float | None:
        costs = np.append(self.outlay, self.upkeep + self.inverters)
        return finance.lcoe(self.rate, costs, np.append(0, self.kwh), np.append(0, self.times))

    @property
    def break_even_price(self) -> float | None:
        """The price from now on, rising with inflation and without support, at which the NPV is zero."""

        def npv_at(price: float) -> float:
            worth = self.market.worth(price * self.market.index, self.used[self.timeline.month], supported=False)
            return self.npv + self.present(self.future * (self.kwh * worth - self.income))

        at_zero, at_one = npv_at(0), npv_at(1)
        return at_zero / (at_zero - at_one) if at_one > at_zero else None
