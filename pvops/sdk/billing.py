"""What a building pays and earns for power in each hour, for models that compare ways of supplying it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pvops.sdk import typical, usual
from pvops.sdk.models import Parameters, parameter
from pvops.sdk.profiles import Need, Year
from pvops.sdk.records import Records
from pvops.sdk.results import MONEY
from pvops.solar.series import Floats
from pvops.solar.tariffs import Terms
from pvops.text import Text

__all__ = ["NORWAY", "PER_KWH", "PER_MWH", "Market", "PriceParameters", "Prices", "StandIns", "finland", "hourly_bill"]

PER_KWH, PER_MWH = f"{MONEY}/kWh", f"{MONEY}/MWh"
_DAYTIME = (typical.HOUR > 6) & (typical.HOUR < 22)


class PriceParameters(Parameters):
    """What is left empty comes from the system's prices and tariff, or else from the model's `StandIns`.

    Inherit from this before the class that holds a model's own fields, so that those lead its form.
    """

    spot_price_per_mwh: float | None = parameter(
        None,
        Text("Mean spot price"),
        PER_MWH,
        ge=0,
        le=1e8,
        help=Text("Without VAT. A MWh is 1,000 kWh. Leave it empty for the system's own prices, or else the study's."),
    )
    fees_per_mwh: float | None = parameter(
        None,
        Text("Fees and taxes on bought power"),
        PER_MWH,
        ge=0,
        le=1e8,
        help=Text("With VAT, and without fixed charges. Leave it empty for the system's tariff, or else the study's."),
    )
    night_fees_per_mwh: float | None = parameter(
        None,
        Text("Fees and taxes from 22 to 06"),
        PER_MWH,
        ge=0,
        le=1e8,
        advanced=True,
        help=Text("With VAT. Enter them if they are lower by night."),
    )
    vat_pct: float | None = parameter(
        None,
        Text("VAT on power that is bought"),
        "%",
        ge=0,
        le=100,
        advanced=True,
        help=Text("Leave it empty for the system's tariff, or else the study's."),
    )
    margin_per_mwh: float | None = parameter(
        None,
        Text("Deduction on sold power"),
        PER_MWH,
        ge=-1e8,
        le=1e8,
        advanced=True,
        help=Text("A bonus is negative. Leave it empty for the system's tariff, or else the study's."),
    )


@dataclass(frozen=True, kw_only=True)
class StandIns:
    """The prices where nothing is typed or on record, for a kWh and without VAT."""

    spot: float
    day_fee: float = 0
    night_fee: float = 0
    vat_pct: float = 0
    margin: float = 0
    note: Text | None = None  # given when these fees are used
    yields_to_flat_price: bool = True  # False for a model that lives on the gap between buying and selling


NORWAY = StandIns(spot=1, day_fee=0.20, night_fee=0.10)  # in kroner (Anfeltmo 2024, 3.1.4)


def finland(records: Records | None) -> StandIns:
    """Those of 2016 (Huuki et al.; the margin is a guess), in the system's currency or else in euros."""
    euro = usual.worth_of("EUR", records) / 1000
    fee, note = 64.35 / 1.24 * euro, Text("Fees and taxes on bought power are Finland's in 2016. Enter your own.")
    if records and records.currency not in usual.KRONE_WORTH:
        note = Text.join(note, Text("The amounts that are assumed are euros."))
    return StandIns(
        spot=32.45 * euro,
        day_fee=fee,
        night_fee=fee,
        vat_pct=24,
        margin=3 * euro,
        note=note,
        yields_to_flat_price=False,
    )


def hourly_bill(drawn: Floats, buying: Floats | float, selling: Floats | float) -> Floats:
    """What each hour costs. What is drawn from the grid is negative in hours of export."""
    return drawn * np.where(drawn > 0, buying, selling)


@dataclass(frozen=True, eq=False)
class Prices:
    """For a kWh, in each hour of a `Year`."""

    buying: Floats
    selling: Floats

    def bill(self, drawn: Floats) -> float:
        """The year's purchases less its sales."""
        return float(hourly_bill(drawn, self.buying, self.selling).sum())


@dataclass(frozen=True, eq=False)
class Market:
    """A year's spot prices, and the terms on which the building trades at them."""

    spot: Floats
    terms: Terms  # less the fees, which go by the hour
    fees: Floats  # with VAT, for each hour of the day
    notes: list[Text]

    @classmethod
    def of(cls, given: PriceParameters, year: Year, records: Records | None, stand_ins: StandIns = NORWAY) -> Self:
        terms = Terms.named(records.tariff if records else {})
        known = Need.SPOT in year.own or given.spot_price_per_mwh is not None
        spot = year.spot if Need.SPOT in year.own else year.spot * stand_ins.spot
        if given.spot_price_per_mwh is not None:
            mean = given.spot_price_per_mwh / 1000
            spot = spot * mean / spot.mean() if spot.mean() > 0 else spot - spot.mean() + mean
        if itemised := terms != Terms(flat_price=terms.flat_price):
            fee = terms.grid_fee + terms.taxes + terms.markup
            rates = StandIns(spot=0, day_fee=fee, night_fee=fee, vat_pct=terms.vat_pct, margin=-terms.export_premium)
        elif terms.flat_price is not None and stand_ins.yields_to_flat_price and not known:
            spot, rates = np.full_like(spot, terms.flat_price), StandIns(spot=0)  # it has the fees in it
        else:
            rates = stand_ins
        vat = rates.vat_pct if given.vat_pct is None else given.vat_pct
        day = _per_kwh(given.fees_per_mwh, rates.day_fee * (1 + vat / 100))
        night = _per_kwh(given.night_fees_per_mwh, _per_kwh(given.fees_per_mwh, rates.night_fee * (1 + vat / 100)))
        notes = [
            Text(
                "The spot price averages {spot:.3f} {currency} a kWh. Power that is bought also bears {vat:.0f} % VAT, "
                "and fees of {day:.3f} by day and {night:.3f} by night. Fixed charges are left out.",
                spot=float(spot.mean()),
                currency=MONEY,
                day=day,
                night=night,
                vat=vat,
            )
        ]
        if itemised:
            notes.append(Text("Support, a fixed price and the pay for exports follow today's tariff, with no cap."))
        if rates.note and given.fees_per_mwh is None:
            notes.append(rates.note)
        if stand_ins is NORWAY and records and records.currency != "NOK":
            notes.append(Text("The amounts that are assumed are Norwegian kroner. Replace them with your own."))
        premium = -_per_kwh(given.margin_per_mwh, rates.margin)
        bare = replace(terms, grid_fee=0, taxes=0, markup=0, vat_pct=vat, export_premium=premium)
        return cls(spot, bare, np.where(_DAYTIME, day, night), notes)

    def prices(self, spot: Floats | None = None) -> Prices:
        """At this market's spot prices, or at others."""
        spot = self.spot if spot is None else spot
        means = np.bincount(typical.MONTH, spot.mean(axis=1)) / np.bincount(typical.MONTH)
        buying = self.terms.buying_price(spot, month_mean=means[typical.MONTH, None])
        return Prices(buying + self.fees, self.terms.selling_price(spot))


def _per_kwh(per_mwh: float | None, otherwise: float) -> float:
    return otherwise if per_mwh is None else per_mwh / 1000
