"""What a building pays and earns for power in each hour, for models that compare ways of supplying it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pvops.sdk import typical
from pvops.sdk.models import Parameters, parameter
from pvops.sdk.profiles import Need, Year
from pvops.sdk.records import Records
from pvops.sdk.results import MONEY
from pvops.solar.series import Floats
from pvops.solar.tariffs import Terms
from pvops.text import Text

PER_KWH = f"{MONEY}/kWh"
DAY_FEE, NIGHT_FEE = 0.20, 0.10  # NOK/kWh (Anfeltmo 2024, 3.1.4)
DAYTIME = (typical.HOUR > 6) & (typical.HOUR < 22)


class PriceParameters(Parameters):
    """A base for a model's parameters. What is left empty comes from the system's prices and tariff."""

    spot_price: float | None = parameter(
        None,
        Text("Mean spot price"),
        PER_KWH,
        ge=0,
        le=1e4,
        advanced=True,
        help=Text("Without VAT. Leave it empty for the system's own prices, or 1 where it has none."),
    )
    day_fee_per_kwh: float | None = parameter(
        None,
        Text("Fees and taxes from 06 to 22"),
        PER_KWH,
        ge=0,
        le=1e4,
        advanced=True,
        help=Text("Without VAT. Leave it empty for the system's tariff, or 0.20 where it has none."),
    )
    night_fee_per_kwh: float | None = parameter(
        None,
        Text("Fees and taxes from 22 to 06"),
        PER_KWH,
        ge=0,
        le=1e4,
        advanced=True,
        help=Text("Without VAT. Leave it empty for the system's tariff, or 0.10 where it has none."),
    )
    vat_pct: float | None = parameter(
        None,
        Text("VAT on power that is bought"),
        "%",
        ge=0,
        le=100,
        advanced=True,
        help=Text("Leave it empty for the system's tariff, or none where it has no tariff."),
    )


@dataclass(frozen=True, eq=False)
class Prices:
    """For a kWh, in each hour of a `Year`."""

    buying: Floats
    selling: Floats

    def bill(self, drawn: Floats) -> float:
        """Purchases less sales. What is drawn from the grid is negative in hours of export."""
        return float(np.sum(drawn * np.where(drawn > 0, self.buying, self.selling)))


@dataclass(frozen=True, eq=False)
class Market:
    """A year's spot prices, and the terms on which the building trades at them."""

    year: Year
    spot: Floats
    terms: Terms  # less the fees, which go by the hour
    fees: Floats
    notes: list[Text]

    @classmethod
    def of(cls, given: PriceParameters, year: Year, records: Records | None) -> Self:
        terms = Terms.named(records.tariff if records else {})
        itemised = terms != Terms(flat_price=terms.flat_price)
        day = night = terms.grid_fee + terms.taxes + terms.markup
        spot = year.spot
        if given.spot_price is not None:
            scalable = spot.mean() > 0
            spot = spot * given.spot_price / spot.mean() if scalable else spot - spot.mean() + given.spot_price
        elif Need.SPOT not in year.own and terms.flat_price is not None and not itemised:
            spot = np.full_like(spot, terms.flat_price)  # it has the fees in it
        if not itemised and (terms.flat_price is None or given.spot_price is not None or Need.SPOT in year.own):
            day, night = DAY_FEE, NIGHT_FEE
        day = day if given.day_fee_per_kwh is None else given.day_fee_per_kwh
        night = night if given.night_fee_per_kwh is None else given.night_fee_per_kwh
        vat = terms.vat_pct if given.vat_pct is None else given.vat_pct
        notes = [
            Text(
                "The spot price averages {spot:.2f} {currency} a kWh. Power that is bought also bears fees of "
                "{day:.2f} by day and {night:.2f} by night, and {vat:.0f} % VAT. Fixed charges are left out.",
                spot=float(spot.mean()),
                currency=MONEY,
                day=day,
                night=night,
                vat=vat,
            )
        ]
        if itemised:
            notes.append(Text("Support, a fixed price and the pay for exports follow today's tariff, with no cap."))
        if records and records.currency != "NOK":
            notes.append(Text("The amounts that are assumed are Norwegian kroner. Replace them with your own."))
        bare = replace(terms, grid_fee=0, taxes=0, markup=0, vat_pct=vat)
        return cls(year, spot, bare, np.where(DAYTIME, day, night), notes)

    def prices(self, spot: Floats | None = None) -> Prices:
        """At this market's spot prices, or at others."""
        buying, selling = self.year.prices(self.terms, self.spot if spot is None else spot)
        return Prices(buying + self.fees * (1 + self.terms.vat_pct / 100), selling)
