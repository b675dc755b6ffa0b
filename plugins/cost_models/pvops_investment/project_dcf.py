"""Whether a commercial project is worth building, and what matters most."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pvops.sdk import (
    MONEY,
    Chart,
    Column,
    Context,
    CostModel,
    Figure,
    Records,
    Result,
    Table,
    Text,
    finance,
    measured,
    usual,
)
from pvops_investment.project import HOURS, Inputs, Project

KRONER_PER_KW = 10_000
VARIED = {
    "price": Text("Price of electricity"),
    "investment": Text("Price of the plant"),
    "debt_rate": Text("Interest on the loan"),
    "tax": Text("Tax rate"),
}


def fill(records: Records) -> Mapping[str, Any]:
    output, upkeep = measured.yearly_yield(records), measured.cost_per_year(records)
    return measured.known(
        capacity_kw=records.kwp,
        capacity_factor_pct=output and 100 * output / HOURS,
        electricity_price=records.kwh_worth,
        investment=records.investment or None,
        om_pct_per_year=100 * upkeep / records.investment if upkeep and records.investment else None,
    )


def run(inputs: Inputs, context: Context) -> Result:
    estimate = inputs.capacity_kw * KRONER_PER_KW * usual.worth_of("NOK", context.records)
    project = Project(inputs, inputs.investment or estimate)
    npv, waiting, irr = project.npv, project.value_of_waiting, finance.irr(project.flows)
    years = finance.annuity(project.rate, inputs.lifetime_years)
    costs, kwh = project.outlay + project.upkeep * years, project.kwh
    no_energy = Text("It makes no electricity")
    figures = [
        Figure("npv", npv, Text("Gain in today's money (NPV)"), MONEY),
        Figure(
            "irr_pct",
            irr and 100 * irr,
            Text("Yearly return (IRR)"),
            "%",
            Text("None: no rate balances its costs and income"),
        ),
        Figure("discount_rate_pct", 100 * project.rate, Text("Return to ask for (discount rate)"), "%"),
        Figure(
            "payback_years",
            finance.payback(project.flows),
            Text("Paid back after"),
            Text("years"),
            Text("Not within its life"),
        ),
        Figure("annual_kwh", kwh, Text("Output each year"), "kWh"),
        Figure("cash_flow_per_year", project.cash_flow, Text("Left each year after upkeep and tax"), MONEY),
        Figure(
            "benefit_cost_ratio",
            project.revenue * years / costs if costs else None,
            Text("Income against costs, before tax"),
            absent=Text("It has no costs"),
        ),
        Figure(
            "lcoe", costs / (kwh * years) if kwh else None, Text("Full cost of a kWh (LCOE)"), f"{MONEY}/kWh", no_energy
        ),
        Figure(
            "investment_per_kwh",
            project.outlay / (kwh * inputs.lifetime_years) if kwh else None,
            Text("Price of the plant for each kWh"),
            f"{MONEY}/kWh",
            no_energy,
        ),
        Figure("value_of_waiting", waiting, Text("Worth of deciding in a year instead"), MONEY),
    ]
    figures += [
        Figure(
            f"sensitivity_{name}",
            (_npv_with(project, name, 1) - npv) / abs(npv) * 100 if npv else None,
            Text("{input}: change in the gain if it is 1 % higher", input=label),
            "%",
            Text("There is no gain or loss to compare with"),
        )
        for name, label in VARIED.items()
    ]
    return Result(
        headline=_headline(npv, waiting, 100 * project.rate),
        figures=figures,
        tables=[_star(project), _years(project)],
        charts=[Chart("sensitivity", list(VARIED)), Chart("years", ["running_total", "discounted_total"])],
        notes=[
            *(
                []
                if inputs.investment
                else [Text("The plant is assumed to cost {price}. Enter the real price.", price=usual.money(estimate))]
            ),
            Text(
                "Prices are in today's money, every year gives the same output, and money changes hands at each "
                "year's end."
            ),
            Text("A loss lowers the company's other taxes.")
            if inputs.loss_refund
            else Text("A year with a loss pays no tax, and gets none back."),
            Text(
                "Build now only if the gain is at least the worth of deciding in a year. That worth rests on a guess "
                "at the uncertainty."
            ),
            Text(
                "The price of the plant for each kWh leaves out upkeep and interest. Compare the full cost of a kWh "
                "with the price of electricity."
            ),
        ],
    )


def _npv_with(project: Project, name: str, change_pct: float) -> float:
    changes: dict[str, Any] = {name: 1 + change_pct / 100}
    return replace(project, **changes).npv


def _headline(npv: float, waiting: float, rate: float) -> Text:
    if npv < 0:
        return Text(
            "The project is not worth building: after tax it falls short of a {rate:.1f} % yearly return.", rate=rate
        )
    if npv < waiting:
        return Text(
            "The project beats a {rate:.1f} % yearly return, but waiting a year to decide is worth more.", rate=rate
        )
    return Text("The project is worth building now: after tax it beats a {rate:.1f} % yearly return.", rate=rate)


def _star(project: Project) -> Table:
    return Table(
        "sensitivity",
        Text("The gain if one input changes"),
        [Column("change_pct", Text("Change"), "%"), *(Column(name, label, MONEY) for name, label in VARIED.items())],
        [(change, *(_npv_with(project, name, change) for name in VARIED)) for change in range(-25, 26, 5)],
    )


def _years(project: Project) -> Table:
    flows = project.flows
    discounted = flows / (1 + project.rate) ** np.arange(flows.size)
    totals = np.column_stack([flows, flows.cumsum(), discounted.cumsum()]).tolist()
    return Table(
        "years",
        Text("Money year by year"),
        [
            Column("year", Text("Year")),
            Column("cash_flow", Text("In or out"), MONEY),
            Column("running_total", Text("Running total"), MONEY),
            Column("discounted_total", Text("Running total in today's money"), MONEY),
        ],
        [(year, *row) for year, row in enumerate(totals)],
    )


MODEL = CostModel(
    name="project-dcf",
    title=Text("Business case"),
    question=Text("Is a commercial project worth building after tax, and what matters most?"),
    parameters=Inputs,
    run=run,
    example={"investment": 30_000},
    fill=fill,
    source="Renewable energy investment after 2008",
)
