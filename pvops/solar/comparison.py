"""Compares hourly readings with something that they should follow, calibrated on their own healthy history."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pvops.solar.grid import daily, ratio
from pvops.solar.learning import learn_levels
from pvops.solar.levels import Days, Levels
from pvops.solar.series import Bools, Floats, Ints
from pvops.solar.stats import filled, quantile
from pvops.solar.weather import Basis

BANDS = 12  # of the sun's declination; spring and autumn share one, since the same things cast shade


@dataclass(frozen=True, eq=False)
class Comparison:
    basis: Basis
    reference: Floats  # days × 24 with the learnt shade in it; NaN where the basis is silent
    usable: Bools  # the hours that count
    levels: Levels
    siblings: bool = False  # the reference is the system's other inverters or inputs

    @cached_property
    def healthy(self) -> Floats:
        """What the readings would have been in good health."""
        return self.reference * np.exp(self.levels.normal)[:, None]

    def residual(self, measured: Floats, hours: Bools | bool = True) -> Floats:
        """Each day's log ratio to the healthy level, over the given hours."""
        return daily_index(measured, self.reference, self.usable & hours) - self.levels.normal


def daily_index(measured: Floats, reference: Floats, usable: Bools, cover: float = 0.4) -> Floats:
    """The log of each day's measured over reference. NaN unless usable hours hold `cover` of the day's reference."""
    usable = usable & np.isfinite(measured) & np.isfinite(reference)
    top, bottom = daily(measured, usable), daily(reference, usable)
    return np.log(ratio(np.where(top > 0, top, np.nan), np.where(bottom >= cover * daily(reference), bottom, 0)))


def bands(season: Floats) -> Ints:
    return np.minimum(np.arccos(np.cos(season)) / np.pi * BANDS, BANDS - 1).astype(np.int64)


def compare(
    measured: Floats,
    reference: Floats,
    *,
    usable: Bools,
    sunny: Bools,
    days: Days,
    basis: Basis,
    least: float,
    noise: float,
    siblings: bool = False,
    is_health: Callable[[Floats, Bools, Bools], bool] | None = None,
) -> Comparison | None:
    """None if the two have no day in common. `learn_levels` explains the last arguments."""
    index = daily_index(measured, reference, usable)
    if not np.isfinite(index).any():
        return None
    reference = reference * _shade(measured, reference, usable, sunny, index, days)
    index = daily_index(measured, reference, usable)
    judge = (lambda these, usual: is_health(index, these, usual)) if is_health else None
    levels = learn_levels(index, days, least=least, noise=noise, is_health=judge)
    return Comparison(basis, reference, usable, levels, siblings)


def _shade(measured: Floats, reference: Floats, usable: Bools, sunny: Bools, index: Floats, days: Days) -> Floats:
    """How each hour differs from its day, by season and sunshine. A fault lowers whole days, so it is not learnt."""
    ordinary = (np.abs(index - quantile(index)) < 0.5) & (days.span <= 1)
    use = usable & ordinary[:, None] & np.isfinite(measured) & (reference > 0)
    if not use.any():
        return np.ones(reference.shape)
    cell = bands(days.season)[:, None] * 48 + np.arange(0, 48, 2) + sunny
    cells, size = cell[use], BANDS * 48
    got = np.bincount(cells, (measured * np.exp(-filled(index))[:, None])[use], size)
    wanted, count = np.bincount(cells, reference[use], size), np.bincount(cells, minlength=size)
    prior = 3 * wanted / np.maximum(count, 1) + 1e-9  # as if three more hours had agreed with the reference
    return np.clip((got + prior) / (wanted + prior), 0, 3)[cell]
