"""The carbon-price model's answer."""

import numpy as np

from pvops.sdk import MONEY, Chart, Column, Context, Figure, Result, Table, Text, typical
from pvops.sdk.billing import PER_MWH
from pvops.sdk.investing import Life
from pvops.sdk.usual import money, worth_of
from pvops_carbon_price.factors import Fit, estimate
from pvops_carbon_price.inputs import PER_TONNE, STUDY_KWP, Inputs
from pvops_carbon_price.repricing import Repricing

FACTOR = "kg CO₂/kWh"
NO_SUN, NO_RETURN = Text("Nothing is produced."), Text("There is no rate of return.")
STEP_EUR = 50  # the rise that the headline tells of when none is asked for


def run(inputs: Inputs, context: Context) -> Result:
    records, rate, fit = context.records, inputs.discount_rate_pct / 100, None
    factors = np.full((typical.DAYS, 24), inputs.marginal_kg_co2_per_kwh)
    if inputs.grid_production_mwh or inputs.grid_emissions_tonnes:
        fit = estimate(inputs.grid_production_mwh or [], inputs.grid_emissions_tonnes or [])
        factors = fit.over_year(inputs.grid_first_day)
    hours = Repricing.of(inputs, records, factors)
    base = inputs.or_study("base_carbon_price_per_tonne", records)
    price = base if inputs.carbon_price_per_tonne is None else inputs.carbon_price_per_tonne
    size = (records.kwp or STUDY_KWP) / STUDY_KWP if records else 1
    life = inputs.life(inputs.or_study("investment", records, size))
    rise, step = price - base, STEP_EUR * worth_of("EUR", records)
    savings, kwh = hours.savings_at(rise), hours.kwh
    spot, retail = 1000 * hours.spot(rise).mean(), 1000 * hours.prices(rise).buying.mean()
    return Result(
        headline=_headline(hours, price, rise, step),
        figures=[
            Figure("adjusted_savings_per_year", savings, Text("Yearly savings at this carbon price"), MONEY),
            Figure("base_savings_per_year", hours.savings, Text("Yearly savings today"), MONEY),
            Figure("irr_pct", life.irr_pct(savings), Text("Rate of return (IRR) at this carbon price"), "%", NO_RETURN),
            Figure("base_irr_pct", life.irr_pct(hours.savings), Text("Rate of return (IRR) today"), "%", NO_RETURN),
            Figure("avoided_kg_co2_per_year", hours.avoided_kg, Text("Emissions avoided each year"), "kg CO₂"),
            Figure("npv", life.npv(rate, savings), Text("Net present value"), MONEY),
            Figure("lcoe", life.lcoe(rate, kwh), Text("Cost of a solar kWh (LCOE)"), f"{MONEY}/kWh", NO_SUN),
            Figure("adjusted_spot_price_per_mwh", spot, Text("Mean spot price at this carbon price"), PER_MWH),
            Figure("retail_price_per_mwh", retail, Text("Mean price of bought power"), PER_MWH),
            Figure("annual_kwh", kwh, Text("Yearly production"), "kWh"),
            Figure("export_pct", 100 * hours.sold.sum() / kwh if kwh else None, Text("Production sold"), "%", NO_SUN),
            Figure("marginal_kg_co2_per_kwh", factors.mean(), Text("Mean marginal emissions"), FACTOR),
        ],
        tables=[_by_price(hours, life, rate, base, max(price, base + 2 * step)), *([_by_hour(hours)] if fit else [])],
        charts=[Chart("carbon_prices", ["savings_per_year"])],
        notes=[
            *(hours.year.notes if records or fit else ()),
            *(() if records else [Text("Production, savings and the share sold are as entered, or else the study's.")]),
            *hours.market.notes,
            *inputs.investment_notes,
            _factor_note(fit),
            Text(
                "Today's spot prices are taken to hold a carbon price of {base:,.2f} {currency} a tonne. All of a "
                "change is passed on to them, and lasts for the system's whole life.",
                base=base,
                currency=MONEY,
            ),
            Text("Emissions avoided are the grid's, before those from making the system."),
        ],
    )


def _headline(hours: Repricing, price: float, rise: float, step: float) -> Text:
    if not rise:
        return Text(
            "The system saves {now} a year, and would save {then} if a tonne of CO₂ cost {step} more.",
            now=money(hours.savings),
            then=money(hours.savings_at(step)),
            step=money(step),
        )
    return Text(
        "At {price} for a tonne of CO₂, the system saves {then} a year, against {now} today.",
        price=money(price),
        then=money(hours.savings_at(rise)),
        now=money(hours.savings),
    )


def _factor_note(fit: Fit | None) -> Text:
    if fit is None:
        return Text("Every hour has the same marginal emissions. A table of the grid's hours gives each its own.")
    return Text(
        "Marginal emissions are estimated from the table's {hours:,} hours, and run from {low:.3f} to {high:.3f} kg "
        "for a kWh. The fit explains {share:.0f} % of the variation in emissions. Hours of the year that the table "
        "lacks get the mean for their time of day.",
        hours=fit.factors.size,
        low=fit.factors.min(),
        high=fit.factors.max(),
        share=100 * fit.explained,
    )


def _by_price(hours: Repricing, life: Life, rate: float, base: float, highest: float) -> Table:
    step = float(f"{highest / 10:.1g}")
    savings = {price: hours.savings_at(price - base) for price in np.arange(0, highest + step, step)}
    columns = [
        Column("carbon_price_per_tonne", Text("Carbon price"), PER_TONNE),
        Column("savings_per_year", Text("Yearly savings"), MONEY),
        Column("irr_pct", Text("Rate of return (IRR)"), "%"),
        Column("npv", Text("Net present value"), MONEY),
    ]
    rows = [(price, saved, life.irr_pct(saved), life.npv(rate, saved)) for price, saved in savings.items()]
    return Table("carbon_prices", Text("Savings at each carbon price"), columns, rows)


def _by_hour(hours: Repricing) -> Table:
    columns = [Column("hour", Text("Hour")), Column("kg_co2_per_kwh", Text("Marginal emissions"), FACTOR)]
    rows = list(enumerate(hours.factors.mean(axis=0)))
    return Table("factors", Text("Marginal emissions through the average day"), columns, rows)
