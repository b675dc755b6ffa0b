"""Turns hours of energy into money, on the best basis that each hour has."""

from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Decimal
from typing import Self

import numpy as np

from pvops.solar.series import Floats, Ints
from pvops.solar.stats import filled, first_known
from pvops.tariffs.models import ValueBasis

CENT = Decimal("0.01")
MOSTLY = 0.95  # A sum is named after the basis that has this share of its energy.
BASES = (ValueBasis.HOURLY, ValueBasis.ASSUMED_USE, ValueBasis.FLAT)


@dataclass(frozen=True)
class EnergyValue:
    amount: Decimal
    basis: ValueBasis
    unvalued_kwh: float  # in hours without a tariff, or with neither a spot price nor a flat one


@dataclass(frozen=True, eq=False)
class Priced:
    """Energy and its value in each hour, with zero for what is unknown."""

    kwh: Floats
    amounts: Floats
    bases: Ints  # places in BASES, or one beyond them where nothing could be valued

    def total(self, hours: slice = slice(None)) -> EnergyValue | None:
        """None if none of that energy has a price."""
        bases = self.bases[hours]
        *energy, unvalued = np.bincount(bases, np.abs(self.kwh[hours]), len(BASES) + 1).tolist()
        weights = energy if any(energy) or unvalued else np.bincount(bases)[: len(BASES)].tolist()
        if not any(weights):
            return None
        basis = BASES[weights.index(max(weights))] if max(weights) >= MOSTLY * sum(weights) else ValueBasis.MIXED
        return EnergyValue(
            Decimal(f"{self.amounts[hours].sum():.6f}").quantize(CENT, ROUND_HALF_UP) + 0, basis, unvalued
        )


@dataclass(frozen=True, eq=False)
class Rates:
    """For each hour of a span, with NaN for what is unknown."""

    buying: Floats
    selling: Floats
    flat: Floats
    own_use: Floats  # the assumed share
    net_kwh: Floats  # the building's load less production: what it bought, or if negative, sold
    sold_kwh: Floats

    def __getitem__(self, hours: slice) -> Self:
        return type(self)(**{name: values[hours] for name, values in vars(self).items()})

    def lost(self, kwh: Floats) -> EnergyValue | None:
        """A lost kWh would have replaced a bought one, as far as any were bought, and else been sold.

        None unless all of it can be valued.
        """
        found = self._priced(kwh, np.minimum(kwh, np.maximum(self.net_kwh, 0))).total()
        return found if found and not found.unvalued_kwh else None

    def curtailed(self, kwh: Floats, spot: Floats) -> EnergyValue | None:
        """As `lost`, but it was surplus unless power was bought, and a sale at a negative price is no loss."""
        used = np.minimum(kwh, filled(self.net_kwh).clip(min=0))
        rates = replace(self, selling=self.selling.clip(min=0), flat=np.where(spot <= 0, 0, self.flat))
        found = rates._priced(kwh, used).total()
        return found if found and not found.unvalued_kwh else None

    def earned(self, kwh: Floats) -> EnergyValue | None:
        """What production saved and was paid."""
        return self.earnings(kwh).total()

    def earnings(self, kwh: Floats) -> Priced:
        used = first_known((kwh + self.net_kwh, kwh - self.sold_kwh), kwh.shape)
        return self._priced(kwh, np.minimum(used, kwh).clip(0, np.inf))

    def _priced(self, kwh: Floats, used: Floats) -> Priced:
        margin, sold = self.buying - self.selling, kwh * self.selling
        amounts, bases = np.zeros(len(kwh)), np.full(len(kwh), len(BASES))
        ways = (sold + used * margin, sold + kwh * self.own_use * margin, kwh * self.flat)
        for place, way in reversed(list(enumerate(ways))):
            possible = np.isfinite(way)
            np.copyto(amounts, way, where=possible)
            np.copyto(bases, place, where=possible)
        return Priced(filled(kwh), amounts, bases)
