"""What the sizing model asks for."""

from math import cos, radians
from typing import Literal

import numpy as np

from pvops.sdk import MONEY, Text, parameter
from pvops.sdk.billing import PER_KWH, PriceParameters
from pvops.solar.series import Floats

MOST_KWP, USUAL_FLOOR_M2 = 20_000, 150
SCENARIOS = {
    "present": Text("Present prices"),
    "low": Text("Low prices"),
    "high": Text("High prices"),
    "fixed": Text("A fixed price"),
}


class Inputs(PriceParameters):
    floor_area_m2: float | None = parameter(
        None,
        Text("Floor area"),
        "m²",
        gt=0,
        le=1e6,
        help=Text("Of all storeys. Left empty, it is 150 m², or enough for twice the present system."),
    )
    storeys: float = parameter(2, Text("Storeys"), ge=1, le=100, help=Text("The roof covers one of them."))
    tilt: float = parameter(22, Text("Slope of the roof"), "°", ge=0, le=80, help=Text("0 is flat."))
    electricity_kwh: float | None = parameter(
        None,
        Text("Power used in a year"),
        "kWh",
        ge=0,
        le=1e9,
        help=Text("Leave it empty for what is measured, or else 40 kWh for each m², which has no heating in it."),
    )
    yield_kwh_per_kwp: float = parameter(
        845,
        Text("Yearly output for each kWp facing south"),
        "kWh/kWp",
        ge=1,
        le=4000,
        help=Text("At this roof's slope. The other directions are worked out from it."),
    )
    lifetime_years: float = parameter(
        30,
        Text("Life of the system"),
        Text("years"),
        ge=1,
        le=100,
        help=Text("The study counts only 12 years. Modules usually last 30 or more."),
    )
    present_kwp: float = parameter(
        0,
        Text("Size of the present system"),
        "kWp",
        ge=0,
        le=1e7,
        help=Text("Above 0, the result also shows what extending it would give."),
    )
    kwp: float | None = parameter(
        None,
        Text("A size to price"),
        "kWp",
        ge=0.01,
        le=MOST_KWP,
        help=Text("Leave it empty for a full roof. Every size is tried in either case."),
    )
    price_scenario: Literal["present", "low", "high", "fixed"] = parameter(
        "present",
        Text("Prices to answer for"),
        choices=SCENARIOS,
        help=Text("A table shows the best choice under each of them."),
    )
    low_price_pct: float = parameter(
        50,
        Text("Low spot prices, as a share of the present"),
        "%",
        ge=0,
        le=100,
        advanced=True,
        help=Text("Every hour's price is scaled alike."),
    )
    high_price_pct: float = parameter(
        200,
        Text("High spot prices, as a share of the present"),
        "%",
        ge=100,
        le=2000,
        advanced=True,
        help=Text("Every hour's price is scaled alike."),
    )
    fixed_price: float = parameter(
        0.40,
        Text("The fixed price"),
        PER_KWH,
        ge=0,
        le=1e4,
        advanced=True,
        help=Text("It takes the place of the spot price, both for buying and for selling."),
    )
    export_limit_kw: float | None = parameter(
        None,
        Text("Export limit"),
        "kW",
        ge=0,
        le=1e7,
        advanced=True,
        help=Text("Surplus above it is lost. Leave it empty if there is none."),
    )
    area_m2_per_kwp: float = parameter(
        4.86,
        Text("Roof taken by each kWp"),
        "m²",
        ge=1,
        le=100,
        advanced=True,
        help=Text("Raise it to allow for chimneys, windows and margins."),
    )
    first_kwp_cost: float = parameter(
        16_126,
        Text("Price of the first kWp"),
        MONEY,
        ge=0,
        le=1e9,
        advanced=True,
        help=Text("Installed, and less any grant."),
    )
    cost_decline: float = parameter(
        2468,
        Text("Fall in price with size"),
        MONEY,
        ge=0,
        le=1e9,
        advanced=True,
        help=Text("kWp number i costs this × ln i less than the first. 0 gives one price for all."),
    )
    least_cost_per_kwp: float = parameter(
        5000,
        Text("Lowest price of a kWp"),
        MONEY,
        ge=0,
        le=1e9,
        advanced=True,
        help=Text("The study's prices are for houses, and would fall to nothing on a large roof."),
    )

    @property
    def _floor_per_kwp(self) -> float:
        return self.storeys * cos(radians(self.tilt)) * self.area_m2_per_kwp

    @property
    def floor_area(self) -> float:
        return self.floor_area_m2 or max(USUAL_FLOOR_M2, 2 * self.present_kwp * self._floor_per_kwp)

    def room(self, share: float = 1) -> int:
        """The kWp that fit on this share of the roof, to the nearest whole number (equation 39)."""
        return int(share * self.floor_area / self._floor_per_kwp + 0.5)

    def investment(self, sizes: Floats) -> Floats:
        """The price of each size. A part of a kWp costs its share."""
        whole = np.arange(1, np.ceil(sizes.max(initial=0)) + 1)
        each = self.first_kwp_cost - self.cost_decline * np.log(whole)
        each = each.clip(min=min(self.least_cost_per_kwp, self.first_kwp_cost))
        return np.asarray(np.interp(sizes, np.append(0, whole), np.append(0, np.cumsum(each))))
