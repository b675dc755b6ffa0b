"""A year's savings when each hour's spot price moves by its marginal emissions."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pvops.sdk import Records
from pvops.sdk.profiles import Year
from pvops.solar.series import Floats
from pvops.solar.tariffs import Terms
from pvops_carbon_price.inputs import STUDY, STUDY_KWP, Inputs


@dataclass(frozen=True, kw_only=True, eq=False)
class Repricing:
    """The hours say when power is used and sold. The totals say how much, and may have been typed."""

    year: Year
    terms: Terms
    factors: Floats  # kg of CO₂ for a kWh
    used: Floats  # kWh, as is the next
    sold: Floats
    savings: float

    @classmethod
    def of(cls, inputs: Inputs, records: Records | None, factors: Floats) -> Self:
        year, terms = inputs.year(records, (records and records.kwp) or STUDY_KWP), inputs.terms(records)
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
        savings = inputs.given_or(inputs.savings_per_year, STUDY["savings_per_year"])
        if records and inputs.savings_per_year is None:
            savings = _worth(used, sold, *year.prices(terms))
        return cls(year=year, terms=terms, factors=factors, used=used, sold=sold, savings=savings)

    @property
    def kwh(self) -> float:
        return float(self.used.sum() + self.sold.sum())

    @property
    def avoided_kg(self) -> float:
        return float(np.sum((self.used + self.sold) * self.factors))

    def spot(self, rise_per_tonne: float) -> Floats:
        return self.year.spot + rise_per_tonne * self.factors / 1000

    def prices(self, rise_per_tonne: float) -> tuple[Floats, Floats]:
        return self.year.prices(self.terms, self.spot(rise_per_tonne))

    def savings_at(self, rise_per_tonne: float) -> float:
        before, after = (_worth(self.used, self.sold, *self.prices(rise)) for rise in (0, rise_per_tonne))
        return self.savings + (after - before)


def _worth(used: Floats, sold: Floats, buy: Floats, sell: Floats) -> float:
    return float(np.sum(used * buy + sold * sell))


def _shares(hours: Floats, otherwise: Floats) -> Floats:
    chosen = hours if hours.any() else otherwise
    return chosen / (chosen.sum() or 1)
