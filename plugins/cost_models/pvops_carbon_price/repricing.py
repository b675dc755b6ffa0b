"""A year's savings when each hour's spot price moves by its marginal emissions."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pvops.sdk import Records, typical
from pvops.sdk.billing import Market, Prices, finland
from pvops.sdk.profiles import Need, Year, year_of
from pvops.solar.series import Floats
from pvops_carbon_price.inputs import STUDY, STUDY_KWP, Inputs


@dataclass(frozen=True, kw_only=True, eq=False)
class Repricing:
    """The hours say when power is used and sold. The totals say how much, and may have been typed."""

    year: Year
    market: Market
    factors: Floats  # kg of CO₂ for a kWh
    used: Floats  # kWh, as is the next
    sold: Floats
    savings: float

    @classmethod
    def of(cls, inputs: Inputs, records: Records | None, factors: Floats) -> Self:
        year = year_of(
            records,
            (Need.PRODUCTION, Need.CONSUMPTION, Need.SPOT),
            kwp=(records and records.kwp) or STUDY_KWP,
            consumption_kwh=inputs.other_kwh_per_year,
            heating_share=typical.HEATING_SHARE,
        )
        market = Market.of(inputs, year, records, finland(records))
        made = year.production
        kwh = inputs.annual_kwh
        if kwh is None:
            kwh = float(made.sum()) if records else STUDY["annual_kwh"]
        made = kwh * _shares(made, np.ones_like(made))
        used = np.minimum(made, year.consumption)
        sold = made - used
        export_pct = STUDY["export_pct"] if inputs.export_pct is None and not records else inputs.export_pct
        if export_pct is not None:
            used, sold = (
                _shares(used, made) * kwh * (1 - export_pct / 100),
                _shares(sold, made) * kwh * export_pct / 100,
            )
        savings = inputs.or_study("savings_per_year", records)
        if records and inputs.savings_per_year is None:
            savings = _worth(used, sold, market.prices())
        return cls(year=year, market=market, factors=factors, used=used, sold=sold, savings=savings)

    @property
    def kwh(self) -> float:
        return float(self.used.sum() + self.sold.sum())

    @property
    def avoided_kg(self) -> float:
        return float(np.sum((self.used + self.sold) * self.factors))

    def spot(self, rise_per_tonne: float) -> Floats:
        return self.market.spot + rise_per_tonne * self.factors / 1000

    def prices(self, rise_per_tonne: float) -> Prices:
        return self.market.prices(self.spot(rise_per_tonne))

    def savings_at(self, rise_per_tonne: float) -> float:
        before, after = (_worth(self.used, self.sold, self.prices(rise)) for rise in (0, rise_per_tonne))
        return self.savings + (after - before)


def _worth(used: Floats, sold: Floats, prices: Prices) -> float:
    return float(np.sum(used * prices.buying + sold * prices.selling))


def _shares(hours: Floats, otherwise: Floats) -> Floats:
    chosen = hours if hours.any() else otherwise
    return chosen / (chosen.sum() or 1)
