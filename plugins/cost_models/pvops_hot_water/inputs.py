"""What the hot-water model asks for."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import model_validator

from pvops.sdk import MONEY, InputError, Parameters, Records, Text, measured, parameter
from pvops.sdk.billing import PriceParameters
from pvops.sdk.investing import InvestmentParameters

KWH_PER_LITRE_KELVIN = 4.2 / 3600
EXAMPLE = {"fees_per_mwh": 64.35, "yield_kwh_per_kwp": 1093}


class _Tank(Parameters):
    kwp: float = parameter(2.7, Text("System size"), "kWp", ge=0, le=1e6, help=Text("Change it to try another size."))
    tank_litres: float = parameter(
        290, Text("Size of the tank"), Text("litres"), ge=1, le=1e6, help=Text("As on its rating plate.")
    )
    heater_kw: float = parameter(
        3, Text("Power of the heater"), "kW", gt=0, le=1e5, help=Text("One element, for both sun and grid power.")
    )
    litres_per_day: float = parameter(
        200, Text("Hot water used each day"), Text("litres"), ge=0, le=1e6, help=Text("About 50 for each person.")
    )
    tank_c: float = parameter(
        67.5, Text("Temperature of a full tank"), "°C", ge=20, le=100, help=Text("The thermostat's setting.")
    )
    tap_c: float = parameter(
        55, Text("Temperature at the tap"), "°C", ge=10, le=100, advanced=True, help=Text("Of the litres used.")
    )
    cold_water_c: float = parameter(
        5, Text("Temperature of cold water"), "°C", ge=0, le=40, advanced=True, help=Text("As it enters the tank.")
    )
    room_c: float = parameter(
        20, Text("Temperature around the tank"), "°C", ge=-30, le=50, advanced=True, help=Text("The year's mean.")
    )
    heat_loss_w_per_k: float = parameter(
        1.05,
        Text("Heat loss of the tank"),
        "W/K",
        ge=0,
        le=1e4,
        advanced=True,
        help=Text("For each degree that it is warmer than the room."),
    )
    reserve_pct: float = parameter(
        0,
        Text("Always keep in the tank"),
        "%",
        ge=0,
        le=90,
        help=Text("Of a full tank's heat, for days when you use more than usual."),
    )
    night_start_hour: int = parameter(
        22, Text("Night heating starts at"), "h", ge=0, le=23, advanced=True, help=Text("The hour, in winter time.")
    )
    night_hours: int = parameter(
        9, Text("Night heating lasts"), "h", ge=1, le=24, advanced=True, help=Text("24 heats evenly all day.")
    )
    tank_is_metered: bool = parameter(
        True,
        Text("Measured consumption includes the tank"),
        advanced=True,
        help=Text("Turn it off if the water is not heated by electricity today."),
    )
    yield_kwh_per_kwp: float | None = parameter(
        None,
        Text("Yearly output for each kWp"),
        "kWh/kWp",
        ge=0,
        le=4000,
        advanced=True,
        help=Text("It is used only where production is not measured. Leave it empty to go by the latitude."),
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
    control_cost: float = parameter(
        0, Text("Price of the controller"), MONEY, ge=0, le=1e12, help=Text("It counts in the rate of return.")
    )

    @property
    def capacity_kwh(self) -> float:
        return KWH_PER_LITRE_KELVIN * self.tank_litres * (self.tank_c - self.cold_water_c)

    @property
    def kwh_per_day(self) -> float:
        return KWH_PER_LITRE_KELVIN * self.litres_per_day * (self.tap_c - self.cold_water_c)

    @property
    def full_loss_w(self) -> float:
        return self.heat_loss_w_per_k * (self.tank_c - self.room_c)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if min(self.tank_c, self.tap_c) <= self.cold_water_c:
            raise InputError("The tank (tank_c) and the tap (tap_c) must be warmer than cold water (cold_water_c).")
        if self.tank_c < self.room_c:
            raise InputError("The tank (tank_c) cannot be colder than the room (room_c).")
        if self.full_loss_w / 1000 > self.capacity_kwh / 2:
            raise InputError(
                "The tank would lose most of its heat in an hour. Check heat_loss_w_per_k and tank_litres."
            )
        return self


class Inputs(InvestmentParameters, PriceParameters, _Tank):
    pass


def fill(records: Records) -> Mapping[str, Any]:
    return measured.known(kwp=records.kwp, investment=records.investment)
