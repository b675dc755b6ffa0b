"""Wood-chip heat and power units that follow the building's demand and export nothing."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import comb
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from pvops.sdk import MONEY, Context, Figure, InputError, Records, Result, Text, measured, parameter
from pvops.sdk.billing import PER_KWH, Market, Prices
from pvops.sdk.profiles import year_of
from pvops.solar.series import Floats
from pvops_heating.demand import NEEDS, Demand, scaled
from pvops_heating.options import CHARTS, KG, KG_PER_KWH, Building, Options, Yearly, from_grid, method, solar_values


class Inputs(Building):
    heat_kwh: float = parameter(
        65_267,
        Text("Heat in a year"),
        "kWh",
        ge=0,
        le=1e10,
        help=Text("With hot water, about 130 kWh for each m² in Oslo."),
    )
    electricity_kwh: float = parameter(
        20_027,
        Text("Other power in a year"),
        "kWh",
        ge=0,
        le=1e10,
        help=Text("Lights and appliances: about 40 kWh for each m²."),
    )
    level_demand: bool = parameter(
        True,
        Text("Demand is the same in every hour"),
        help=Text("Otherwise it follows the weather and the time of day, and peaks can outgrow the units."),
    )
    electricity_price: float | None = parameter(
        None,
        Text("Price of grid power"),
        PER_KWH,
        ge=0,
        le=1e4,
        help=Text("With fees and taxes. Leave it empty to use each hour's price."),
    )
    units: int = parameter(
        1, Text("Number of units"), ge=1, le=100, help=Text("A second unit covers the stops of the first.")
    )
    unit_cost: float = parameter(
        3_124_331,
        Text("Price of a unit"),
        MONEY,
        ge=0,
        le=1e10,
        help=Text("The study's unit is made for several thousand m²."),
    )
    lifetime_years: float = parameter(
        30, Text("Life of a unit"), Text("years"), ge=1, le=100, help=Text("Its price is spread over these years.")
    )
    fuel_price_per_kwh: float = parameter(
        0.62, Text("Price of wood chips"), PER_KWH, ge=0, le=1e4, help=Text("For each kWh in the fuel.")
    )
    electric_kw: float = parameter(
        50, Text("Most power from a unit"), "kW", ge=0, le=1e6, advanced=True, help=Text("From the data sheet.")
    )
    heat_kw: float = parameter(
        130, Text("Most heat from a unit"), "kW", ge=0, le=1e6, advanced=True, help=Text("From the data sheet.")
    )
    fuel_kg_per_hour: float = parameter(
        47, Text("Fuel used at full power"), "kg/h", ge=0.001, le=1e6, advanced=True, help=Text("From the data sheet.")
    )
    fuel_kwh_per_kg: float = parameter(
        4.8,
        Text("Energy in the fuel"),
        "kWh/kg",
        ge=0.1,
        le=50,
        advanced=True,
        help=Text("4.8 for dry wood chips, and less for damp ones."),
    )
    availability_pct: float = parameter(
        88.3,
        Text("Share of the time that a unit can run"),
        "%",
        ge=0,
        le=100,
        advanced=True,
        help=Text("It stands still for service and for faults."),
    )
    fuel_kg_co2_per_kwh: float = parameter(
        0.018,
        Text("Emissions from the fuel"),
        KG_PER_KWH,
        ge=0,
        le=5,
        advanced=True,
        help=Text("An assumption for harvest and transport. With the wood's own carbon it is about 0.4."),
    )

    @model_validator(mode="after")
    def _gives_something(self) -> Self:
        if self.electric_kw + self.heat_kw < 0.001:
            raise InputError("electric_kw and heat_kw cannot both be 0.")
        return self

    @property
    def fuel_kw(self) -> float:
        return self.fuel_kg_per_hour * self.fuel_kwh_per_kg

    @property
    def fuel_kg_per_kwh(self) -> float:
        return self.fuel_kg_per_hour / (self.electric_kw + self.heat_kw)


@dataclass(frozen=True)
class Supply:
    """What is expected in a year, given that each unit stops by chance."""

    yearly: Yearly
    kwh: float  # of heat and power from the units


def supply(inputs: Inputs, prices: Prices, heat: Floats, power: Floats) -> Supply:
    """`power` is negative in hours with surplus sun."""
    units, up = inputs.units, inputs.availability_pct / 100
    yearly, kwh = Yearly(units * inputs.unit_cost / inputs.lifetime_years, 0), 0.0
    for running in range(units + 1):
        chance = comb(units, running) * up**running * (1 - up) ** (units - running)
        made = np.minimum(heat, running * inputs.heat_kw) + power.clip(0, running * inputs.electric_kw)
        backup = from_grid(inputs, prices, heat + power - made)
        yearly += Yearly(chance * backup.cost, chance * backup.kg_co2)
        kwh += chance * float(made.sum())
    fuel_kwh = kwh * inputs.fuel_kg_per_kwh * inputs.fuel_kwh_per_kg
    return Supply(yearly + Yearly(fuel_kwh * inputs.fuel_price_per_kwh, fuel_kwh * inputs.fuel_kg_co2_per_kwh), kwh)


def fill(records: Records) -> Mapping[str, Any]:
    demand = Demand.of(year_of(records, NEEDS))
    return measured.known(
        heat_kwh=demand.heat_kwh, electricity_kwh=demand.electricity_kwh, level_demand=False, **solar_values(records)
    )


def run(inputs: Inputs, context: Context) -> Result:
    year = inputs.year(context.records)
    demand, market = Demand.of(year), Market.of(inputs, year, context.records)
    level = np.ones_like(demand.heat)
    heat = scaled(level if inputs.level_demand else demand.heat, inputs.heat_kwh)
    power = scaled(level if inputs.level_demand else demand.electricity, inputs.electricity_kwh)
    prices, notes = market.prices(), [*year.notes]
    notes += [Text("Demand is the same in every hour, which hides its peaks.")] if inputs.level_demand else demand.notes
    if (price := inputs.electricity_price) is None:
        notes += market.notes
    else:
        prices = Prices(price * level, np.minimum(prices.selling, price))
        notes.append(Text("Grid power has one price in every hour. Surplus sun earns the spot price, up to that."))
    alone, both = (supply(inputs, prices, heat, power - sun) for sun in (0, year.production))
    options = Options.of(inputs, prices, heat + power, year.production, alone.yearly, both.yearly)
    needed = inputs.heat_kwh + inputs.electricity_kwh
    electric, thermal = 100 * inputs.electric_kw / inputs.fuel_kw, 100 * inputs.heat_kw / inputs.fuel_kw
    notes += [
        method(),
        Text(
            "The units follow the demand for heat and for power separately, as efficiently as at full load, and sell "
            "nothing. Each stops by chance, and the result is the mean over those stops."
        ),
        Text("The study gives no emissions for such a unit. They are assumed, and leave out making it."),
    ]
    if electric + thermal > 100:
        notes.insert(0, Text("These ratings give more energy than the fuel holds. Check them against the data sheet."))
    return Result(
        headline=options.headline(Text("Heat and power from wood chips")),
        figures=[
            *options.figures(),
            Figure("cost_per_year", options.plant.cost, Text("Yearly cost with wood chips"), MONEY),
            Figure("grid_only_cost_per_year", options.grid.cost, Text("Yearly cost with grid power alone"), MONEY),
            Figure(
                "coverage_pct",
                100 * alone.kwh / needed if needed else None,
                Text("Share of the demand that it covers"),
                "%",
                Text("There is no demand"),
            ),
            Figure("kg_co2_per_year", options.plant.kg_co2, Text("Yearly emissions with wood chips"), KG),
            Figure("electric_efficiency_pct", electric, Text("Share of the fuel that becomes power"), "%"),
            Figure("heat_efficiency_pct", thermal, Text("Share of the fuel that becomes heat"), "%"),
            Figure("total_efficiency_pct", electric + thermal, Text("Share of the fuel that is put to use"), "%"),
            Figure("fuel_kg_per_kwh", inputs.fuel_kg_per_kwh, Text("Fuel for each kWh delivered"), "kg/kWh"),
            Figure(
                "fuel_price_per_kg",
                inputs.fuel_price_per_kwh * inputs.fuel_kwh_per_kg,
                Text("Price of the fuel"),
                f"{MONEY}/kg",
            ),
        ],
        tables=options.tables(Text("Wood chips"), Text("Wood chips and solar")),
        charts=CHARTS,
        notes=notes,
    )
