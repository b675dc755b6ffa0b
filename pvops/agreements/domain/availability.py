"""Availability by time and by energy, after the definitions of IEA PVPS Task 13 and SolarPower Europe."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass
from typing import Self

import numpy as np

from pvops.solar.series import Bools, Floats

STOPPED_BELOW = 0.05  # of expected output; a stopped inverter's meter still shows a trickle


@dataclass(frozen=True)
class Tally:
    """Unknown and down hours are parts of the useful ones; what is excluded is a part of what is down or lost."""

    useful_hours: float = 0
    unknown_hours: float = 0
    down_hours: float = 0
    excluded_hours: float = 0
    produced_kwh: float = 0
    lost_kwh: float = 0
    excluded_kwh: float = 0
    unknown_kwh: float = 0  # expected of the unknown hours

    @classmethod
    def total(cls, tallies: Iterable[Self]) -> Self:
        return cls(*(sum(column) for column in zip(*map(astuple, tallies), strict=True)))

    def by_time(self, *, contractual: bool, unknown_as: str = "apart") -> float | None:
        down = self.down_hours - self.excluded_hours * contractual
        return _share(self.useful_hours - self.unknown_hours, down, self.unknown_hours, unknown_as)

    def by_energy(self, *, contractual: bool, unknown_as: str = "apart") -> float | None:
        lost = self.lost_kwh - self.excluded_kwh * contractual
        return _share(self.produced_kwh + self.lost_kwh, lost, self.unknown_kwh, unknown_as)

    def possible_kwh(self, unknown_as: str = "apart") -> float:
        """What would have been produced with no downtime, in the hours that are rated."""
        return self.produced_kwh + self.lost_kwh + (0 if unknown_as == "apart" else self.unknown_kwh)


def _share(known: float, down: float, unknown: float, unknown_as: str) -> float | None:
    rated = known + (0 if unknown_as == "apart" else unknown)
    if rated < 1e-6:
        return None
    return min(1.0, max(0.0, 1 - (down + (unknown if unknown_as == "down" else 0)) / rated))


@dataclass(frozen=True, kw_only=True, eq=False)
class Unit:
    """An inverter, or a system with one meter, by the hour."""

    measured: Floats  # NaN without a reading
    expected: Floats
    troubled: Bools  # a finding or an exclusion explains a standstill, so it is not just a dark cloud
    dead: Bools  # known to be out even where it sends no reading
    excused: Bools


def tally(useful: Bools, units: Sequence[Unit]) -> Tally:
    """An inverter counts for its share of each hour's expected output."""
    whole = np.sum([unit.expected for unit in units], axis=0)
    parts = []
    for unit in units:
        weight = np.divide(unit.expected, whole, out=np.full(whole.shape, 1 / len(units)), where=whole > 0)
        silent, produced = np.isnan(unit.measured), np.nan_to_num(unit.measured).clip(min=0)
        down = useful & np.where(silent, unit.dead, unit.troubled & (produced <= STOPPED_BELOW * unit.expected))
        unknown, excluded = useful & silent & ~down, down & unit.excused
        lost = unit.expected - produced
        sums = (
            *(weight[hours] for hours in (useful, unknown, down, excluded)),
            *(produced[useful], lost[down].clip(min=0), lost[excluded].clip(min=0), unit.expected[unknown]),
        )
        parts.append(Tally(*(float(values.sum()) for values in sums)))
    return Tally.total(parts)
