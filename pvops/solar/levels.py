"""A daily index beside its healthy level, and the stretches that leave it.

The index is the logarithm of something measured over something that it should follow.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pvops.solar.series import Bools, Floats, Ints
from pvops.solar.stats import filled, flags_of, quantile, rolling, stretches

YEAR = 365
PENALTY = 6.0  # the evidence that a start or an end takes
DAY_LIMIT = 3.0  # the most evidence that one day can give, since weather errs for days together
EDGE_DAYS = 14  # known days on each side of a step
HOURLY = 0.05  # days; readings that are shorter show the shape of the day
SHADING_SUN = 33  # degrees at noon; under it, trees and houses reach the roof


@dataclass(frozen=True, eq=False)
class Days:
    """What bears on each day's index, apart from faults."""

    season: Floats  # angle from the solstice
    noon_elevation: Floats
    brightness: Floats  # about 1 on a clear day
    snowy: Bools  # snow may lie on the modules
    epoch: Ints  # counts up at each change of equipment
    span: Floats  # how many days the reading covers

    @property
    def hourly(self) -> Bools:
        return self.span < HOURLY

    @cached_property
    def low_sun(self) -> Floats:
        """Near 1 when the sun barely rises, and shade and reflection rule; near 0 when noon is above 30°."""
        return np.exp(-np.maximum(self.noon_elevation, 0) / 9)


@dataclass(frozen=True)
class Stretch:
    first: int
    last: int  # the day after its last; the number of days while it lasts
    depth: float  # the share lost
    evidence: float
    sudden: bool  # it began or ended with a step

    @property
    def days(self) -> slice:
        return slice(self.first, self.last)


@dataclass(frozen=True, eq=False)
class Levels:
    days: Days
    index: Floats
    normal: Floats  # the healthy level on each day
    ageing: Floats  # the part of it that comes with age
    noise: Floats
    tolerance: Floats  # the least lasting change that is not explained by noise and low sun
    persistence: float = 1  # how many days err as one

    @cached_property
    def residual(self) -> Floats:
        return self.index - self.normal

    def dips(self, residual: Floats | None = None) -> list[Stretch]:
        """The stretches that lie below the healthy level, other than those that the season can explain."""
        if residual is None:
            return list(self._own_dips)
        found = [part for stretch in self._below(residual) for part in self._core(stretch, residual)]
        return self._through_winter(found, residual)

    def rises(self) -> list[Stretch]:
        return list(self._own_rises)

    @cached_property
    def _own_dips(self) -> list[Stretch]:
        return self.dips(self.residual)

    @cached_property
    def _own_rises(self) -> list[Stretch]:
        return self.dips(-self.residual)

    def _below(self, residual: Floats) -> list[Stretch]:
        evidence = self._evidence(residual, 0.8 * self.tolerance)
        found = (self._judged(residual, evidence, *span) for span in stretches(evidence, PENALTY))
        return [stretch for stretch in found if stretch]

    def _core(self, stretch: Stretch, residual: Floats) -> list[Stretch]:
        """A clear step inside a stretch that is otherwise barely low is the fault, and has its own dates."""
        inside = np.where(flags_of([(stretch.first, stretch.last)], len(residual)), residual, np.nan)
        rest = quantile(rolling(inside, 9), 0.65)
        if stretch.last - stretch.first < 3 * EDGE_DAYS or -rest > 1.7 * quantile(self.tolerance[stretch.days], 0.2):
            return [stretch]
        steps = [step for step in self._below(inside - rest) if step.sudden]
        return [replace(step, depth=float(1 - (1 - step.depth) * np.exp(rest))) for step in steps] or [stretch]

    def _through_winter(self, found: list[Stretch], residual: Floats) -> list[Stretch]:
        """A stretch has not ended just because the sun grew too low to show it."""
        joined: list[Stretch] = []

        def hidden(stretch: Stretch, until: int) -> bool:
            between = slice(stretch.last, until)
            known = np.isfinite(residual[between])
            high = self.days.noon_elevation > SHADING_SUN
            shows = high[between] | (1.3 * self.tolerance[between] < -np.log(1 - stretch.depth))
            telling = known & ~self.days.snowy[between] & shows
            return bool(high[stretch.days].sum() >= EDGE_DAYS and telling.sum() < min(4, 0.2 * known.sum() + 1))

        for stretch in found:
            if joined and hidden(before := joined[-1], stretch.first):
                depth = max(before, stretch, key=lambda one: one.evidence).depth
                joined[-1] = replace(
                    before, last=stretch.last, depth=depth, evidence=before.evidence + stretch.evidence
                )
            else:
                joined.append(stretch)
        if joined and hidden(joined[-1], len(residual)):
            joined[-1] = replace(joined[-1], last=len(residual))
        return joined

    def _evidence(self, residual: Floats, boundary: Floats) -> Floats:
        evidence = np.clip((-residual - boundary) * 2 * boundary / self.noise**2, -DAY_LIMIT, DAY_LIMIT)
        # A low day that snow can explain starts nothing, but lets a stretch go on.
        evidence = np.where(self.days.snowy, np.minimum(evidence, 0.02), evidence)
        return filled(evidence) * np.minimum(1 / self.persistence, 4 / self.days.span)

    def _judged(self, residual: Floats, evidence: Floats, first: int, last: int) -> Stretch | None:
        weights = np.where(self.days.snowy, 0.02, 1) / self.noise**2
        known = np.flatnonzero(np.isfinite(residual))

        def level(days: Ints) -> float:
            return quantile(residual[days], weights=weights[days])

        inside = known[(known >= first) & (known < last)]
        # The edges lie where half of the depth beside them is reached.
        head, tail = inside[:EDGE_DAYS], inside[-EDGE_DAYS:]
        if first > known[0]:
            sharper = self._evidence(residual, np.maximum(0.8 * self.tolerance, -level(inside[: 2 * EDGE_DAYS]) / 2))
            first = int(head[np.argmax(np.cumsum(sharper[head][::-1])[::-1])])
        if last <= known[-1]:
            sharper = self._evidence(residual, np.maximum(0.8 * self.tolerance, -level(inside[-2 * EDGE_DAYS :]) / 2))
            last = int(tail[np.argmax(np.cumsum(sharper[tail]))]) + 1
        inside = inside[(inside >= first) & (inside < last)]
        drop, tolerance = -level(inside), quantile(self.tolerance[inside], weights=weights[inside])
        if not drop >= tolerance or evidence[first:last].sum() < 1.9 * PENALTY:
            return None

        before, after = known[known < first][-EDGE_DAYS:], known[known >= last][:EDGE_DAYS]
        steps = [level(out) - level(edge) for out, edge in ((before, inside[:EDGE_DAYS]), (after, inside[-EDGE_DAYS:]))]
        sudden = any(step >= max(0.9 * tolerance, drop / 2) for step in steps)
        a_year_before = inside[inside >= YEAR] - YEAR
        worse_than_before = len(a_year_before) >= EDGE_DAYS and level(a_year_before) + drop >= tolerance
        too_deep_for_season = drop >= 2.5 * tolerance and self.days.noon_elevation[inside].max() > 30
        if not (sudden or worse_than_before or too_deep_for_season) or self._is_shade(residual, inside, drop, level):
            return None
        return Stretch(first, last, float(1 - np.exp(-drop)), float(evidence[first:last].sum()), sudden)

    def _is_shade(self, residual: Floats, inside: Ints, drop: float, level: Callable[[Ints], float]) -> bool:
        """Under a low sun, a loss is shade if it is gone under cloud, or comes whenever the sun is that low."""
        noon = self.days.noon_elevation
        low, high = noon[inside].min(), noon[inside].max()
        if high > SHADING_SUN:
            return False
        dull = inside[self.days.brightness[inside] < 0.5]
        alike = np.flatnonzero(np.isfinite(residual) & (noon >= low) & (noon <= high) & ~self.days.snowy)
        alike = alike[(alike < inside[0] - 30) | (alike > inside[-1] + 30)]
        under_cloud = -level(dull) > drop / 2 if len(dull) >= 3 else high > 25 and drop > 0.3
        return not under_cloud or (len(alike) >= 10 and -level(alike) > drop / 2)
