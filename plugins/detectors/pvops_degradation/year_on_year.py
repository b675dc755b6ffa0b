"""The year-on-year method: the median change between days a year apart, which seasons and odd days cannot move.

Everything here works on plain arrays. Days are counted from the start of the record.
"""

import numpy as np

from pvops.sdk import Degradation
from pvops.solar.series import YEAR, Floats, Ints
from pvops.solar.stats import quantile
from pvops_degradation.thresholds import DegradationThresholds


def a_year_apart(days: Ints, max_miss: int) -> tuple[Ints, Ints]:
    """The later and the earlier of each pair, when each day takes the one nearest to a year before it."""
    after = np.searchsorted(days, days - YEAR).clip(1, len(days) - 1)
    misses = np.abs(days[np.array([after, after - 1])] - days + YEAR)
    earlier, near = days[after - misses.argmin(axis=0)], misses.min(axis=0) <= max_miss
    return days[near], earlier[near]


def about_a_year_apart(days: Ints, max_miss: int) -> tuple[Ints, Ints]:
    """The same when each takes all those near that day, so that the rate does not hang on who meets whom."""
    partners = days[:, None] - np.arange(YEAR - max_miss, YEAR + max_miss + 1)
    later, partner = np.nonzero(np.isin(partners, days))
    return days[later], partners[later, partner]


def whole_years_apart(days: Ints, max_miss: int) -> tuple[Ints, Ints]:
    """The same when each takes all those of its season in every earlier year."""
    apart = days[:, None] - days
    later, earlier = np.nonzero((apart > YEAR / 2) & (np.abs((apart + YEAR // 2) % YEAR - YEAR // 2) <= max_miss))
    return days[later], days[earlier]


def yearly_changes(performance_index: Floats, later: Ints, earlier: Ints) -> Floats:
    """Each pair's change a year, in per cent of the first year's median. Days that are left out are NaN."""
    first = int(np.isfinite(performance_index).argmax())
    first_year = quantile(performance_index[first : first + YEAR])
    return 100 * (performance_index[later] - performance_index[earlier]) / first_year * YEAR / (later - earlier)


def median_rate(days: Ints, changes: Floats, yearly_error: float, limits: DegradationThresholds) -> Degradation:
    """With an interval from the pairs' scatter, and from the basis's error in the first and the last year."""
    # A step leaves a year without pairs. Each stretch between steps has a first and a last year of its own.
    gaps = np.diff(np.unique(days))
    stretches, years = 1 + (gaps >= YEAR).sum(), gaps[gaps < YEAR].sum() / YEAR
    basis_error = yearly_error * np.sqrt(2 * stretches) / max(years, 1)
    margin = limits.interval_sigmas * float(np.hypot(bootstrap_error(days, changes, limits), basis_error))
    rate = quantile(changes)
    return Degradation(pct_per_year=rate, low=rate - margin, high=rate + margin)


def bootstrap_error(days: Ints, changes: Floats, limits: DegradationThresholds) -> float:
    """The standard error of the median, by a block bootstrap over the time of year. Seeded, so a rerun agrees."""
    order = np.argsort(changes)
    _, block = np.unique(days[order] % YEAR // limits.block_days, return_inverse=True)
    blocks = block.max() + 1
    draws = np.random.default_rng(0).multinomial(blocks, np.full(blocks, 1 / blocks), limits.draws)
    # How often the changes up to each one are drawn, in each draw. Singles hold these counts exactly.
    running = np.eye(blocks, dtype=np.float32)[block].cumsum(axis=0) @ draws.T.astype(np.float32)
    return float(changes[order][np.count_nonzero(running < running[-1] / 2, axis=0)].std())
