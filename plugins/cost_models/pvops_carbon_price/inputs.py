"""What the carbon-price model asks for."""

from datetime import date
from typing import Annotated

from pydantic import Field

from pvops.sdk import MONEY, Parameters, Records, Text, parameter, usual
from pvops.sdk.billing import PriceParameters
from pvops.sdk.investing import InvestmentParameters

PER_TONNE = f"{MONEY}/t"
MOST_HOURS = 3 * 8784
STUDY_KWP = 4.86
# In euros: the larger system in southern Finland, with night heating.
STUDY = {
    "carbon_price_per_tonne": 5.14,
    "base_carbon_price_per_tonne": 5.14,
    "spot_price_per_mwh": 32.45,
    "fees_per_mwh": 64.35,
    "investment": 7620.48,
    "annual_kwh": 5311,
    "savings_per_year": 387.3,
    "export_pct": 47.5,
}
EXAMPLE = {**STUDY, "cash_flow_timing": "start"}
Amount = Annotated[float, Field(ge=0, le=1e9)]


class _Carbon(Parameters):
    carbon_price_per_tonne: float | None = parameter(
        None,
        Text("Carbon price to try"),
        PER_TONNE,
        ge=0,
        le=1e8,
        help=Text("For a tonne of CO₂. Leave it empty for no change."),
    )
    base_carbon_price_per_tonne: float | None = parameter(
        None,
        Text("Carbon price already in the spot price"),
        PER_TONNE,
        ge=0,
        le=1e8,
        help=Text("Only the difference between the two counts. Leave it empty for 5.14 euros, as in 2016."),
    )
    marginal_kg_co2_per_kwh: float = parameter(
        0.238,
        Text("Emissions from one more kWh on the grid"),
        "kg CO₂/kWh",
        ge=0,
        le=5,
        help=Text("0.238 in Finland in 2016. A table of the grid's production and emissions replaces it."),
    )
    annual_kwh: float | None = parameter(
        None,
        Text("Yearly production"),
        "kWh",
        ge=0,
        le=1e11,
        help=Text("Leave it empty to take it from the system's hours, or without a system from the study."),
    )
    savings_per_year: float | None = parameter(
        None,
        Text("Yearly savings today"),
        MONEY,
        ge=-1e12,
        le=1e12,
        help=Text("Leave it empty to take it from the system's hours, or without a system from the study."),
    )
    export_pct: float | None = parameter(
        None,
        Text("Share of production sold"),
        "%",
        ge=0,
        le=100,
        help=Text("Leave it empty to take it from the system's hours, or without a system from the study."),
    )
    discount_rate_pct: float = parameter(
        3,
        Text("Return to ask for"),
        "%",
        ge=-20,
        le=100,
        help=Text("The discount rate: what the money could earn elsewhere each year at the same risk."),
    )
    other_kwh_per_year: float = parameter(
        16400,
        Text("Yearly use apart from hot water"),
        "kWh",
        ge=0,
        le=1e9,
        advanced=True,
        help=Text("For a typical house with electric heating. It is used only where consumption is not measured."),
    )
    grid_production_mwh: list[Amount] | None = parameter(
        None,
        Text("The grid's production in each hour"),
        "MWh",
        max_length=MOST_HOURS,
        advanced=True,
        help=Text("A column of your table: one number for each hour, in order, for a week or more."),
    )
    grid_emissions_tonnes: list[Amount] | None = parameter(
        None,
        Text("The grid's emissions in each hour"),
        "t CO₂",
        max_length=MOST_HOURS,
        advanced=True,
        help=Text("The other column, for the same hours."),
    )
    grid_first_day: date | None = parameter(
        None,
        Text("First day of the table"),
        ge=date(1970, 1, 1),
        le=date(2200, 1, 1),
        advanced=True,
        help=Text("It starts at midnight. Leave it empty for 1 January."),
    )


class Inputs(InvestmentParameters, PriceParameters, _Carbon):
    def or_study(self, name: str, records: Records | None, scale: float = 1) -> float:
        """The amount that was entered, or else the study's in the system's currency."""
        given = getattr(self, name)
        return scale * STUDY[name] * usual.worth_of("EUR", records) if given is None else float(given)
