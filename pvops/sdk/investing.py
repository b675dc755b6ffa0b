"""An investment with one new inverter and the same savings in every year."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pvops.sdk import finance
from pvops.sdk.models import Parameters, parameter
from pvops.sdk.results import MONEY
from pvops.solar.series import Floats
from pvops.text import Text

__all__ = ["InvestmentParameters", "Life"]


class InvestmentParameters(Parameters):
    """Inherit from this before the class that holds a model's own fields, so that those lead its form."""

    investment: float | None = parameter(
        None,
        Text("Price of the system"),
        MONEY,
        ge=0,
        le=1e12,
        help=Text("After any grant. Leave it empty for an estimate."),
    )
    inverter_cost_pct: float = parameter(
        10, Text("Price of a new inverter"), "%", ge=0, le=100, advanced=True, help=Text("Of the system's price.")
    )
    inverter_life_years: int = parameter(
        12, Text("Life of an inverter"), Text("years"), ge=1, le=100, advanced=True, help=Text("It is replaced once.")
    )
    lifetime_years: int = parameter(
        25, Text("Life of the system"), Text("years"), ge=1, le=100, advanced=True, help=Text("Counted from new.")
    )
    cash_flow_timing: Literal["end", "start"] = parameter(
        "end",
        Text("A year's savings count at its"),
        choices={"end": Text("End"), "start": Text("Start")},
        advanced=True,
        help=Text("The end is the rule. The study's results need the start."),
    )

    @property
    def investment_notes(self) -> list[Text]:
        return [Text("The price of the system is an estimate. Enter your own.")] if self.investment is None else []

    def life(self, investment: float, extra: float = 0) -> "Life":
        """`extra` is paid at the start too, and has no part in the inverter's price."""
        years = np.arange(self.lifetime_years + 1)
        costs = np.where(years == self.inverter_life_years, investment * self.inverter_cost_pct / 100, 0.0)
        costs[0] = investment + extra
        return Life(costs, (years > 0).astype(float), (years - (self.cash_flow_timing == "start")).clip(min=0) * 1.0)


@dataclass(frozen=True, eq=False)
class Life:
    costs: Floats
    running: Floats  # 0 for the purchase, and 1 for each year
    times: Floats

    def npv(self, rate: float, savings: float) -> float:
        return finance.npv(rate, savings * self.running - self.costs, self.times)

    def irr_pct(self, savings: float) -> float | None:
        found = finance.irr(savings * self.running - self.costs, self.times)
        return None if found is None else 100 * found

    def lcoe(self, rate: float, kwh: float) -> float | None:
        return finance.lcoe(rate, self.costs, kwh * self.running, self.times)
