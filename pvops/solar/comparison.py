"""Compares hourly readings with a reference that they should follow, calibrated on their own healthy history."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from pvops.solar.baseline import Baseline
from pvops.solar.baseline_fit import BaselineModel, fit_baseline
from pvops.solar.conditions import DailyConditions
from pvops.solar.hourly import daily, ratio
from pvops.solar.series import Bools, Floats, Ints
from pvops.solar.stats import EPSILON, filled, frozen, quantile
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops.solar.weather import Basis

BANDS = 12  # of the sun's declination; spring and autumn share one, since the same things cast shade
_CELLS = BANDS, 24, 2  # shade is fitted for each band and hour, without and with sunshine
IndexHealthTest = Callable[[Floats, Bools, Bools], bool]  # a `HealthTest` that is given the log index first


@dataclass(frozen=True, eq=False)
class Comparison:
    """Measured output against one basis."""

    basis: Basis
    reference: Floats  # days × 24, with the fitted shade in it; NaN where the basis is silent
    usable: Bools  # the hours that count
    baseline: Baseline
    siblings: bool = False  # the reference is the system's other inverters or inputs

    @cached_property
    def healthy(self) -> Floats:
        """What the readings would have been in good health."""
        return frozen(self.reference * np.exp(self.baseline.level)[:, None])

    def residual(self, measured: Floats, hours: Bools | bool = True) -> Floats:
        """Each day's log ratio to the healthy level, over the given hours."""
        return log_performance_index(measured, self.reference, self.usable & hours) - self.baseline.level


@dataclass(frozen=True)
class ComparisonModel:
    basis: Basis
    siblings: bool
    shade: tuple[float, ...]  # a factor on the reference for each cell; empty if none is applied
    baseline: BaselineModel

    def apply(
        self,
        measured: Floats,
        reference: Floats,
        *,
        usable: Bools,
        sunny: Bools,
        conditions: DailyConditions,
        elapsed_days: int = 0,
    ) -> Comparison:
        if self.shade:
            reference = reference * np.array(self.shade)[_cell(conditions, sunny)]
        baseline = self.baseline.apply(log_performance_index(measured, reference, usable), conditions, elapsed_days)
        return Comparison(self.basis, reference, usable, baseline, self.siblings)


def log_performance_index(
    measured: Floats, reference: Floats, usable: Bools, min_coverage: float = CALIBRATION.min_day_coverage
) -> Floats:
    """ln(measured / reference) for each day: the logarithm of IEC 61724's energy performance index.

    It is NaN on a day without output, and unless the usable hours hold `min_coverage` of the day's reference.
    """
    usable = usable & np.isfinite(measured) & np.isfinite(reference)
    top, bottom = daily(measured, usable), daily(reference, usable)
    covered = bottom >= min_coverage * daily(reference)
    return np.log(ratio(np.where(top > 0, top, np.nan), np.where(covered, bottom, 0)))


def band_position(season: Floats) -> Floats:
    """From 0 at the June solstice to BANDS at the December solstice, and back."""
    return np.arccos(np.cos(season)) / np.pi * BANDS


def bands(season: Floats) -> Ints:
    return np.minimum(band_position(season), BANDS - 1).astype(np.int64)


def fit_comparison(
    measured: Floats,
    reference: Floats,
    *,
    usable: Bools,
    sunny: Bools,
    conditions: DailyConditions,
    basis: Basis,
    min_detectable_loss: float,
    prior_sigma: float,
    siblings: bool = False,
    is_healthy: IndexHealthTest | None = None,
    with_shade: bool = True,
    sound: Bools | bool = True,
) -> ComparisonModel | None:
    """Fits shade by the hour, then a baseline by the day. None if the two have no day in common."""
    log_index = log_performance_index(measured, reference, usable)
    if not np.isfinite(log_index).any():
        return None
    shade = np.empty(0)
    if with_shade:
        cell = _cell(conditions, sunny)
        whole_days = usable & (conditions.interval_days <= 1)[:, None]
        shade = shade_factors(measured, reference, whole_days, log_index, cell, int(np.prod(_CELLS)))
        log_index = log_performance_index(measured, reference * shade[cell], usable)
    baseline = fit_baseline(
        log_index,
        conditions,
        min_detectable_loss=min_detectable_loss,
        prior_sigma=prior_sigma,
        is_healthy=partial(is_healthy, log_index) if is_healthy else None,
        sound=sound,
    )
    return ComparisonModel(basis, siblings, tuple(shade.tolist()), baseline)


def compare(
    measured: Floats,
    reference: Floats,
    *,
    usable: Bools,
    sunny: Bools,
    conditions: DailyConditions,
    basis: Basis,
    min_detectable_loss: float,
    prior_sigma: float,
    siblings: bool = False,
    is_healthy: IndexHealthTest | None = None,
) -> Comparison | None:
    """Fits a comparison and applies it to the same days."""
    model = fit_comparison(
        measured,
        reference,
        usable=usable,
        sunny=sunny,
        conditions=conditions,
        basis=basis,
        min_detectable_loss=min_detectable_loss,
        prior_sigma=prior_sigma,
        siblings=siblings,
        is_healthy=is_healthy,
    )
    return model.apply(measured, reference, usable=usable, sunny=sunny, conditions=conditions) if model else None


def shade_factors(
    measured: Floats, reference: Floats, usable: Bools, log_index: Floats, cell: Ints, cells: int
) -> Floats:
    """For each cell, measured over reference in its hours, shrunk towards 1.

    Each hour is first divided by its own day's index. A fault lowers whole days, so it is not taken for shade.
    """
    limits = CALIBRATION.shade
    ordinary = np.abs(log_index - quantile(log_index)) < limits.ordinary_day
    use = usable & ordinary[:, None] & np.isfinite(measured) & (reference > 0)
    used = cell[use]
    got = np.bincount(used, (measured * np.exp(-filled(log_index))[:, None])[use], cells)
    wanted, hours = np.bincount(used, reference[use], cells), np.bincount(used, minlength=cells)
    prior = limits.prior_hours * wanted / np.maximum(hours, 1) + EPSILON
    return np.clip((got + prior) / (wanted + prior), 0, limits.max_factor)


def _cell(conditions: DailyConditions, sunny: Bools) -> Ints:
    """Each hour's place in the flattened `_CELLS`."""
    return (bands(conditions.season)[:, None] * 24 + np.arange(24)) * 2 + sunny
