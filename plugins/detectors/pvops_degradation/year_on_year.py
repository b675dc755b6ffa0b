"""The year-on-year method: the median change between days a year apart, which seasons and odd days cannot move."""

import numpy as np

from pvops.sdk import Basis, Degradation, Subject, Unit
from pvops.solar.comparison import Comparison
from pvops.solar.expected import AGEING_PER_YEAR
from pvops.solar.grid import count, daily
from pvops.solar.series import Floats, Ints
from pvops.solar.stats import flags_of, quantile

YEAR = 365
LEAST_DAYS = 2 * YEAR - 10
LEAST_DAYS_PAIRED = 10
REACH = 8  # days by which a partner may miss the anniversary
BLOCK = 21  # days that err together
DRAWS = 200
# How much a whole year of each basis can be off, in per cent. Resampling days cannot see that.
YEARLY_ERROR = {Basis.SENSOR: 0.4, Basis.WEATHER_SERVICE: 1.0, Basis.NEIGHBOURS: 0.6, Basis.CLEAR_SKY: 0.6}


def estimate(subject: Subject) -> tuple[Degradation, Basis] | None:
    """By the best basis that spans two years. A pair never mixes two bases, or two sets of equipment."""
    for basis in Basis:
        comparisons = [
            (unit, one) for unit in subject.units for one in unit.comparisons if one.basis is basis and not one.siblings
        ]
        pairs = [_pairs(unit, one, subject) for unit, one in comparisons]
        if not pairs or (basis is Basis.SENSOR and any(flaw.cause == "sensor_drift" for flaw in subject.flaws)):
            continue
        days, changes = (np.concatenate(part) for part in zip(*pairs, strict=True))
        read = np.flatnonzero(np.any([daily(one.reference, unit.covered > 0) > 0 for unit, one in comparisons], axis=0))
        if (
            len(np.unique(days)) >= LEAST_DAYS_PAIRED
            and read[-1] - read[0] >= LEAST_DAYS - 60 * (abs(subject.system.latitude) > 66)
            and np.ptp(days) > YEAR / 2
        ):
            years = np.ptp(days) / YEAR + 1
            error = float(
                np.hypot(_resampled_error(days, changes), YEARLY_ERROR[basis] * np.sqrt(2) / max(years - 1, 1))
            )
            rate = quantile(changes)
            return Degradation(pct_per_year=rate, low=rate - 2.05 * error, high=rate + 2.05 * error), basis
    return None


def _pairs(unit: Unit, comparison: Comparison, subject: Subject) -> tuple[Ints, Floats]:
    """The later day of each pair, and the change in per cent of the first year's level."""
    troubled = (count((unit.claimed != 0) | unit.explained) > 0) | (unit.days.noon_elevation < 12)
    if np.isfinite(subject.air.snowfall).any():
        troubled |= unit.days.snowy
    levels = comparison.levels
    # The reference itself ages at the usual rate, which is put back.
    level = np.exp(levels.residual + levels.ageing) * (1 - AGEING_PER_YEAR) ** (np.arange(len(troubled)) / YEAR)
    troubled |= flags_of([(step.first, step.last) for step in levels.rises()], len(level))
    usable = np.isfinite(level) & ~troubled & (np.abs(levels.residual) < 0.4)
    if comparison.basis is not Basis.CLEAR_SKY:
        usable &= levels.days.brightness > 0.3  # weak light is measured and modelled worst
    known = np.flatnonzero(usable)
    if len(known) < 2 * LEAST_DAYS_PAIRED:
        return known[:0], level[:0]
    later, earlier = _whole_years_apart(known) if comparison.basis is Basis.CLEAR_SKY else _a_year_apart(known)
    alike = levels.days.epoch[later] == levels.days.epoch[earlier]
    later, earlier = later[alike], earlier[alike]
    start = quantile(level[known[known < known[0] + YEAR]])
    return later, 100 * (level[later] - level[earlier]) / start * YEAR / (later - earlier)


def _a_year_apart(days: Ints) -> tuple[Ints, Ints]:
    """Each day with the one nearest to a year before it."""
    after = np.searchsorted(days, days - YEAR).clip(1, len(days) - 1)
    misses = np.abs(days[np.array([after, after - 1])] - days + YEAR)
    earlier, near = days[after - misses.argmin(axis=0)], misses.min(axis=0) <= REACH
    return days[near], earlier[near]


def _whole_years_apart(days: Ints) -> tuple[Ints, Ints]:
    """Clear days are few, so each is paired with all those of its season in every earlier year."""
    apart = days[:, None] - days
    later, earlier = np.nonzero((apart > YEAR / 2) & (np.abs((apart + YEAR // 2) % YEAR - YEAR // 2) <= 2 * REACH))
    return days[later], days[earlier]


def _resampled_error(days: Ints, changes: Floats) -> float:
    """The standard error of the median, from redrawing weeks of the year. Seeded, so a rerun gives the same."""
    order = np.argsort(changes)
    _, block = np.unique(days[order] % YEAR // BLOCK, return_inverse=True)
    blocks = block.max() + 1
    draws = np.random.default_rng(0).multinomial(blocks, np.full(blocks, 1 / blocks), DRAWS)
    # How often the changes up to each one are drawn, in each draw. Singles hold these counts exactly.
    running = np.eye(blocks, dtype=np.float32)[block].cumsum(axis=0) @ draws.T.astype(np.float32)
    return float(changes[order][np.count_nonzero(running < running[-1] / 2, axis=0)].std())
