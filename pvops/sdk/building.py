"""What models that price a building's hours ask for alike: its prices, its typical use and its investment."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from pvops.sdk import finance, measured, typical, usual
from pvops.sdk.models import Parameters, parameter
from pvops.sdk.profiles import Need, Year, year_of
from pvops.sdk.records import Records
from pvops.sdk.results import MONEY
from pvops.solar.series import Floats
from pvops.solar.tariffs import Terms
from pvops.text import Text

PER_MWH = f"{MONEY}/MWh"
SPOT_EUR, FEES_EUR, MARGIN_EUR = 32.45, 64.35, 3.0  # for a MWh in Finland in 2016 (Huuki et al.); the last is a guess
EURO_WORTH = {name: krone / usual.KRONE_WORTH["EUR"] for name, krone in {**usual.KRONE_WORTH, "NOK": 1.0}.items()}
HEATING_SHARE = 0.8  # of what an electrically heated house uses beside hot water


class Building(Parameters):
    """Inherit from this first, so that a model's own fields lead its form."""

    spot_price_per_mwh: float | None = parameter(
        None,
        Text("Mean spot price"),
        PER_MWH,
        ge=0,
        le=1e8,
        help=Text("Without VAT. Leave it empty for the system's own prices, or else 32.45 euros."),
    )
    fees_per_mwh: float | None = parameter(
        None,
        Text("Fees and taxes on bought power"),
        PER_MWH,
        ge=0,
        le=1e8,
        help=Text("With VAT, and without fixed monthly charges. Leave it empty for 64.35 euros."),
    )
    vat_pct: float = parameter(24, Text("VAT on electricity"), "%", ge=0, le=100, help=Text("On bought power only."))
    margin_per_mwh: float | None = parameter(
        None,
        Text("Deduction on sold power"),
        PER_MWH,
        ge=-1e8,
        le=1e8,
        advanced=True,
        help=Text("Taken from the spot price; a bonus is negative. Leave it empty for 3 euros."),
    )
    other_kwh_per_year: float = parameter(
        16400,
        Text("Yearly use apart from hot water"),
        "kWh",
        ge=0,
        le=1e9,
        advanced=True,
        help=Text("For a typical house with electric heating. It is used only where consumption is not measured."),
    )
    investment: float | None = parameter(
        None,
        Text("Price of the system"),
        MONEY,
        ge=0,
        le=1e12,
        help=Text("After any grant. Leave it empty for an estimate from Finnish prices."),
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
    euro_worth: float = parameter(
        1.0,
        Text("Worth of one euro"),
        MONEY,
        gt=0,
        le=1e5,
        advanced=True,
        help=Text("Prices that you leave empty are the study's, multiplied by this."),
    )

    def given_or(self, amount: float | None, euros: float) -> float:
        return euros * self.euro_worth if amount is None else amount

    def terms(self, records: Records | None) -> Terms:
        """These fees, with any support or fixed price in the system's tariff."""
        return replace(
            Terms.named(records.tariff if records else {}),
            grid_fee=self.given_or(self.fees_per_mwh, FEES_EUR) / 1000 / (1 + self.vat_pct / 100),
            taxes=0,
            markup=0,
            vat_pct=self.vat_pct,
            export_premium=-self.given_or(self.margin_per_mwh, MARGIN_EUR) / 1000,
        )

    def year(self, records: Records | None, kwp: float, yield_kwh_per_kwp: float | None = None) -> Year:
        """Its typical consumption leaves out hot water."""
        mean = self.given_or(self.spot_price_per_mwh, SPOT_EUR) / 1000
        needs = Need.PRODUCTION, Need.CONSUMPTION, Need.SPOT
        year = year_of(records, needs, kwp=kwp, yield_kwh_per_kwp=yield_kwh_per_kwp, mean_spot=mean)
        if Need.CONSUMPTION not in year.own:
            shape = np.average(
                [typical.heating(year.temp_air), typical.appliances(year.latitude)],
                axis=0,
                weights=[HEATING_SHARE, 1 - HEATING_SHARE],
            )
            year = replace(year, consumption=self.other_kwh_per_year * shape)
        if self.spot_price_per_mwh is not None:
            year = replace(year, spot=year.spot - year.spot.mean() + mean)
        return replace(year, notes=[*year.notes, *self._price_notes(records)])

    def _price_notes(self, records: Records | None) -> list[Text]:
        terms, notes = self.terms(records), []
        if (terms.fixed_price, terms.support_threshold, terms.export_price) != (None, None, None):
            notes.append(Text("Today's support and fixed prices apply to every hour and year, with no monthly cap."))
        if self.fees_per_mwh is None:
            notes.append(Text("Fees and taxes on bought power are Finland's in 2016. Enter your own."))
        if self.investment is None:
            notes.append(Text("The price of the system is estimated from Finnish prices. Enter your own."))
        if records and records.currency not in EURO_WORTH and self.euro_worth == 1:
            notes.append(Text("Assumed prices are in euros until you enter the worth of one euro."))
        return notes

    def life(self, investment: float, extra: float = 0) -> "Life":
        """`extra` is paid at the start too, and has no part in the inverter's price."""
        years = np.arange(self.lifetime_years + 1)
        costs = np.where(years == self.inverter_life_years, investment * self.inverter_cost_pct / 100, 0.0)
        costs[0] = investment + extra
        return Life(costs, (years > 0).astype(float), (years - (self.cash_flow_timing == "start")).clip(min=0) * 1.0)


@dataclass(frozen=True, eq=False)
class Life:
    """An investment, one new inverter and the same savings in every year."""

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


def fill(records: Records) -> Mapping[str, Any]:
    """The fields of `Building` that a system's records give."""
    terms = Terms.named(records.tariff)
    found: dict[str, Any] = {"investment": records.investment, "euro_worth": EURO_WORTH.get(records.currency)}
    if terms != Terms(flat_price=terms.flat_price):
        fees = (terms.grid_fee + terms.taxes + terms.markup) * (1 + terms.vat_pct / 100)
        found |= {
            "fees_per_mwh": 1000 * max(0.0, fees),
            "vat_pct": terms.vat_pct,
            "margin_per_mwh": 0 - 1000 * terms.export_premium,
        }
    return measured.known(**found)


def bill(net_kwh: Floats, buy: Floats | float, sell: Floats | float) -> Floats:
    """What each hour costs, where a negative draw is sold."""
    return net_kwh * np.where(net_kwh > 0, buy, sell)
