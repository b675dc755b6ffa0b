"""From simulated futures to yearly costs, a reserve and a fee."""

from collections.abc import Iterator, Mapping

import numpy as np

from pvops.sdk import MONEY, Chart, Column, Context, Figure, Result, Table, Text, usual
from pvops.solar.series import Floats
from pvops_lifetime_cost.gathering import gather
from pvops_lifetime_cost.inputs import Inputs
from pvops_lifetime_cost.simulation import Cause

PERCENTILES = (10, 50, 90)


def run(inputs: Inputs, context: Context) -> Result:
    futures, reasons = gather(inputs, context)
    notes = list(_notes(inputs, reasons))
    price = usual.KWH * inputs.krone_worth if inputs.electricity_price is None else inputs.electricity_price
    day_worth = inputs.kwp * inputs.yield_kwh_per_kwp * price / 365.25
    bills = futures.repairs + inputs.service_cost_per_year
    costs = bills + np.minimum(futures.lost_days, 365.25) * day_worth
    yearly = costs.mean(axis=1)
    low, middle, high = np.percentile(yearly, PERCENTILES)

    discount = (1 + inputs.discount_rate_pct / 100) ** -np.arange(1.0, inputs.years + 1)
    covered = costs if inputs.fee_covers_lost_output else bills
    fee = covered.mean(axis=0) @ discount / discount.sum()
    deepest = np.cumsum((covered - fee) * discount, axis=1).max(axis=1)
    reserve = max(np.percentile(deepest, inputs.confidence_pct), 0)
    lump_sum = np.percentile(covered @ discount, inputs.confidence_pct)

    amounts = [
        ("p10_cost_per_year", low, Text("Yearly cost with good luck (P10)")),
        ("p50_cost_per_year", middle, Text("Likely yearly cost (P50)")),
        ("p90_cost_per_year", high, Text("Yearly cost with bad luck (P90)")),
        ("fair_fee_per_year", fee, Text("Fair yearly fee, or amount to set aside")),
        ("fee_with_margin_per_year", fee * (1 + inputs.margin_pct / 100), Text("Yearly fee with the margin")),
        ("reserve", reserve, Text("Reserve to hold beside the yearly amount")),
        ("lump_sum", lump_sum, Text("Reserve to hold if nothing is set aside later")),
        ("mean_cost_per_year", yearly.mean(), Text("Average yearly cost")),
        ("present_value", costs.mean(axis=0) @ discount, Text("Average total, in today's money")),
        ("sampling_error_per_year", yearly.std(ddof=1) / np.sqrt(inputs.runs), Text("Chance error of the average")),
    ]
    if None not in reasons.values():
        return Result(
            headline=Text("There is no answer, because no failure model could be simulated."),
            figures=[Figure(name, None, label, MONEY, Text("Not known")) for name, _, label in amounts],
            notes=notes,
        )
    headline = Text(
        "Expect about {middle} a year (from {low} to {high} in eight futures out of ten), and hold {reserve} in "
        "reserve.",
        middle=usual.money(middle),
        low=usual.money(low),
        high=usual.money(high),
        reserve=usual.money(reserve),
    )
    if broken := ", ".join(name for name, reason in reasons.items() if reason):
        headline = Text.join(headline, Text("This is too low, as {names} could not be simulated.", names=broken))
    return Result(
        headline=headline,
        figures=[Figure(name, float(value), label, MONEY) for name, value, label in amounts],
        tables=[
            _by_year("running_total", Text("Cost so far"), np.cumsum(costs, axis=1)),
            _by_year("years", Text("Cost in each year"), costs),
            _causes(futures.causes, day_worth, inputs.years),
        ],
        charts=[Chart("running_total", ["p10", "p50", "p90"]), Chart("years", ["mean"], "bar")],
        notes=notes,
    )


def _by_year(name: str, title: Text, costs: Floats) -> Table:
    rows = np.vstack([np.percentile(costs, PERCENTILES, axis=0), costs.mean(axis=0)]).T
    columns = [
        Column("year", Text("Year")),
        Column("p10", Text("Good luck (P10)"), MONEY),
        Column("p50", Text("Likely (P50)"), MONEY),
        Column("p90", Text("Bad luck (P90)"), MONEY),
        Column("mean", Text("Average"), MONEY),
    ]
    return Table(name, title, columns, [[year, *row] for year, row in enumerate(rows.tolist(), 1)])


def _causes(causes: list[Cause], day_worth: float, years: int) -> Table:
    return Table(
        "causes",
        Text("What fails, on average"),
        [
            Column("cause", Text("Failure")),
            Column("failures", Text("Times in the period")),
            Column("repairs_per_year", Text("Repairs each year"), MONEY),
            Column("lost_output_per_year", Text("Lost output each year"), MONEY),
        ],
        [
            [one.label, one.failures, one.repairs / years, one.lost_days * day_worth / years]
            for one in sorted(causes, key=lambda one: -one.repairs)
        ],
    )


def _notes(inputs: Inputs, reasons: Mapping[str, Text | None]) -> Iterator[Text]:
    for name, reason in reasons.items():
        if reason:
            yield Text("The failure model {name} is left out. {reason}", name=name, reason=reason)
    if used := ", ".join(name for name, reason in reasons.items() if not reason):
        yield Text("{runs:,} futures were drawn from these failure models: {names}.", runs=inputs.runs, names=used)
        yield Text("Yearly cost is repairs, routine service and lost output, averaged over the years of each future.")
        yield Text("The fair fee pays for the average future with no profit. Fees and costs fall at each year's end.")
        yield Text(
            "With the reserve now and the fair fee each year, the money never runs out in {pct:g} % of the futures.",
            pct=inputs.confidence_pct,
        )
        yield Text(
            "Parts fail independently and are always replaced, at today's prices. The spread shows luck alone, and not "
            "doubt about the failure models."
        )
