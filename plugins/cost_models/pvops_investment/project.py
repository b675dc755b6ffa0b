"""A commercial project's inputs and its cash flow after tax. Prices are real, and flows fall at year ends."""

from dataclasses import dataclass
from math import log
from statistics import NormalDist

import numpy as np

from pvops.sdk import MONEY, InputError, Parameters, Text, finance, parameter
from pvops.solar.series import Floats

HOURS = 8760


class Inputs(Parameters):
    capacity_kw: float = parameter(
        3, Text("Size of the plant"), "kW", ge=0.001, le=1e8, help=Text("Its rated power. For solar, the kWp.")
    )
    capacity_factor_pct: float = parameter(
        17,
        Text("Average output against its size"),
        "%",
        ge=0,
        le=100,
        help=Text("The capacity factor. A yearly 876 kWh for each kW is 10 %."),
    )
    lifetime_years: int = parameter(
        25, Text("Life of the plant"), Text("years"), ge=1, le=150, help=Text("How long it earns money.")
    )
    electricity_price: float = parameter(
        0.42,
        Text("Worth of a kWh"),
        f"{MONEY}/kWh",
        ge=0,
        le=1e5,
        help=Text("The average over the plant's life, in today's money."),
    )
    investment: float | None = parameter(
        None,
        Text("Price of the plant"),
        MONEY,
        ge=1,
        le=1e13,
        help=Text("With installation, before any grant. Leave it empty for an estimate."),
    )
    subsidy_pct: float = parameter(
        0, Text("Grant"), "%", ge=0, le=100, help=Text("The share of the price that others pay.")
    )
    om_pct_per_year: float = parameter(
        0.5, Text("Upkeep each year"), "%", ge=0, le=100, help=Text("As a share of the price before any grant.")
    )
    salvage_pct: float = parameter(
        0,
        Text("Worth at the end"),
        "%",
        ge=0,
        le=100,
        advanced=True,
        help=Text("What the plant can be sold for, as a share of the price after the grant."),
    )
    tax_pct: float = parameter(28, Text("Tax on profit"), "%", ge=0, le=100, help=Text("The company tax rate."))
    depreciable_pct: float = parameter(
        200 / 3,
        Text("Share written off against tax"),
        "%",
        ge=0,
        le=100,
        advanced=True,
        help=Text("Of the price after the grant, in equal parts over the plant's life."),
    )
    loss_refund: bool = parameter(
        False,
        Text("A loss lowers other taxes"),
        advanced=True,
        help=Text("Choose this if the company has other profits to set a loss against."),
    )
    risk_free_pct: float = parameter(
        3.3,
        Text("Safe interest rate"),
        "%",
        ge=-10,
        le=100,
        advanced=True,
        help=Text("What a long government bond pays."),
    )
    beta: float = parameter(
        0.7,
        Text("Risk of the project (beta)"),
        ge=-3,
        le=10,
        advanced=True,
        help=Text("1 is as risky as the stock market."),
    )
    market_premium_pct: float = parameter(
        5,
        Text("Extra return on shares"),
        "%",
        ge=0,
        le=50,
        advanced=True,
        help=Text("What the stock market is expected to give above the safe rate."),
    )
    debt_share_pct: float = parameter(
        75,
        Text("Share paid with a loan"),
        "%",
        ge=0,
        le=100,
        advanced=True,
        help=Text("It changes only the return to ask for."),
    )
    debt_premium_pct: float = parameter(
        3,
        Text("Extra interest on the loan"),
        "%",
        ge=-10,
        le=50,
        advanced=True,
        help=Text("What the bank charges above the safe rate."),
    )
    extra_premium_pct: float = parameter(
        2,
        Text("Extra for other risks"),
        "%",
        ge=-20,
        le=50,
        advanced=True,
        help=Text("For a project that is small or hard to sell."),
    )
    discount_rate_pct: float | None = parameter(
        None,
        Text("Return to ask for"),
        "%",
        ge=-20,
        le=100,
        help=Text("The discount rate. Leave it empty to work it out from interest rates and risk."),
    )
    volatility_pct: float = parameter(
        20,
        Text("Uncertainty in the project's worth"),
        "%",
        ge=0,
        le=300,
        advanced=True,
        help=Text("How far it typically moves in a year. The more it moves, the more there is to gain by waiting."),
    )


@dataclass(frozen=True)
class Project:
    """The inputs, with factors on the four that the sensitivity analysis varies."""

    inputs: Inputs
    cost: float  # of the plant, before any grant
    price: float = 1
    investment: float = 1
    debt_rate: float = 1
    tax: float = 1

    @property
    def tax_rate(self) -> float:
        return self.tax * self.inputs.tax_pct / 100

    @property
    def rate(self) -> float:
        given = self.inputs
        if given.discount_rate_pct is not None:
            return given.discount_rate_pct / 100
        debt_rate = self.debt_rate * (given.risk_free_pct + given.debt_premium_pct)
        loan = given.debt_share_pct / 100 * ((1 - self.tax_rate) * debt_rate - given.risk_free_pct)
        pct = given.risk_free_pct + given.beta * given.market_premium_pct + loan + given.extra_premium_pct
        if pct <= -50:
            raise InputError(
                "The interest rates and risk give a return to ask for of {pct:.0f} %. Check beta, or set "
                "discount_rate_pct.",
                pct=pct,
            )
        return pct / 100

    @property
    def kwh(self) -> float:
        return HOURS * self.inputs.capacity_kw * self.inputs.capacity_factor_pct / 100

    @property
    def outlay(self) -> float:
        return self.investment * self.cost * (1 - self.inputs.subsidy_pct / 100)

    @property
    def revenue(self) -> float:
        return self.kwh * self.price * self.inputs.electricity_price

    @property
    def upkeep(self) -> float:
        return self.investment * self.cost * self.inputs.om_pct_per_year / 100

    @property
    def cash_flow(self) -> float:
        written_off = self.outlay * self.inputs.depreciable_pct / 100 / self.inputs.lifetime_years
        profit = self.revenue - self.upkeep - written_off
        return self.revenue - self.upkeep - self.tax_rate * (profit if self.inputs.loss_refund else max(0, profit))

    @property
    def flows(self) -> Floats:
        flows = np.append(-self.outlay, np.full(self.inputs.lifetime_years, self.cash_flow))
        flows[-1] += self.outlay * self.inputs.salvage_pct / 100
        return flows

    @property
    def npv(self) -> float:
        return finance.npv(self.rate, self.flows)

    @property
    def value_of_waiting(self) -> float:
        """A one-year call option on the project, which forgoes the first year's cash flow."""
        worth = self.npv + self.outlay - self.cash_flow / (1 + self.rate)
        cost, spread = self.outlay / (1 + self.inputs.risk_free_pct / 100), self.inputs.volatility_pct / 100
        if worth <= 0 or cost == 0 or spread == 0:
            return max(0.0, worth - cost)
        d1, cdf = log(worth / cost) / spread + spread / 2, NormalDist().cdf
        return max(0.0, worth * cdf(d1) - cost * cdf(d1 - spread))
