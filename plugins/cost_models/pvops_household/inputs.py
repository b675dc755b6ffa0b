"""What the household model asks for. An empty field takes its value from the chosen rules or from the study."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pvops.sdk import MONEY, InputError, Parameters, Text, parameter

PER_KWH = f"{MONEY}/kWh"
FIRST_DAY, LAST_DAY = date(1970, 1, 1), date(2200, 1, 1)
RULES = {
    "study": Text("The study's: Norway in 2023"),
    "norway": Text("Norway's today"),
    "own": Text("Only what I enter"),
}
CITIES = {
    "oslo": Text("Oslo"),
    "kristiansand": Text("Kristiansand"),
    "stavanger": Text("Stavanger"),
    "bergen": Text("Bergen"),
    "trondheim": Text("Trondheim"),
    "tromso": Text("Tromsø"),
}
ROOFS = {"sloped": Text("One sloping side"), "flat": Text("Flat"), "gable": Text("Both sides of a ridge")}
DIRECTIONS = {
    "south": Text("South"),
    "south-east": Text("South-east"),
    "south-west": Text("South-west"),
    "east-west": Text("East and west"),
}


class Inputs(Parameters):
    rules: Literal["study", "norway", "own"] = parameter(
        "study",
        Text("Prices, taxes and support"),
        choices=RULES,
        help=Text("Where empty fields get their values. Outside Norway, choose the last and enter your own."),
    )
    city: Literal["oslo", "kristiansand", "stavanger", "bergen", "trondheim", "tromso"] = parameter(
        "oslo",
        Text("Nearest city"),
        choices=CITIES,
        help=Text("It gives the sunshine, grid fee and price of a system, unless you enter them."),
    )
    roof: Literal["sloped", "flat", "gable"] = parameter(
        "sloped", Text("Roof"), choices=ROOFS, help=Text("Where the modules sit.")
    )
    direction: Literal["south", "south-east", "south-west", "east-west"] = parameter(
        "south",
        Text("The modules face"),
        choices=DIRECTIONS,
        help=Text("East and west needs a flat roof or both sides of a ridge."),
    )
    kwp: float = parameter(
        9, Text("System size"), "kWp", ge=0.01, le=1e6, help=Text("The modules' rated power added up, as on the quote.")
    )
    investment: float | None = parameter(
        None,
        Text("Price of the system"),
        MONEY,
        ge=0,
        le=1e12,
        help=Text(
            "With installation and VAT, before any grant. Leave it empty for an estimate from Norwegian quotes in 2022."
        ),
    )
    subsidy: float | None = parameter(
        None, Text("Grant"), MONEY, ge=0, le=1e12, help=Text("Leave it empty for Enova's grant under Norwegian rules.")
    )
    yield_kwh_per_kwp: float | None = parameter(
        None,
        Text("Yearly output for each kWp"),
        "kWh/kWp",
        ge=0,
        le=4000,
        help=Text("When new. Leave it empty to go by the city and roof."),
    )
    self_consumption_pct: float | None = parameter(
        None,
        Text("Share used at home"),
        "%",
        ge=0,
        le=100,
        help=Text("The rest is sold, usually for less. About 55 % is typical."),
    )
    spot_price: float | None = parameter(
        None,
        Text("Market price of electricity"),
        PER_KWH,
        ge=0,
        le=1e5,
        help=Text("The yearly average spot price now, without VAT. Leave it empty for the study's forecast."),
    )
    electricity_price: float | None = parameter(
        None,
        Text("Or one worth for every kWh"),
        PER_KWH,
        ge=0,
        le=1e5,
        help=Text("Used when the market price is empty. It replaces fees, VAT and support too."),
    )
    price_change_pct: float = parameter(
        0,
        Text("Change in the price of electricity"),
        "%",
        ge=-100,
        le=2000,
        help=Text("Beyond inflation, reached little by little over eight years. 100 doubles the price."),
    )
    grid_fee_per_kwh: float | None = parameter(
        None,
        Text("Grid fee and taxes on a bought kWh"),
        PER_KWH,
        ge=0,
        le=1e5,
        help=Text("With VAT. Leave out fixed monthly charges, which you pay anyway."),
    )
    vat_pct: float | None = parameter(
        None,
        Text("VAT on electricity"),
        "%",
        ge=0,
        le=100,
        help=Text("25 % in Norway, and none in Nordland, Troms and Finnmark."),
    )
    discount_rate_pct: float = parameter(
        7.5,
        Text("Return to ask for"),
        "%",
        ge=-20,
        le=100,
        help=Text("The discount rate: what the money could earn elsewhere each year at the same risk."),
    )
    om_cost_per_year: float = parameter(
        0, Text("Upkeep each year"), MONEY, ge=0, le=1e12, help=Text("Service and repairs, apart from a new inverter.")
    )
    inverter_cost: float | None = parameter(
        None,
        Text("Price of a new inverter"),
        MONEY,
        ge=0,
        le=1e12,
        advanced=True,
        help=Text("In today's money. Leave it empty for an estimate."),
    )
    inverter_life_years: int = parameter(
        15,
        Text("Life of an inverter"),
        Text("years"),
        ge=1,
        le=60,
        advanced=True,
        help=Text("It is replaced at this age."),
    )
    lifetime_years: int = parameter(
        30,
        Text("Life of the system"),
        Text("years"),
        ge=1,
        le=60,
        advanced=True,
        help=Text("Modules usually last 30 years or more."),
    )
    start: date | None = parameter(
        None,
        Text("First day in use"),
        ge=FIRST_DAY,
        le=LAST_DAY,
        advanced=True,
        help=Text("Leave it empty for today, or for January 2023 under the study's rules."),
    )
    support_pct: float | None = parameter(
        None,
        Text("Electricity support"),
        "%",
        ge=0,
        le=100,
        advanced=True,
        help=Text("The share of the market price above the limit that the state pays for you."),
    )
    support_threshold: float | None = parameter(
        None,
        Text("Support begins above"),
        PER_KWH,
        ge=0,
        le=1e5,
        advanced=True,
        help=Text("Without VAT. It rises with inflation."),
    )
    support_until: date | None = parameter(
        None,
        Text("Last day of support"),
        ge=FIRST_DAY,
        le=LAST_DAY,
        advanced=True,
        help=Text("Leave it empty if it has no end. The study ends it with 2023."),
    )
    support_on_export: bool = parameter(
        False,
        Text("Support also lowers the pay for sold power"),
        advanced=True,
        help=Text("It does not in reality. The study's results need it."),
    )
    fixed_price: float | None = parameter(
        None,
        Text("Fixed price for bought power"),
        PER_KWH,
        ge=0,
        le=1e5,
        advanced=True,
        help=Text("Such as Norgespris, without VAT. It replaces the market price and support for what you buy."),
    )
    fixed_price_until: date | None = parameter(
        None,
        Text("Last day of the fixed price"),
        ge=FIRST_DAY,
        le=LAST_DAY,
        advanced=True,
        help=Text("Leave it empty to keep it, rising with inflation."),
    )
    export_price: float | None = parameter(
        None,
        Text("Fixed pay for a sold kWh"),
        PER_KWH,
        ge=0,
        le=1e5,
        advanced=True,
        help=Text("A feed-in tariff, which does not rise with inflation. Leave it empty if you get the market price."),
    )
    export_bonus_per_kwh: float = parameter(
        0,
        Text("Extra pay for a sold kWh"),
        PER_KWH,
        ge=-1e5,
        le=1e5,
        advanced=True,
        help=Text("On top of the market price. A deduction is negative."),
    )
    inflation_pct: float = parameter(
        2, Text("Inflation"), "%", ge=-10, le=100, advanced=True, help=Text("How fast prices and fees rise each year.")
    )
    initial_loss_pct: float = parameter(
        2,
        Text("Loss in the first days of sun"),
        "%",
        ge=0,
        le=100,
        advanced=True,
        help=Text("New modules lose a little at once."),
    )
    degradation_pct_per_year: float = parameter(
        0.5,
        Text("Loss to ageing each year"),
        "%",
        ge=0,
        le=50,
        advanced=True,
        help=Text("Ordinary tilted modules lose 0.17 to 0.38 % a year in Norway."),
    )
    yield_change_pct: float = parameter(
        0, Text("Change in output"), "%", ge=-100, le=500, advanced=True, help=Text("To try more sun or more shade.")
    )
    investment_change_pct: float = parameter(
        0,
        Text("Change in the price of the system"),
        "%",
        ge=-100,
        le=1000,
        advanced=True,
        help=Text("To try a cheaper or dearer system. It applies after the grant."),
    )
    monthly_yield: list[Annotated[float, Field(ge=0, le=1000)]] | None = parameter(
        None,
        Text("Output in each month"),
        "kWh/kWp",
        min_length=12,
        max_length=12,
        advanced=True,
        help=Text("Twelve numbers from January. They are scaled to the yearly output if you enter that."),
    )
    monthly_self_consumption_pct: list[Annotated[float, Field(ge=0, le=100)]] | None = parameter(
        None,
        Text("Share used at home in each month"),
        "%",
        min_length=12,
        max_length=12,
        advanced=True,
        help=Text("Twelve numbers from January. They are scaled to the yearly share if you enter that."),
    )
    monthly_price_pct: list[Annotated[float, Field(ge=-1000, le=2000)]] | None = parameter(
        None,
        Text("Market price in each month"),
        "%",
        min_length=12,
        max_length=12,
        advanced=True,
        help=Text(
            "Twelve numbers from January: how far above or below the yearly average the price is when the sun shines."
        ),
    )

    @model_validator(mode="after")
    def _own_prices(self) -> Self:
        # The study's estimates are in kroner, and would be nonsense in another currency.
        if self.rules == "own" and self.investment is None:
            raise InputError("With your own rules, enter the price of the system (investment).")
        if self.rules == "own" and self.spot_price is None and self.electricity_price is None:
            raise InputError(
                "With your own rules, enter the market price (spot_price) or one worth for every kWh "
                "(electricity_price)."
            )
        return self

    @property
    def flat_worth(self) -> float | None:
        return self.electricity_price if self.spot_price is None else None
