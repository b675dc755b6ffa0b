"""How much to set aside each year, beside the rules of thumb and the system's own bills."""

from collections.abc import Iterator, Mapping
from typing import Any

from pvops.sdk import (
    MONEY,
    Chart,
    Column,
    Context,
    CostModel,
    Figure,
    Parameters,
    Records,
    Result,
    Table,
    Text,
    measured,
    parameter,
    usual,
)
from pvops.sdk.finance import annuity

HOME_KWP, COMMERCIAL_KWP = 15, 500
SURVEY_PRICE_PER_KWP = 15_062  # NOK, for homes
HOME_INVERTER_SHARE, LARGE_INVERTER_SHARE = 0.207, 0.04
FLAT_RULE, INDUSTRY_RULE = 0.01, 0.005


class Inputs(Parameters):
    kwp: float = parameter(
        10, Text("System size"), "kWp", gt=0, le=1e7, help=Text("The modules' rated power added up, as on the quote.")
    )
    investment: float | None = parameter(
        None,
        Text("Price of the system"),
        MONEY,
        ge=1,
        le=1e13,
        help=Text("With installation. Leave it empty to use the average for Norwegian homes."),
    )
    inverter_cost: float | None = parameter(
        None,
        Text("Price of a new inverter"),
        MONEY,
        ge=0,
        le=1e13,
        help=Text("The box that turns solar power into mains power. Leave it empty to use a usual share of the price."),
    )
    lifetime_years: float = parameter(
        30, Text("Life of the system"), Text("years"), ge=1, le=100, help=Text("Modules usually last 30 years or more.")
    )
    inverter_life_years: float = parameter(
        14,
        Text("Life of an inverter"),
        Text("years"),
        ge=0.5,
        le=100,
        help=Text("About half have failed after 14 years."),
    )
    replacements: float = parameter(
        1,
        Text("New inverters needed"),
        ge=0,
        le=100,
        help=Text("How many times you expect to replace it in the system's life."),
    )
    service_cost_per_year: float = parameter(
        0,
        Text("Service each year"),
        MONEY,
        ge=0,
        le=1e13,
        help=Text("A service agreement or regular inspections. Most homes have neither."),
    )
    discount_rate_pct: float = parameter(
        5,
        Text("Interest on your money"),
        "%",
        ge=-20,
        le=100,
        advanced=True,
        help=Text("What the money could earn elsewhere each year. It makes later costs count for less."),
    )
    yield_kwh_per_kwp: float = parameter(
        777, Text("Yearly output for each kWp"), "kWh/kWp", ge=0, le=4000, help=Text("Usually 650 to 1,100 in Norway.")
    )
    electricity_price: float = parameter(
        1,
        Text("Worth of a kWh"),
        f"{MONEY}/kWh",
        ge=0,
        le=1e5,
        help=Text("An average of what you save on power that you use and get for power that you sell."),
    )


def fill(records: Records) -> Mapping[str, Any]:
    return measured.known(
        kwp=records.kwp,
        investment=records.investment or None,
        inverter_cost=measured.inverter_cost(records),
        service_cost_per_year=measured.cost_per_year(records, "service", "fee"),
        yield_kwh_per_kwp=measured.yearly_yield(records),
        electricity_price=records.kwh_worth,
    )


def run(inputs: Inputs, context: Context) -> Result:
    krone = usual.worth_of("NOK", context.records)
    investment = inputs.kwp * SURVEY_PRICE_PER_KWP * krone if inputs.investment is None else inputs.investment
    share = HOME_INVERTER_SHARE if inputs.kwp <= HOME_KWP else LARGE_INVERTER_SHARE
    inverter = investment * share if inputs.inverter_cost is None else inputs.inverter_cost
    life, service, rate = inputs.lifetime_years, inputs.service_cost_per_year, inputs.discount_rate_pct / 100
    maintenance, fund = inputs.replacements * inverter / life, inverter / inputs.inverter_life_years
    outlay = investment + inputs.replacements * inverter
    income = inputs.kwp * inputs.yield_kwh_per_kwp * inputs.electricity_price - service
    payback = outlay / income if income > 0 else None
    actual = measured.cost_per_year(context.records) if context.records else None

    def percent(amount: float) -> float:
        return 100 * amount / investment

    figures = [
        Figure("maintenance_per_year", maintenance, Text("Set aside each year"), MONEY),
        Figure("maintenance_pct_per_year", percent(maintenance), Text("Set aside, as a share of the price"), "%"),
        Figure(
            "payback_years",
            payback,
            Text("Paid back after"),
            Text("years"),
            Text("Never: it earns no more than its service costs"),
        ),
        Figure("net_gain", income * life - outlay, Text("Gain over its life"), MONEY),
        Figure("sinking_fund_per_year", fund, Text("Yearly saving to have the next inverter paid in time"), MONEY),
        Figure("sinking_fund_pct_per_year", percent(fund), Text("That saving, as a share of the price"), "%"),
        Figure("service_pct_per_year", percent(service), Text("Service, as a share of the price"), "%"),
        Figure("flat_rule_per_year", FLAT_RULE * investment, Text("Each year by the flat 1 % rule"), MONEY),
        Figure(
            "industry_rule_per_year", INDUSTRY_RULE * investment, Text("Each year by the industry's 0.5 % rule"), MONEY
        ),
        Figure(
            "maintenance_present_value",
            maintenance * annuity(rate, life, due=True),
            Text("All that is set aside, in today's money"),
            MONEY,
        ),
        Figure(
            "sinking_fund_present_value",
            fund * annuity(rate, inputs.inverter_life_years, due=True),
            Text("Savings for the next inverter, in today's money"),
            MONEY,
        ),
        Figure(
            "second_replacement_value",
            income * max(0, life - 2 * inputs.inverter_life_years),
            Text("The most that a second new inverter may cost"),
            MONEY,
        ),
    ]
    ways = [
        (Text("New inverters and service"), maintenance + service),
        (Text("Saving for the next inverter"), fund),
        (Text("Flat 1 % rule"), FLAT_RULE * investment),
        (Text("Industry's 0.5 % rule"), INDUSTRY_RULE * investment),
    ]
    if context.records:
        nothing = Text("No costs are on record")
        figures[2:2] = [
            Figure("actual_per_year", actual, Text("Really spent each year"), MONEY, nothing),
            Figure(
                "actual_pct_per_year",
                actual and percent(actual),
                Text("Really spent, as a share of the price"),
                "%",
                nothing,
            ),
        ]
    if actual is not None:
        ways.insert(0, (Text("Really spent"), actual))
    table = Table(
        "comparison",
        Text("Upkeep each year"),
        [
            Column("method", Text("Method")),
            Column("per_year", Text("Each year"), MONEY),
            Column("pct_per_year", Text("Share of the price"), "%"),
        ],
        [(label, amount, percent(amount)) for label, amount in ways],
    )
    return Result(
        headline=_headline(inputs, percent(maintenance + service), payback),
        figures=figures,
        tables=[table],
        charts=[Chart("comparison", ["per_year"], "bar")],
        notes=list(_notes(inputs, share, context.records)),
    )


def _headline(inputs: Inputs, percent: float, payback: float | None) -> Text:
    if inputs.kwp <= HOME_KWP:
        size = Text("this home system")
    else:
        size = Text("this commercial system") if inputs.kwp <= COMMERCIAL_KWP else Text("this solar park")
    if payback is None or payback > inputs.lifetime_years:
        return Text(
            "Allow {percent:.2f} % of the price each year for the upkeep of {size}, which does not pay for itself in "
            "its life.",
            percent=percent,
            size=size,
        )
    return Text(
        "Allow {percent:.2f} % of the price each year for the upkeep of {size}, which pays for itself in {years:.1f} "
        "years.",
        percent=percent,
        size=size,
        years=payback,
    )


def _notes(inputs: Inputs, inverter_share: float, records: Records | None) -> Iterator[Text]:
    if records and (years := measured.years_of_costs(records)):
        yield Text(
            "Really spent is all the recorded repairs, service, fees and inverters, spread over {years:.1f} years. "
            "It is usually low until the first inverter fails.",
            years=years,
        )
    if inputs.investment is None:
        yield Text(
            "The price is assumed to be {price:,.0f} Norwegian kroner for each kWp, the average of a 2021 survey of "
            "homes. Enter the real price if you can: large systems cost less.",
            price=SURVEY_PRICE_PER_KWP,
        )
    if inputs.inverter_cost is None:
        yield Text("A new inverter is assumed to cost {share:.1f} % of the system's price.", share=100 * inverter_share)
    if inputs.kwp > HOME_KWP:
        yield Text(
            "For large systems there are only figures from interviews: the inverter is 3 to 5 % of the price, and a "
            "service agreement costs about 0.4 % a year."
        )
    yield Text("The flat 1 % is the Norwegian regulator's old rule. The industry's 0.5 % leaves out the new inverter.")
    yield Text("Payback and gain leave out interest, ageing and changes in the price of electricity.")


MODEL = CostModel(
    name="om-cost",
    title=Text("Yearly upkeep"),
    question=Text("How much should be set aside each year, and when has the system paid for itself?"),
    parameters=Inputs,
    run=run,
    example={"investment": 100_000, "inverter_cost": 20_000},
    fill=fill,
    source="Andreassen 2021",
)
