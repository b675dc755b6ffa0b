"""The hot-water model's answer."""

import numpy as np

from pvops.sdk import MONEY, Chart, Column, Context, Figure, Result, Table, Text, typical
from pvops.sdk.profiles import MONTHS, Need
from pvops.sdk.usual import money, worth_of
from pvops_hot_water.comparing import Comparison, compare
from pvops_hot_water.inputs import Inputs

# The study's two systems. Smaller and larger ones cost as much for each kWp as the nearer of them.
SIZES_KWP, EUR_PER_KWP = (2.7, 4.86), (1925, 1568)
NO_SUN, NO_RETURN = Text("Nothing is produced."), Text("There is no rate of return.")


def run(inputs: Inputs, context: Context) -> Result:
    found = compare(inputs, context)
    night, optimised = float(found.night.costs.sum()), float(found.optimised.costs.sum())
    euros = inputs.kwp * float(np.interp(inputs.kwp, SIZES_KWP, EUR_PER_KWP))
    price = euros * worth_of("EUR", context.records) if inputs.investment is None else inputs.investment
    before = inputs.life(price).irr_pct(found.cost_without_sun - night)
    after = inputs.life(price, inputs.control_cost).irr_pct(found.cost_without_sun - optimised)
    change = None if before is None or after is None else after - before
    return Result(
        headline=_headline(night - optimised, Need.PRODUCTION in found.year.own),
        figures=[
            Figure("savings_per_year", night - optimised, Text("Saved each year"), MONEY),
            Figure("night_cost_per_year", night, Text("Yearly electricity bill, night heating"), MONEY),
            Figure("optimised_cost_per_year", optimised, Text("Yearly electricity bill, smart heating"), MONEY),
            Figure("night_export_pct", found.night.export_pct, Text("Production sold, night heating"), "%", NO_SUN),
            Figure(
                "optimised_export_pct", found.optimised.export_pct, Text("Production sold, smart heating"), "%", NO_SUN
            ),
            Figure("irr_change_points", change, Text("Change in the rate of return"), Text("points"), NO_RETURN),
            Figure("night_irr_pct", before, Text("Rate of return (IRR), night heating"), "%", NO_RETURN),
            Figure("optimised_irr_pct", after, Text("Rate of return (IRR), smart heating"), "%", NO_RETURN),
            Figure("tank_capacity_kwh", inputs.capacity_kwh, Text("Heat in a full tank"), "kWh"),
            Figure("hot_water_kwh_per_day", inputs.kwh_per_day, Text("Hot water each day"), "kWh"),
            Figure("hot_water_kwh_per_year", 365 * inputs.kwh_per_day, Text("Hot water each year"), "kWh"),
            Figure("full_tank_loss_w", inputs.full_loss_w, Text("Loss from a full tank"), "W"),
        ],
        tables=[_average_day(found), _months(found)],
        charts=[Chart("average_day", ["optimised", "night", "solar", "hot_water"])],
        notes=[
            *found.year.notes,
            *found.notes,
            *inputs.investment_notes,
            Text("Hot water is drawn in a typical pattern, mostly in the morning and evening, and alike every day."),
            Text(
                "Smart heating knows prices and use ahead, but only the odds of sun for the month and hour. "
                "It can run the heater at any power up to its rating."
            ),
            Text(
                "Night heating runs evenly for {hours} hours from {start}:00 and stores no more than the day needs. "
                "It tops up by day only if the water would run out.",
                hours=inputs.night_hours,
                start=inputs.night_start_hour,
            ),
            Text("Both rates of return compare with having no solar power and heating at night."),
            Text("Heating against legionella is not modelled. Follow the advice of the tank's maker."),
        ],
    )


def _headline(saved: float, own: bool) -> Text:
    where = Text("With this system's production") if own else Text("In a made-up typical year")
    if saved < 0.5:
        return Text("{where}, heating water by sun and price saves next to nothing against night heating.", where=where)
    return Text(
        "{where}, heating water by sun and price saves {amount} a year against night heating.",
        where=where,
        amount=money(saved),
    )


def _average_day(found: Comparison) -> Table:
    columns = [
        Column("hour", Text("Hour")),
        Column("optimised", Text("Smart heating"), "kW"),
        Column("night", Text("Night heating"), "kW"),
        Column("solar", Text("Solar output"), "kW"),
        Column("hot_water", Text("Hot water used"), "kW"),
        Column("stored", Text("Heat in the tank, smart heating"), "kWh"),
    ]
    series = found.optimised.heating, found.night.heating, found.year.production, found.tank.use, found.optimised.levels
    rows = list(zip(range(24), *(values.reshape(-1, 24).mean(axis=0) for values in series), strict=True))
    return Table("average_day", Text("The average day"), columns, rows)


def _months(found: Comparison) -> Table:
    night, optimised = (np.bincount(typical.MONTH.repeat(24), one.costs) for one in (found.night, found.optimised))
    columns = [
        Column("month", Text("Month")),
        Column("night_cost", Text("Night heating"), MONEY),
        Column("optimised_cost", Text("Smart heating"), MONEY),
        Column("savings", Text("Saved"), MONEY),
    ]
    rows = list(zip(MONTHS, night, optimised, night - optimised, strict=True))
    return Table("months", Text("The electricity bill by month"), columns, rows)
