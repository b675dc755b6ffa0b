"""What a kWh is worth in each month, used at home or sold."""

from dataclasses import dataclass

import numpy as np

from pvops.solar.series import Floats
from pvops_household import study
from pvops_household.inputs import Inputs
from pvops_household.rules import Rules
from pvops_household.timeline import Timeline

RAMP_QUARTERS = 32


@dataclass(frozen=True, eq=False)
class Market:
    inputs: Inputs
    rules: Rules
    timeline: Timeline

    @property
    def growth(self) -> float:
        return 1 + self.inputs.inflation_pct / 100

    @property
    def index(self) -> Floats:
        """The price level, which is 1 for the first twelve modelled months."""
        return self.growth ** (self.timeline.ahead // 12)

    @property
    def price(self) -> Floats:
        """The spot price under the chosen scenario, or the flat worth where that stands in for it."""
        inputs, timeline = self.inputs, self.timeline
        usual = np.zeros(12) if inputs.rules == "own" else study.by_month("seasonal_price_pct")
        season = 1 + np.array(inputs.monthly_price_pct or usual) / 100
        if inputs.flat_worth is not None:
            price = inputs.flat_worth * self.index
        elif inputs.spot_price is not None:
            price = inputs.spot_price * self.index * season[timeline.month]
        else:
            price = study.forecast(timeline.year, timeline.month, self.growth, season)
        return price * (1 + inputs.price_change_pct / 100 * ((timeline.ahead // 3 + 1) / RAMP_QUARTERS).clip(0, 1))

    def worth(self, price: Floats, used: Floats, *, supported: bool = True) -> Floats:
        """The mean worth of a produced kWh, when the share `used` stays at home."""
        inputs, rules, index = self.inputs, self.rules, self.index
        if inputs.flat_worth is not None:
            return price
        paid = price if inputs.export_price is None else inputs.export_price
        bought, sold = price, paid + inputs.export_bonus_per_kwh * index
        if supported:
            share = (
                np.broadcast_to(rules.support_pct, 12)[self.timeline.month]
                / 100
                * self.timeline.until(rules.support_until)
            )
            support = share * (price - rules.support_threshold * index).clip(min=0)
            bought, sold = price - support, sold - support * inputs.support_on_export
            if inputs.fixed_price is not None:
                bought = np.where(self.timeline.until(inputs.fixed_price_until), inputs.fixed_price * index, bought)
        fee = rules.grid_fee_per_kwh * index * self.growth**rules.grid_fee_age
        return used * (bought * (1 + rules.vat_pct / 100) + fee) + (1 - used) * sold
