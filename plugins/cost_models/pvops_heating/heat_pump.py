"""The heat-pump model: its inputs and its result."""

from collections.abc import Mapping
from typing import Any

from pvops.sdk import MONEY, Column, Context, Figure, Records, Result, Table, Text, measured, parameter
from pvops.sdk.billing import Market, Prices
from pvops.sdk.profiles import Need, year_of
from pvops.solar.series import Floats
from pvops_heating import pump
from pvops_heating.demand import NEEDS, Demand, scaled
from pvops_heating.options import CHARTS, KG, KG_PER_KWH, Building, Options, Yearly, from_grid, method, solar_values

PRICES = range(15_000, 35_001, 2500)  # NOK, over which size and charge were fitted to price
LEAK_AT_END, LEAK_PER_YEAR = 0.03, 0.06  # of the charge


class Inputs(Building):
    investment: float = parameter(
        15_000,
        Text("Price of the heat pump"),
        MONEY,
        ge=0,
        le=1e9,
        help=Text("It also gives the pump's size, unless you enter that."),
    )
    lifetime_years: float = parameter(
        20,
        Text("Life of the heat pump"),
        Text("years"),
        ge=1,
        le=100,
        help=Text("Its price and its leaks are spread over these years."),
    )
    heat_kwh: float = parameter(
        16_593,
        Text("Space heating in a year"),
        "kWh",
        ge=1,
        le=1e9,
        help=Text("About 110 kWh for each m² in Oslo, and 157 in Tromsø. Hot water is not counted."),
    )
    electricity_kwh: float = parameter(
        8994,
        Text("Other power in a year"),
        "kWh",
        ge=0,
        le=1e9,
        help=Text("Lights, appliances and hot water: about 60 kWh for each m²."),
    )
    supply_c: float = parameter(
        20,
        Text("Temperature that it heats to"),
        "°C",
        ge=10,
        le=80,
        help=Text("20 for a pump that blows warm air, about 35 for floor heating and 50 for radiators."),
    )
    seasonal_cop: float | None = parameter(
        None,
        Text("Heat for each kWh of power, over a year"),
        ge=1,
        le=15,
        help=Text("The seasonal COP. Leave it empty to have it worked out from each hour's temperature."),
    )
    max_input_kw: float | None = parameter(
        None,
        Text("Most power that it takes"),
        "kW",
        ge=0.01,
        le=1e6,
        advanced=True,
        help=Text("From the data sheet. Leave it empty to go by the price."),
    )
    refrigerant_kg: float | None = parameter(
        None,
        Text("Refrigerant charge"),
        "kg",
        ge=0,
        le=1e5,
        advanced=True,
        help=Text("From the data sheet. Leave it empty to go by the price."),
    )
    refrigerant_gwp: float = parameter(
        677,
        Text("Warming effect of the refrigerant"),
        f"{KG}/kg",
        ge=0,
        le=30_000,
        advanced=True,
        help=Text("Its GWP: 677 for R32, and about 3 for propane."),
    )
    design_temperature_c: float = parameter(
        -19.3,
        Text("Coldest weather to plan for"),
        "°C",
        ge=-90,
        le=60,
        advanced=True,
        help=Text("The result gives the loss to frost at this temperature."),
    )


def fill(records: Records) -> Mapping[str, Any]:
    year = year_of(records, NEEDS)
    demand = Demand.of(year)
    return measured.known(
        heat_kwh=demand.heat_kwh,
        electricity_kwh=demand.electricity_kwh,
        design_temperature_c=float(year.temp_air.min()) if Need.TEMPERATURE in year.own else None,
        **solar_values(records),
    )


def run(inputs: Inputs, context: Context) -> Result:
    year, life = inputs.year(context.records), inputs.lifetime_years
    demand, market = Demand.of(year), Market.of(inputs, year, context.records)
    heat, other = scaled(demand.heat, inputs.heat_kwh), scaled(demand.electricity, inputs.electricity_kwh)
    prices, cops = market.prices(), pump.cop(year.temp_air, inputs.supply_c)
    input_kw = inputs.max_input_kw or pump.max_input_kw(inputs.investment)
    running = pump.operate(heat, cops, input_kw, inputs.seasonal_cop)
    seasonal_cop = inputs.seasonal_cop or running.seasonal_cop

    charge = pump.refrigerant_kg(inputs.investment) if inputs.refrigerant_kg is None else inputs.refrigerant_kg
    leaked = charge * (LEAK_AT_END + LEAK_PER_YEAR * life)
    machine = Yearly(inputs.investment / life, leaked * inputs.refrigerant_gwp / life)
    alone, both = (machine + from_grid(inputs, prices, other + running.drawn - sun) for sun in (0, year.production))
    options = Options.of(inputs, prices, other + heat, year.production, alone, both)
    per_kwh = machine.kg_co2 / inputs.heat_kwh + inputs.grid_kg_co2_per_kwh / seasonal_cop
    frost = 100 * float(pump.frost_loss(inputs.design_temperature_c))

    notes = [*year.notes, *demand.notes, *market.notes, method()]
    notes.append(Text("The pump's heat is taken to reach every room. Where it cannot, the saving is smaller."))
    if not PRICES[0] <= inputs.investment <= PRICES[-1] and None in (inputs.max_input_kw, inputs.refrigerant_kg):
        notes.append(Text("Size and charge are guessed from prices of 15,000 to 35,000 NOK. Enter them for this pump."))
    return Result(
        headline=options.headline(Text("A heat pump")),
        figures=[
            *options.figures(),
            Figure(
                "cost_per_year",
                machine.cost + prices.bill(running.drawn),
                Text("Yearly cost of heating with it"),
                MONEY,
            ),
            Figure("grid_only_cost_per_year", prices.bill(heat), Text("Yearly cost of heating without it"), MONEY),
            Figure("coverage_pct", running.coverage_pct, Text("Share of the heat that it covers"), "%"),
            Figure("seasonal_cop", seasonal_cop, Text("Heat for each kWh of power, over a year")),
            Figure("max_input_kw", input_kw, Text("Most power that it takes"), "kW"),
            Figure("frost_loss_pct", frost, Text("Loss to frost in the coldest weather"), "%"),
            Figure("refrigerant_kg", charge, Text("Refrigerant charge"), "kg"),
            Figure("leaked_kg", leaked, Text("Refrigerant that leaks over its life"), "kg"),
            Figure("refrigerant_kg_co2", leaked * inputs.refrigerant_gwp, Text("Warming from those leaks"), KG),
            Figure("kg_co2_per_kwh", per_kwh, Text("Emissions for each kWh of its heat"), KG_PER_KWH),
        ],
        tables=[*options.tables(Text("Heat pump"), Text("Heat pump and solar")), _sizes(inputs, heat, cops, prices)],
        charts=CHARTS,
        notes=notes,
    )


def _sizes(inputs: Inputs, heat: Floats, cops: Floats, prices: Prices) -> Table:
    rows = []
    for price in PRICES:
        kw = pump.max_input_kw(price)
        running = pump.operate(heat, cops, kw, inputs.seasonal_cop)
        rows.append((price, kw, running.coverage_pct, price / inputs.lifetime_years + prices.bill(running.drawn)))
    columns = [
        Column("investment", Text("Price"), "NOK"),
        Column("max_input_kw", Text("Most power that it takes"), "kW"),
        Column("coverage_pct", Text("Heat covered"), "%"),
        Column("cost_per_year", Text("Yearly cost of heating"), MONEY),
    ]
    return Table("sizes", Text("The study's sizes of heat pump in this building"), columns, rows)
