"""The terms on which a building buys and sells power, and Norway's rules as dated terms."""

import tomllib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from datetime import date
from enum import StrEnum
from functools import cache
from importlib import resources
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from pvops.solar.series import Floats

# Roughly where Norway's tax zones begin, in degrees north and east.
_NORDLAND_LATITUDE, _FAR_NORTH_LATITUDE, _FAR_NORTH_LONGITUDE = 65.1, 68.5, 19.6


@dataclass(frozen=True, kw_only=True)
class Terms:
    """Prices are for one kWh and without VAT, except `flat_price`. None means that there is no such term."""

    flat_price: float | None = None  # the average worth of a produced kWh, for when nothing better is known
    grid_fee: float = 0  # only the part that is paid by the kWh
    taxes: float = 0
    markup: float = 0  # the supplier's
    vat_pct: float = 0  # on all that is bought, and on nothing that is sold
    export_premium: float = 0  # added to the selling price; a fee is negative
    export_price: float | None = None  # paid instead of the spot price
    support_threshold: float | None = None  # support pays its share of the spot price above this
    support_share_pct: float = 0
    support_monthly: bool = False  # worked out on the month's mean price, not on each hour's
    fixed_price: float | None = None  # replaces both the spot price and support
    monthly_cap_kwh: float | None = None  # power bought beyond this gets neither support nor the fixed price
    grant_base: float = 0
    grant_per_kwp: float = 0
    grant_max_kwp: float | None = None
    grant_max_share_pct: float | None = None  # of the investment

    @classmethod
    def named(cls, values: Mapping[str, Any]) -> Self:
        """From terms by name, such as `Records.tariff`. Other names and None are passed over."""
        given: dict[str, Any] = {name: float(values[name]) for name in NAMES if values.get(name) is not None}
        return cls(**given | {"support_monthly": bool(given.get("support_monthly"))})

    def by_name(self) -> dict[str, float]:
        return {name: float(value) for name, value in asdict(self).items() if value is not None}

    def support(self, spot: ArrayLike) -> Floats:
        """What electricity support pays for a kWh at this spot price, without VAT."""
        if self.support_threshold is None or self.fixed_price is not None:
            return np.zeros(np.shape(spot))
        return np.maximum(np.asarray(spot, dtype=float) - self.support_threshold, 0) * self.support_share_pct / 100

    def buying_price(
        self, spot: ArrayLike, *, month_mean: ArrayLike | None = None, over_cap: ArrayLike = False
    ) -> Floats:
        """All that one more bought kWh costs. `month_mean` is the spot price of each hour's month."""
        spot = np.asarray(spot, dtype=float)
        supported = spot - self.support(month_mean if self.support_monthly and month_mean is not None else spot)
        power = np.where(
            over_cap, spot, supported if self.fixed_price is None else np.full_like(spot, self.fixed_price)
        )
        return (power + self.markup + self.grid_fee + self.taxes) * (1 + self.vat_pct / 100)

    def selling_price(self, spot: ArrayLike) -> Floats:
        """What a sold kWh earns. It can be negative."""
        spot = np.asarray(spot, dtype=float)
        return (spot if self.export_price is None else np.full_like(spot, self.export_price)) + self.export_premium

    def grant(self, kwp: float, investment: float) -> float:
        counted = kwp if self.grant_max_kwp is None else min(kwp, self.grant_max_kwp)
        share = 100 if self.grant_max_share_pct is None else self.grant_max_share_pct
        return min(self.grant_base + self.grant_per_kwp * counted, investment * share / 100)


NAMES = tuple(field.name for field in fields(Terms))


class TaxZone(StrEnum):
    """These follow Norway's counties, not its price areas."""

    SOUTH = "south"
    NORTH = "north"  # Nordland and most of Troms: no VAT
    FAR_NORTH = "far_north"  # Finnmark and Nord-Troms: no electricity tax either

    @classmethod
    def near(cls, latitude: float | None, longitude: float | None) -> "TaxZone":
        """A guess, which may be wrong close to a border."""
        if latitude is None or longitude is None or latitude < _NORDLAND_LATITUDE:
            return cls.SOUTH
        return cls.FAR_NORTH if latitude > _FAR_NORTH_LATITUDE and longitude > _FAR_NORTH_LONGITUDE else cls.NORTH


def norway(zone: TaxZone = TaxZone.SOUTH, *, norgespris: bool = False) -> dict[date, Terms]:
    """A household's terms in NOK, in order, by the day on which they begin."""
    rules = _norwegian_rules()
    scheme = rules["norgespris"]
    changes = {change["from"]: change for change in rules["changes"]}
    dated: dict[date, Terms] = {}
    values: dict[str, Any] = {}
    for day in sorted({*changes, *((scheme["from"], scheme["until"]) if norgespris else ())}):
        values |= changes.get(day, {})
        terms = Terms.named(values)
        if norgespris and scheme["from"] <= day < scheme["until"]:
            terms = replace(terms, fixed_price=scheme["price"])
        if zone != TaxZone.SOUTH:
            terms = replace(terms, vat_pct=0, taxes=rules["levy"] if zone == TaxZone.FAR_NORTH else terms.taxes)
        if terms != next(reversed(dated.values()), None):
            dated[day] = terms
    return dated


def norway_on(day: date, zone: TaxZone = TaxZone.SOUTH, *, norgespris: bool = False) -> Terms:
    """The terms on one day. The earliest stand in for the time before them."""
    dated = norway(zone, norgespris=norgespris)
    return dated[max((begins for begins in dated if begins <= day), default=min(dated))]


@cache
def _norwegian_rules() -> dict[str, Any]:
    return tomllib.loads(resources.files("pvops.solar").joinpath("tariffs_norway.toml").read_text("utf-8"))
