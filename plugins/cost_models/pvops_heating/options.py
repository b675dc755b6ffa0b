"""The ways of supplying the building that a heat pump or a CHP unit is set beside: the grid alone, and solar power."""

from dataclasses import dataclass
from typing import Any, Self

from pvops.sdk import MONEY, Chart, Column, Figure, Records, Table, Text, measured, parameter, usual
from pvops.sdk.billing import PriceParameters, Prices
from pvops.sdk.profiles import Year, year_of
from pvops.solar.series import Floats
from pvops_heating.demand import NEEDS

KG, KG_PER_KWH = "kg CO₂e", "kg CO₂e/kWh"
CHARTS = (Chart("options", ["cost_per_year"], "bar"), Chart("emissions", ["kg_co2_per_year"], "bar"))


class Building(PriceParameters):
    grid_kg_co2_per_kwh: float = parameter(
        0.019,
        Text("Emissions from grid power"),
        KG_PER_KWH,
        ge=0,
        le=5,
        advanced=True,
        help=Text("0.019 for power made in Norway. Power from gas or coal emits many times more."),
    )
    kwp: float = parameter(
        10,
        Text("Solar system to compare with"),
        "kWp",
        ge=0,
        le=1e7,
        advanced=True,
        help=Text("The modules' rated power added up."),
    )
    pv_cost_per_kwp: float = parameter(
        15_062,
        Text("Price of the solar system"),
        f"{MONEY}/kWp",
        ge=0,
        le=1e9,
        advanced=True,
        help=Text("Enter 0 to leave out a system that is already paid for."),
    )
    pv_lifetime_years: float = parameter(
        30,
        Text("Life of the solar system"),
        Text("years"),
        ge=1,
        le=100,
        advanced=True,
        help=Text("Its price and its emissions are spread over these years."),
    )
    embodied_kg_co2_per_kwp: float = parameter(
        1500,
        Text("Emissions from making the solar system"),
        f"{KG}/kWp",
        ge=0,
        le=1e5,
        advanced=True,
        help=Text("The study's estimates are 1,500 and 2,500."),
    )

    def year(self, records: Records | None) -> Year:
        return year_of(records, NEEDS, kwp=self.kwp)


def solar_values(records: Records) -> dict[str, Any]:
    each = records.investment / records.kwp if records.investment and records.kwp else None
    return dict(measured.known(kwp=records.kwp, pv_cost_per_kwp=each))


@dataclass(frozen=True)
class Yearly:
    cost: float
    kg_co2: float

    def __add__(self, other: "Yearly") -> "Yearly":
        return Yearly(self.cost + other.cost, self.kg_co2 + other.kg_co2)


def from_grid(building: Building, prices: Prices, drawn: Floats) -> Yearly:
    """Power that is sold counts as grid power saved elsewhere."""
    return Yearly(prices.bill(drawn), float(drawn.sum()) * building.grid_kg_co2_per_kwh)


@dataclass(frozen=True)
class Options:
    """All of the building's heat and power, supplied in four ways."""

    grid: Yearly
    solar: Yearly
    plant: Yearly
    both: Yearly

    @classmethod
    def of(cls, building: Building, prices: Prices, needed: Floats, sun: Floats, plant: Yearly, both: Yearly) -> Self:
        """`plant` and `both` are without and with the sun's power, and neither has the modules' own cost in it."""
        share = building.kwp / building.pv_lifetime_years
        modules = Yearly(share * building.pv_cost_per_kwp, share * building.embodied_kg_co2_per_kwp)
        return cls(
            from_grid(building, prices, needed),
            from_grid(building, prices, needed - sun) + modules,
            plant,
            both + modules,
        )

    @property
    def savings(self) -> float:
        return self.grid.cost - self.plant.cost

    def figures(self) -> list[Figure]:
        return [
            Figure("savings_per_year", self.savings, Text("Yearly saving against grid power alone"), MONEY),
            Figure(
                "savings_with_pv_per_year",
                self.solar.cost - self.both.cost,
                Text("Yearly saving beside solar power"),
                MONEY,
            ),
            Figure(
                "avoided_kg_co2_per_year", self.grid.kg_co2 - self.plant.kg_co2, Text("Emissions avoided each year"), KG
            ),
        ]

    def tables(self, plant: Text, both: Text) -> list[Table]:
        named = [(Text("Grid only"), self.grid), (Text("Solar"), self.solar), (plant, self.plant), (both, self.both)]
        option = Column("option", Text("Supply"))
        return [
            Table(
                "options",
                Text("Yearly cost of all the building's heat and power"),
                [option, Column("cost_per_year", Text("Yearly cost"), MONEY)],
                [(name, one.cost) for name, one in named],
            ),
            Table(
                "emissions",
                Text("Yearly emissions from all the building's heat and power"),
                [option, Column("kg_co2_per_year", Text("Emissions"), KG)],
                [(name, one.kg_co2) for name, one in named],
            ),
        ]

    def headline(self, plant: Text) -> Text:
        gap = usual.money(abs(self.savings))
        if self.savings > 0:
            return Text(
                "{plant} would save {gap} a year against grid power alone, with its price counted.",
                plant=plant,
                gap=gap,
            )
        return Text(
            "{plant} would cost {gap} a year more than grid power alone, with its price counted.", plant=plant, gap=gap
        )


def method() -> Text:
    return Text(
        "Each investment is spread evenly over its life, with no interest or upkeep. The grid covers what is left, "
        "with electric heaters for heat. Solar power that is sold counts as grid emissions avoided."
    )
