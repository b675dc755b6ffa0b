"""The climate footprint of a solar kWh, against the grid's (Anfeltmo 2024)."""

from collections.abc import Mapping
from math import ceil
from typing import Any

from pvops.sdk import (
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
    hookimpl,
    measured,
    parameter,
)

KG, KG_PER_KWH = "kg CO₂e", "kg CO₂e/kWh"


class Inputs(Parameters):
    kwp: float = parameter(
        17, Text("System size"), "kWp", gt=0, le=1e7, help=Text("The modules' rated power added up, as on the quote.")
    )
    embodied_kg_co2_per_kwp: float = parameter(
        1500,
        Text("Emissions from making it"),
        f"{KG}/kWp",
        ge=0,
        le=1e5,
        help=Text(
            "The study's estimates are 1,500 and 2,500. The maker's environmental declaration may give a lower one."
        ),
    )
    yield_kwh_per_kwp: float = parameter(
        845, Text("Yearly output for each kWp"), "kWh/kWp", ge=1, le=4000, help=Text("Usually 650 to 1,100 in Norway.")
    )
    lifetime_years: float = parameter(
        30,
        Text("Life of the system"),
        Text("years"),
        ge=1,
        le=100,
        help=Text("The study counts only 12 years. Modules usually last 30 or more."),
    )
    grid_kg_co2_per_kwh: float = parameter(
        0.019,
        Text("Emissions from the power it replaces"),
        KG_PER_KWH,
        ge=0,
        le=5,
        help=Text("0.019 for power made in Norway. Power from gas or coal emits many times more."),
    )


def fill(records: Records) -> Mapping[str, Any]:
    return measured.known(kwp=records.kwp, yield_kwh_per_kwp=measured.yearly_yield(records))


def run(inputs: Inputs, context: Context) -> Result:
    life, grid = inputs.lifetime_years, inputs.grid_kg_co2_per_kwh
    embodied = inputs.kwp * inputs.embodied_kg_co2_per_kwp
    per_kwh = inputs.embodied_kg_co2_per_kwp / (inputs.yield_kwh_per_kwp * life)
    avoided = inputs.kwp * inputs.yield_kwh_per_kwp * grid
    repaid = embodied / avoided if 0 < avoided * life >= embodied else None
    sources = Table(
        "sources",
        Text("Emissions for each kWh"),
        [Column("source", Text("Source")), Column("g_co2_per_kwh", Text("Emissions"), "g CO₂e/kWh")],
        [(Text("This system"), 1000 * per_kwh), (Text("The grid"), 1000 * grid)],
    )
    years = Table(
        "years",
        Text("Emitted and avoided so far"),
        [Column("year", Text("Year")), Column("emitted", Text("Emitted"), KG), Column("avoided", Text("Avoided"), KG)],
        [(year, embodied, avoided * min(year, life)) for year in range(ceil(life) + 1)],
    )
    return Result(
        headline=Text(
            "A kWh from this system causes {solar:,.0f} g of CO₂, against {grid:,.0f} g for one from the grid.",
            solar=1000 * per_kwh,
            grid=1000 * grid,
        ),
        figures=[
            Figure("kg_co2_per_kwh", per_kwh, Text("Emissions for each solar kWh"), KG_PER_KWH),
            Figure("kg_co2_per_year", embodied / life, Text("Emissions for each year of its life"), KG),
            Figure(
                "net_kg_co2_per_year", embodied / life - avoided, Text("Each year, less what the grid would emit"), KG
            ),
            Figure(
                "carbon_payback_years",
                repaid,
                Text("Has made up for its emissions after"),
                Text("years"),
                Text("Not within its life"),
            ),
        ],
        tables=[sources, years],
        charts=[Chart("sources", ["g_co2_per_kwh"], "bar"), Chart("years", ["emitted", "avoided"])],
        notes=[
            Text(
                "All the emissions come from making the system, and are spread evenly over its life. Ageing is left "
                "out."
            ),
            Text(
                "The answer turns on which power the system replaces. Where the grid trades with other countries, "
                "that may be dirtier than the power made at home."
            ),
        ],
    )


@hookimpl
def pvops_cost_models() -> list[CostModel]:
    return [
        CostModel(
            name="emissions",
            title=Text("Climate footprint"),
            question=Text("What is the footprint of a solar kWh here?"),
            parameters=Inputs,
            run=run,
            example={"lifetime_years": 12},
            fill=fill,
            source="Anfeltmo 2024",
        )
    ]
