"""Turns the monthly cash flow into figures, tables and notes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pvops.sdk import MONEY, Chart, Column, Context, Figure, Records, Result, Table, Text, finance
from pvops_household import study
from pvops_household.cash import INVERTER_SHARE, Cash
from pvops_household.history import History
from pvops_household.inputs import CITIES, PER_KWH, Inputs
from pvops_household.timeline import Timeline

SCENARIOS = (-50, 0, 100, 200, 300)
NPV, IRR, PAYBACK = Text("Gain after interest (NPV)"), Text("Yearly return (IRR)"), Text("Paid back after")
NEVER, NO_IRR = Text("Not within its life"), Text("None: no rate balances its costs and income")


def run(inputs: Inputs, context: Context) -> Result:
    timeline = Timeline.of(inputs, context.records)
    cash = Cash(inputs, timeline, History.of(timeline, context.records))
    npv, irr, payback = _verdict(cash)
    figures = [
        Figure("npv", npv, NPV, MONEY),
        Figure("irr_pct", irr, IRR, "%", NO_IRR),
        Figure("payback_years", payback, PAYBACK, Text("years"), NEVER),
        Figure(
            "break_even_price",
            cash.break_even_price,
            Text("Price of electricity needed to break even"),
            PER_KWH,
            Text("None: the price does not change its income from here on"),
        ),
        Figure("lcoe", cash.lcoe, Text("Full cost of a solar kWh (LCOE)"), PER_KWH, Text("It makes no electricity")),
        Figure("investment", cash.investment, Text("Price of the system"), MONEY),
        Figure("subsidy", cash.market.rules.subsidy, Text("Grant"), MONEY),
        Figure("income_present_value", cash.present(cash.income), Text("Savings and sales, after interest"), MONEY),
        Figure("inverter_present_value", cash.present(cash.inverters), Text("New inverters, after interest"), MONEY),
        Figure("om_present_value", cash.present(cash.upkeep), Text("Upkeep, after interest"), MONEY),
        Figure("self_consumption_pct", 100 * float(cash.used @ cash.season), Text("Share used at home"), "%"),
    ]
    if past := timeline.past:
        to_come = finance.npv(cash.rate, cash.net[past:], cash.times[past:] - past / 12)
        figures[3:3] = [
            Figure("earned_so_far", float(cash.net[:past].sum()), Text("Earned so far, less upkeep"), MONEY),
            Figure("future_present_value", to_come, Text("Still to come, in today's money"), MONEY),
        ]
    sensitivity = _sensitivity(cash)
    return Result(
        headline=_headline(inputs, npv, payback),
        figures=figures,
        tables=[_years(cash), _scenarios(cash), sensitivity],
        charts=[
            Chart("years", ["running_total", "discounted_total"]),
            Chart("scenarios", ["npv"], "bar"),
            Chart("sensitivity", [column.name for column in sensitivity.columns[1:]]),
        ],
        notes=[*_past_notes(cash, context.records), *_notes(cash)],
    )


def _verdict(cash: Cash) -> tuple[float, float | None, float | None]:
    irr = finance.irr(*cash.flows)
    return cash.npv, irr and 100 * irr, finance.payback(*cash.flows)


def _headline(inputs: Inputs, npv: float, payback: float | None) -> Text:
    if payback is None:
        return Text("The system does not earn back its price within {years} years.", years=inputs.lifetime_years)
    if npv < 0:
        return Text(
            "The system earns back its price in {years:.1f} years, but returns less than the {rate:.1f} % a year "
            "that you ask for.",
            years=payback,
            rate=inputs.discount_rate_pct,
        )
    return Text(
        "The system pays: it earns back its price in {years:.1f} years, and returns more than the {rate:.1f} % a "
        "year that you ask for.",
        years=payback,
        rate=inputs.discount_rate_pct,
    )


def _with(cash: Cash, **changes: float) -> Cash:
    return replace(cash, inputs=cash.inputs.model_copy(update=changes))


def _years(cash: Cash) -> Table:
    discounted = cash.net / (1 + cash.rate) ** cash.times
    monthly = [cash.kwh, cash.income, cash.upkeep + cash.inverters, cash.net, discounted, cash.future]
    kwh, income, costs, net, present, ahead = np.reshape(monthly, (len(monthly), -1, 12)).sum(axis=2)
    rows = np.column_stack([kwh, income, costs, net.cumsum() - cash.outlay, present.cumsum() - cash.outlay]).tolist()
    basis = {0: Text("Past"), 12: Text("Modelled")}
    return Table(
        "years",
        Text("Money year by year"),
        [
            Column("year", Text("Year")),
            Column("kwh", Text("Output"), "kWh"),
            Column("income", Text("Savings and sales"), MONEY),
            Column("costs", Text("Costs"), MONEY),
            Column("running_total", Text("Running total"), MONEY),
            Column("discounted_total", Text("Running total after interest"), MONEY),
            Column("basis", Text("Basis")),
        ],
        [
            (0, 0, 0, cash.outlay, -cash.outlay, -cash.outlay, Text("Purchase")),
            *((n + 1, *row, basis.get(int(ahead[n]), Text("Partly past"))) for n, row in enumerate(rows)),
        ],
    )


def _scenarios(cash: Cash) -> Table:
    rows = []
    for change in sorted({*SCENARIOS, cash.inputs.price_change_pct}):
        npv, irr, payback = _verdict(_with(cash, price_change_pct=change))
        rows.append((change, npv, NO_IRR if irr is None else irr, NEVER if payback is None else payback))
    return Table(
        "scenarios",
        Text("If the price of electricity changes over the next eight years"),
        [
            Column("price_change_pct", Text("Change in the price"), "%"),
            Column("npv", NPV, MONEY),
            Column("irr_pct", IRR, "%"),
            Column("payback_years", PAYBACK, Text("years")),
        ],
        rows,
    )


def _sensitivity(cash: Cash) -> Table:
    inputs, used = cash.inputs, 100 * float(cash.used @ cash.season)

    def varied(factor: float) -> list[Cash]:
        return [
            replace(cash, price_factor=factor),
            _with(cash, yield_change_pct=(100 + inputs.yield_change_pct) * factor - 100),
            _with(cash, investment_change_pct=(100 + inputs.investment_change_pct) * factor - 100),
            _with(cash, self_consumption_pct=min(100, used * factor)),
            _with(cash, discount_rate_pct=inputs.discount_rate_pct * factor),
        ]

    return Table(
        "sensitivity",
        Text("The gain if one input changes"),
        [
            Column("change_pct", Text("Change"), "%"),
            Column("price", Text("Price of electricity"), MONEY),
            Column("yield", Text("Output"), MONEY),
            Column("investment", Text("Price of the system"), MONEY),
            Column("self_consumption", Text("Share used at home"), MONEY),
            Column("discount_rate", Text("Return to ask for"), MONEY),
        ],
        [(change, *(case.npv for case in varied(1 + change / 100))) for change in range(-30, 31, 10)],
    )


def _past_notes(cash: Cash, records: Records | None) -> Iterator[Text]:
    if not (past := cash.timeline.past):
        return
    yield Text(
        "The first {months} months use this system's readings and recorded costs. Only the rest is modelled, and the "
        "gain is counted from its first day.",
        months=past,
    )
    if (unread := float(cash.history.unread[:past].sum())) >= 0.5:
        yield Text("About {months:.0f} of those months have no readings, so their output is estimated.", months=unread)
    if np.isnan(cash.history.worth[:past]).all():
        yield Text("No tariff is on record, so past output is valued at the model's prices.")
    else:
        yield Text(
            "Past output is valued at its hours' market prices and today's fees where prices and use were metered, "
            "and otherwise at today's worth of a kWh."
        )
    if records and records.system.commissioned is None and cash.inputs.start is None:
        yield Text("The system's first day is not on record, so its life is counted from its first reading.")


def _notes(cash: Cash) -> Iterator[Text]:
    inputs = cash.inputs
    if inputs.flat_worth is not None:
        yield Text("Every kWh has the same worth, whether used or sold, and it rises with inflation.")
    else:
        yield cash.market.rules.note
        if inputs.spot_price is None:
            yield Text(
                "Market prices follow the study's forecast from 2022, in Norwegian kroner. Enter today's market "
                "price for a fresher answer."
            )
        if np.any(cash.market.rules.support_pct):
            yield Text("Support is worked out on each month's average price, and its limit on monthly use is left out.")
        if inputs.support_on_export:
            yield Text(
                "Support is taken off the pay for sold power too, as in the study. That understates the gain a little."
            )
    if inputs.investment is None:
        yield Text(
            "The price of the system is estimated from Norwegian quotes in 2022, in kroner. Quotes differ widely, so "
            "enter a real one if you can."
        )
    if inputs.inverter_cost is None and inputs.rules == "own":
        yield Text("A new inverter is assumed to cost {share:.0f} % of the system's price.", share=100 * INVERTER_SHARE)
    elif inputs.inverter_cost is None:
        yield Text("The price of a new inverter is a Norwegian one from 2023, in kroner.")
    low, high = study.FITTED_KWP
    if inputs.rules != "own" and None in (inputs.investment, inputs.inverter_cost) and not low <= inputs.kwp <= high:
        yield Text(
            "Those prices are for systems of {low} to {high} kWp, and may be far off for this one.", low=low, high=high
        )
    if inputs.yield_kwh_per_kwp is None and inputs.monthly_yield is None:
        yield Text("Output is the study's for such a roof in {city}.", city=CITIES[inputs.city])
    yield Text(
        "The break-even price rises with inflation, is the same all year, and assumes no support or fixed price. "
        "Loans and income tax are left out."
    )
