"""A daily log performance index beside its healthy level, and the search for lasting shifts away from that level."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pvops.solar.conditions import DailyConditions
from pvops.solar.series import YEAR, Bools, Floats, Ints
from pvops.solar.stats import filled, flags_of, frozen, quantile, rolling, two_state_segments
from pvops.solar.thresholds.calibration import CALIBRATION

_LIMITS = CALIBRATION.level_shift


@dataclass(frozen=True)
class LevelShift:
    """A run of days at another level than the healthy one."""

    first: int
    last: int  # the day after its last; the number of days while it lasts
    depth: float  # the share lost
    log_likelihood: float  # of a shift against none, summed over its days
    sudden: bool  # it began or ended with a step
    marginal: bool = False  # the healthy level moves a little with each new day, and that may be enough to undo it

    @property
    def days(self) -> slice:
        return slice(self.first, self.last)


def days_in(shifts: Iterable[LevelShift], length: int) -> Bools:
    return flags_of([(shift.first, shift.last) for shift in shifts], length)


def shift_log_likelihood(residual: Floats, boundary: Floats | float, sigma: Floats | float) -> Floats:
    """ln of how much likelier each residual is under N(−2 × boundary, σ) than under N(0, σ). Zero at −boundary."""
    return (-residual - boundary) * 2 * boundary / sigma**2


@dataclass(frozen=True, eq=False)
class Baseline:
    """One value for each day, as log ratios."""

    conditions: DailyConditions
    log_index: Floats  # ln(measured / reference); NaN where the day has none
    level: Floats  # what it is in good health
    ageing: Floats  # the part of that level which comes with age
    sigma: Floats  # the day's scatter about it
    tolerance: Floats  # the least lasting change that scatter and a low sun do not explain
    persistence: float = 1  # how many days err as one

    @cached_property
    def residual(self) -> Floats:
        return frozen(self.log_index - self.level)

    def drops(self, residual: Floats | None = None) -> list[LevelShift]:
        """The shifts below the healthy level that season and shade do not explain, in its own residual or another."""
        return list(self._own_drops) if residual is None else _Search(self, residual).drops()

    def evidence(self, residual: Floats) -> Floats:
        """What each day says for the least drop that can be told, as a log-likelihood ratio."""
        return _Search(self, residual).log_likelihood(depth=0)

    def rises(self) -> list[LevelShift]:
        return list(self._own_rises)

    @cached_property
    def _own_drops(self) -> tuple[LevelShift, ...]:
        return tuple(self.drops(self.residual))

    @cached_property
    def _own_rises(self) -> tuple[LevelShift, ...]:
        return tuple(self.drops(-self.residual))


class _Search:
    """A two-state change-point search proposes spans. Each is then dated, measured, and tested against the season."""

    def __init__(self, baseline: Baseline, residual: Floats) -> None:
        self.baseline, self.residual = baseline, residual
        self.conditions, self.tolerance = baseline.conditions, baseline.tolerance
        self.known = np.flatnonzero(np.isfinite(residual))
        self.weights = np.where(self.conditions.snowy, _LIMITS.snowy_weight, 1) / baseline.sigma**2

    def drops(self) -> list[LevelShift]:
        shifts = self._joined_through_winter([part for shift in self._shifts() for part in self._steps_inside(shift)])
        limits = [*(shift.first for shift in shifts), len(self.residual)][1:]
        return [self._followed_into_winter(shift, until) for shift, until in zip(shifts, limits, strict=True)]

    def _shifts(self) -> list[LevelShift]:
        likelihood = self.log_likelihood(depth=0)
        judged = (self._judged(likelihood, *span) for span in two_state_segments(likelihood, _LIMITS.penalty))
        return [shift for shift in judged if shift]

    def log_likelihood(self, depth: float) -> Floats:
        """What each day says for a shift of `depth`, or of the least depth that can be told if that is more."""
        boundary = np.maximum(_LIMITS.boundary * self.tolerance, depth / 2)
        said = shift_log_likelihood(self.residual, boundary, self.baseline.sigma)
        said = said.clip(-_LIMITS.day_limit, np.where(self.conditions.snowy, _LIMITS.snowy_limit, _LIMITS.day_limit))
        independent = np.minimum(1 / self.baseline.persistence, _LIMITS.reading_limit / self.conditions.interval_days)
        return filled(said) * independent

    def _loss(self, days: Ints) -> float:
        """How far those days lie under the healthy level, as a weighted median."""
        return -quantile(self.residual[days], weights=self.weights[days])

    def _judged(self, likelihood: Floats, first: int, last: int) -> LevelShift | None:
        first, last = self._sharpened(first, last)
        inside = self.known[(self.known >= first) & (self.known < last)]
        loss, tolerance = self._loss(inside), quantile(self.tolerance[inside], weights=self.weights[inside])
        gathered = float(likelihood[first:last].sum())
        if not loss >= tolerance or gathered < _LIMITS.min_likelihood * _LIMITS.penalty:
            return None
        sudden = self._is_sudden(first, last, inside, max(_LIMITS.sudden_step * tolerance, loss / 2))
        if not (sudden or self._is_beyond_season(inside, loss, tolerance)) or self._is_shade(inside, loss):
            return None
        margin = _LIMITS.firm_margin if (self.known < first).sum() >= _LIMITS.edge_days else _LIMITS.unseen_margin
        return LevelShift(first, last, float(1 - np.exp(-loss)), gathered, sudden, bool(loss < margin * tolerance))

    def _sharpened(self, first: int, last: int) -> tuple[int, int]:
        """Each edge moved inwards to where half of the depth beside it is reached."""
        inside, edge = self.known[(self.known >= first) & (self.known < last)], _LIMITS.edge_days
        head, tail = inside[:edge], inside[-edge:]
        if first > self.known[0]:
            said = self.log_likelihood(self._loss(inside[: 2 * edge]))
            first = int(head[np.argmax(np.cumsum(said[head][::-1])[::-1])])
        depth = self._loss(inside[-2 * edge :])
        if last <= self.known[-1] or self._ends_deep_shift(depth)[tail[-1]]:
            last = int(tail[np.argmax(np.cumsum(self.log_likelihood(depth)[tail]))]) + 1
        return first, last

    def _is_sudden(self, first: int, last: int, inside: Ints, min_step: float) -> bool:
        edge = _LIMITS.edge_days
        before, after = self.known[self.known < first][-edge:], self.known[self.known >= last][:edge]
        sides = (inside[:edge], before), (inside[-edge:], after)
        return any(self._loss(within) - self._loss(beside) >= min_step for within, beside in sides)

    def _is_beyond_season(self, inside: Ints, loss: float, tolerance: float) -> bool:
        """It is worse than the same days a year before, or too deep for any season."""
        year_before = inside[inside >= YEAR] - YEAR
        if len(year_before) >= _LIMITS.edge_days and loss - self._loss(year_before) >= tolerance:
            return True
        high_sun = self.conditions.noon_elevation[inside].max() > _LIMITS.beyond_season_noon
        return bool(high_sun and loss >= _LIMITS.beyond_season * tolerance)

    def _is_shade(self, inside: Ints, loss: float) -> bool:
        """Under a low sun, a loss is shade if it is gone under cloud, or comes whenever the sun is that low."""
        noon, known = self.conditions.noon_elevation, self.known
        lowest, highest = noon[inside].min(), noon[inside].max()
        if highest > _LIMITS.shading_noon:
            return False
        cloudy = inside[self.conditions.clearsky_index[inside] < _LIMITS.cloudy_index]
        if len(cloudy) >= _LIMITS.min_cloudy_days:
            stays_under_cloud = self._loss(cloudy) > loss / 2
        else:
            stays_under_cloud = highest > _LIMITS.unshaded_noon and loss > _LIMITS.unshaded_loss
        apart = (known < inside[0] - _LIMITS.other_season_days) | (known > inside[-1] + _LIMITS.other_season_days)
        same_sun = known[apart & (noon[known] >= lowest) & (noon[known] <= highest) & ~self.conditions.snowy[known]]
        return not stays_under_cloud or (len(same_sun) >= _LIMITS.min_other_days and self._loss(same_sun) > loss / 2)

    def _steps_inside(self, shift: LevelShift) -> list[LevelShift]:
        """A clear step inside a long shift that is otherwise barely low is the fault, and has its own dates."""
        if shift.last - shift.first < _LIMITS.long_edges * _LIMITS.edge_days:
            return [shift]
        inside = np.where(days_in([shift], len(self.residual)), self.residual, np.nan)
        floor = quantile(rolling(inside, _LIMITS.floor_days), _LIMITS.floor_quantile)
        if -floor > _LIMITS.shallow_floor * quantile(self.tolerance[shift.days], _LIMITS.tolerance_quantile):
            return [shift]
        steps = [step for step in _Search(self.baseline, inside - floor)._shifts() if step.sudden]
        return [replace(step, depth=float(1 - (1 - step.depth) * np.exp(floor))) for step in steps] or [shift]

    def _joined_through_winter(self, shifts: list[LevelShift]) -> list[LevelShift]:
        """A shift has not ended just because the sun grew too low to show it."""
        joined: list[LevelShift] = []
        for shift in shifts:
            if joined and self._is_hidden(before := joined[-1], until=shift.first):
                surer = max(before, shift, key=lambda one: one.log_likelihood)
                gathered = before.log_likelihood + shift.log_likelihood
                joined[-1] = replace(
                    surer, first=before.first, last=shift.last, log_likelihood=gathered, sudden=before.sudden
                )
            else:
                joined.append(shift)
        if joined and self._is_hidden(joined[-1], until=len(self.residual)):
            joined[-1] = replace(joined[-1], last=len(self.residual))
        return joined

    def _followed_into_winter(self, shift: LevelShift, until: int) -> LevelShift:
        """Days too dark to reveal a loss still show that a known one goes on, by staying at its level.

        Otherwise it would end wherever the growing tolerance overtakes it, which is a different day after each fit.
        """
        loss = -np.log(1 - shift.depth)
        after = self.known[(self.known >= shift.last) & (self.known < until)]
        dark = after[np.logical_and.accumulate(self.conditions.noon_elevation[after] <= _LIMITS.dark_noon)]
        nearer_by = (-self.residual[dark]).clip(0, loss) - loss / 2
        covered = self.residual[dark] < -2 * loss  # as by snow, which says nothing of the loss
        gathered = np.append(0, np.cumsum(nearer_by * ~covered))
        if not (days := int(np.argmax(gathered))):
            return shift
        last = int(dark[days - 1]) + 1
        return replace(shift, last=last if last <= self.known[-1] else len(self.residual))

    def _is_hidden(self, shift: LevelShift, until: int) -> bool:
        """Whether it was seen under a high sun, and hardly a day from its end to `until` could have shown it."""
        between, high_sun = slice(shift.last, until), self.conditions.noon_elevation > _LIMITS.shading_noon
        known = np.isfinite(self.residual[between])
        would_show = high_sun[between] | (_LIMITS.visible_loss * self.tolerance[between] < -np.log(1 - shift.depth))
        telling = (known & ~self.conditions.snowy[between] & would_show).sum()
        too_few = telling < min(_LIMITS.recovery_days, _LIMITS.recovery_share * known.sum() + 1)
        recovered = self._ends_deep_shift(-np.log(1 - shift.depth))[between] & high_sun[between]
        return bool(too_few and not recovered.any() and high_sun[shift.days].sum() >= _LIMITS.edge_days)

    def _ends_deep_shift(self, loss: float) -> Bools:
        """One sound day is enough, since no error in the reference is that large."""
        return (self.residual > -self.tolerance) & (loss > _LIMITS.deep)
