"""Learns the healthy level of a daily index.

That level may move with season, cloud and age. Stretches of trouble are kept out of what is learnt, so a fault does
not become the norm.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pvops.solar.levels import EDGE_DAYS, YEAR, Days, Levels
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, flags_of, quantile, rolling, spread

FASTEST_AGEING = 0.05  # a larger change from one year to the next is a step, not age


def learn_levels(
    index: Floats, days: Days, *, least: float, noise: float, is_health: Callable[[Bools, Bools], bool] | None = None
) -> Levels:
    """Learns the healthy level of `index`.

    `least` is the smallest change worth reporting, and `noise` a clear day's scatter until the data tell better.
    The usual level is taken as healthy, unless `is_health(these days, the rest)` says that another one is.
    """
    levels = _learn(index, days, least, noise, np.isfinite(index))
    if is_health:
        for stretch in sorted(levels.rises() + levels.dips(), key=lambda stretch: -stretch.evidence)[:3]:
            these = flags_of([(stretch.first, stretch.last)], len(index)) & np.isfinite(index)
            usual = ~these & (np.abs(levels.residual) < levels.tolerance)
            # A step that falls in winter is not seen to be sudden.
            if (
                (stretch.sudden or stretch.depth > 2 * least)
                and (these & ~days.snowy).sum() >= EDGE_DAYS
                and is_health(these, usual)
            ):
                return _learn(index, days, least, noise, these)
    return levels


def _learn(index: Floats, days: Days, least: float, noise: float, seed: Bools) -> Levels:
    scatter = _scatter(index, days, noise)
    weights = np.where(days.snowy, 0.1, 1) / scatter**2
    ageing = yearly_change(index, days.snowy) * (np.arange(len(index)) - len(index) / 2) / YEAR
    normal = ageing.copy()
    for epoch in np.unique(days.epoch):
        own = days.epoch == epoch
        own_seed = own & seed if (own & seed).any() else own
        normal[own] += filled(quantile((index - ageing)[own_seed], weights=weights[own_seed]))
    tolerance = least * (1 + 8 * days.low_sun)
    levels = Levels(days, index, normal, ageing, scatter, tolerance)
    terms, leeway = _terms(days, least)
    for _ in range(2):
        away = flags_of([(stretch.first, stretch.last) for stretch in levels.dips() + levels.rises()], len(index))
        usable = np.isfinite(index) & ~away
        fitted = levels.normal
        for _ in range(3):
            # Cauchy weights ignore odd days; a tenth, because neighbouring days err together.
            odd = filled(index - fitted) / (2 * scatter + tolerance / 2)
            weighted = terms * np.where(usable, weights / (1 + odd**2) ** 2 / 10, 0)
            pull = weighted @ filled(index - normal)
            fitted = normal + np.linalg.solve(weighted @ terms.T + np.diag(leeway**-2.0), pull) @ terms
        wander = spread(rolling(np.where(usable & ~days.snowy & (days.low_sun < 0.1), index - fitted, np.nan), 15))
        levels = replace(
            levels,
            normal=fitted,
            tolerance=np.fmax(tolerance, np.minimum(4 * wander, 2.5 * least)),
            persistence=_persistence(
                np.where(usable & ~days.snowy, (index - fitted) / scatter, np.nan), scatter, least
            ),
        )
    return levels


def _persistence(errors: Floats, scatter: Floats, least: float) -> float:
    """From how alike two days in a row err. It matters only where one day's error can reach the size of a fault."""
    pairs = np.clip(errors[1:], -2, 2) * np.clip(errors[:-1], -2, 2)
    if np.isfinite(pairs).sum() < 30:
        return 1.0
    alike = np.clip(np.nanmean(pairs) / np.nanmean(np.clip(errors, -2, 2) ** 2 + 1e-9), 0, 0.5)
    return float(1 + 2 * alike / (1 - alike) * min(1, (quantile(scatter, 0.15) / least) ** 2))


def _terms(days: Days, least: float) -> tuple[Floats, Floats]:
    """What the healthy level may follow, and how far it plausibly does."""
    dull = np.clip(filled(0.8 - days.brightness), -0.3, 0.8)
    terms = [
        (np.cos(days.season), 0.7),  # a wrong tilt
        (np.sin(days.season), 0.25),  # warmth and leaves lag the sun
        (np.cos(2 * days.season), 0.25),
        (days.low_sun, 8),  # shade
        (dull, 3),  # efficiency in weak light, and the bias of weather models
        (dull**2, 3),
        (dull * days.low_sun, 12),  # shade needs sunshine
        *(((days.epoch == epoch).astype(float), 3) for epoch in np.unique(days.epoch)),
    ]
    return np.array([term for term, _ in terms]), least * np.array([leeway for _, leeway in terms])


def _scatter(index: Floats, days: Days, prior: float) -> Floats:
    """Each day's noise, from how days with as much light differ from their neighbours."""
    light = filled(days.brightness) * np.sin(np.radians(np.maximum(days.noon_elevation, 1)))
    assumed = prior / np.sqrt(np.clip(light / 0.6, 0.02, 1))
    jitter = np.where(days.snowy | (days.span > 1), np.nan, index - rolling(index, 9))
    known = np.flatnonzero(np.isfinite(jitter) & (jitter != 0))
    if len(known) < 20:
        return assumed
    groups = np.array_split(known[np.argsort(light[known])], min(6, len(known) // 20))
    factors = [spread(jitter[group] / assumed[group]) for group in groups]
    factor = np.interp(light, [light[group].mean() for group in groups], factors)
    return assumed * np.maximum(factor, 0.25)


def yearly_change(index: Floats, snowy: Bools) -> float:
    """How much a daily log index changes in a year, apart from steps."""
    smooth = rolling(np.where(snowy, np.nan, index), 15)
    known = np.flatnonzero(np.isfinite(smooth))
    if len(known) < 2 or known[-1] - known[0] <= YEAR:
        return 0.0
    # Clear days are few, and seldom fall on the same date twice.
    near = np.convolve(np.isfinite(smooth), np.ones(21), "same") > 0
    year_before = np.where(near, np.interp(np.arange(len(smooth)), known, smooth[known]), np.nan)[:-YEAR]
    change = smooth[YEAR:] - year_before
    slow = change[np.abs(change) < FASTEST_AGEING]
    # A few months of overlap say little, so the estimate is shrunk towards none.
    return quantile(slow) * len(slow) / (len(slow) + 15) if len(slow) else 0.0
