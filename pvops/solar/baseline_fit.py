"""Fits the healthy level of a daily log performance index.

That level may move with season, cloud and age. Level shifts are kept out of the fit, so that a fault does not become
the norm.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pvops.solar.baseline import Baseline, days_in
from pvops.solar.conditions import DailyConditions
from pvops.solar.noise import NoiseModel, fit_noise, persistence
from pvops.solar.regression import robust_ridge
from pvops.solar.series import YEAR, Bools, Floats
from pvops.solar.stats import filled, quantile, robust_std, rolling
from pvops.solar.thresholds.calibration import CALIBRATION

_LIMITS = CALIBRATION.baseline
HealthTest = Callable[[Bools, Bools], bool]  # whether these days, rather than the usual ones, are the healthy level


@dataclass(frozen=True)
class BaselineModel:
    """healthy level = the epoch's level + ageing × years + coefficients · terms of season and light"""

    epochs: tuple[int, ...]
    levels: tuple[float, ...]  # one for each epoch, as a log ratio
    ageing: float  # log ratio a year, beyond what the reference has in it
    centre_day: float  # when the ageing term is zero, counted from the first day of the fit
    coefficients: tuple[float, ...]  # of `_terms`
    noise: NoiseModel
    min_detectable_loss: float
    min_tolerance: float = 0  # from how far the reference wanders
    persistence: float = 1

    def apply(self, log_index: Floats, conditions: DailyConditions, elapsed_days: int = 0) -> Baseline:
        """On days that begin `elapsed_days` after those of the fit. A new epoch takes the level of the one before."""
        ageing = self.ageing * (np.arange(len(log_index)) + elapsed_days - self.centre_day) / YEAR
        epoch = (np.searchsorted(self.epochs, conditions.epoch, side="right") - 1).clip(min=0)
        tolerance = self.min_detectable_loss * (1 + _LIMITS.low_sun_tolerance * conditions.low_sun)
        return Baseline(
            conditions=conditions,
            log_index=log_index,
            level=ageing + np.array(self.levels)[epoch] + np.array(self.coefficients) @ _terms(conditions)[0],
            ageing=ageing,
            sigma=self.noise.sigma(conditions),
            tolerance=np.maximum(tolerance, self.min_tolerance),
            persistence=self.persistence,
        )


def fit_baseline(
    log_index: Floats,
    conditions: DailyConditions,
    *,
    min_detectable_loss: float,
    prior_sigma: float,
    is_healthy: HealthTest | None = None,
    sound: Bools | bool = True,
) -> BaselineModel:
    """`min_detectable_loss` is the smallest lasting change worth reporting, and `prior_sigma` a clear day's scatter.

    The usual level of the `sound` days is taken as health, unless `is_healthy` picks a large level shift instead.
    """
    noise, known = fit_noise(log_index, conditions, prior_sigma), np.isfinite(log_index)
    model = _fit(log_index, conditions, noise, min_detectable_loss, seed=known & sound)
    if is_healthy is None:
        return model
    baseline = model.apply(log_index, conditions)
    for shift in sorted(baseline.rises() + baseline.drops(), key=lambda one: -one.log_likelihood)[: _LIMITS.candidates]:
        these = days_in([shift], len(known)) & known
        usual = ~these & (np.abs(baseline.residual) < baseline.tolerance)
        # A step that falls in winter is not seen to be sudden, so a deep one counts too.
        is_step = shift.sudden or shift.depth > 2 * min_detectable_loss
        long_enough = (these & ~conditions.snowy).sum() >= CALIBRATION.level_shift.edge_days
        if is_step and long_enough and is_healthy(these, usual):
            return _fit(log_index, conditions, noise, min_detectable_loss, seed=these)
    return model


def baseline_of(
    log_index: Floats,
    conditions: DailyConditions,
    *,
    min_detectable_loss: float,
    prior_sigma: float,
    is_healthy: HealthTest | None = None,
) -> Baseline:
    """Fits a baseline and applies it to the same days."""
    model = fit_baseline(
        log_index, conditions, min_detectable_loss=min_detectable_loss, prior_sigma=prior_sigma, is_healthy=is_healthy
    )
    return model.apply(log_index, conditions)


def _fit(
    log_index: Floats, conditions: DailyConditions, noise: NoiseModel, min_loss: float, seed: Bools
) -> BaselineModel:
    """Starts flat at the median of the `seed` days. Then, by turns, finds level shifts and regresses without them."""
    terms, prior_sigma = _terms(conditions)
    epochs = np.unique(conditions.epoch)
    in_epoch = conditions.epoch == epochs[:, None]
    model = BaselineModel(
        epochs=tuple(epochs.tolist()),
        levels=(0.0,) * len(epochs),
        ageing=year_on_year_change(log_index, conditions.snowy, step=min(min_loss, _LIMITS.max_ageing)),
        centre_day=len(log_index) / 2,
        coefficients=(0.0,) * len(terms),
        noise=noise,
        min_detectable_loss=min_loss,
    )
    bare = model.apply(log_index, conditions)
    weights = np.where(conditions.snowy, _LIMITS.snowy_weight, 1) / bare.sigma**2
    seeds = (days & seed if (days & seed).any() else days for days in in_epoch)
    medians = filled([quantile(bare.residual[days], weights=weights[days]) for days in seeds])
    model = replace(model, levels=tuple(medians.tolist()))

    design, from_median = np.vstack([terms, in_epoch]), bare.residual - medians @ in_epoch
    prior_sigma = min_loss * np.append(prior_sigma, np.full(len(epochs), _LIMITS.prior_epoch))
    fitted = np.zeros(len(design))
    for _ in range(_LIMITS.rounds):
        baseline = model.apply(log_index, conditions)
        steady = np.where(days_in(baseline.drops() + baseline.rises(), len(log_index)), np.nan, from_median)
        fitted = robust_ridge(
            design,
            steady,
            sigma=np.sqrt(_LIMITS.correlated_days / weights),
            prior_sigma=prior_sigma,
            outlier_scale=2 * bare.sigma + bare.tolerance / 2,
            start=fitted,
            iterations=_LIMITS.iterations,
        )
        residual = np.where(conditions.snowy, np.nan, steady - fitted @ design)
        model = replace(
            model,
            levels=tuple((medians + fitted[len(terms) :]).tolist()),
            coefficients=tuple(fitted[: len(terms)].tolist()),
            min_tolerance=_wander_tolerance(residual, conditions, min_loss),
            persistence=persistence(residual, bare.sigma, min_loss),
        )
    return model


def _wander_tolerance(residual: Floats, conditions: DailyConditions, min_loss: float) -> float:
    """A reference that is off for weeks at a time cannot show a loss of that size."""
    high_sun = np.where(conditions.low_sun < _LIMITS.high_sun, residual, np.nan)
    wander = float(filled(robust_std(rolling(high_sun, _LIMITS.smoothing_days))))
    return min(_LIMITS.wander_sigmas * wander, _LIMITS.max_tolerance * min_loss)


def _terms(conditions: DailyConditions) -> tuple[Floats, Floats]:
    """What the healthy level may follow, as rows, and each one's prior σ in units of the detectable loss."""
    season, low_sun = conditions.season, conditions.low_sun
    dullness = filled(_LIMITS.clear_index - conditions.clearsky_index).clip(_LIMITS.min_dullness, _LIMITS.clear_index)
    terms = [
        (np.cos(season), _LIMITS.prior_tilt),
        (np.sin(season), _LIMITS.prior_season),  # warmth and leaves lag the sun
        (np.cos(2 * season), _LIMITS.prior_season),
        (low_sun, _LIMITS.prior_low_sun),
        (dullness, _LIMITS.prior_weak_light),  # efficiency in weak light, and the bias of weather models
        (dullness**2, _LIMITS.prior_weak_light),
        (dullness * low_sun, _LIMITS.prior_sunny_shade),
    ]
    return np.array([term for term, _ in terms]), np.array([prior for _, prior in terms])


def year_on_year_change(log_index: Floats, snowy: Bools, step: float = _LIMITS.max_ageing) -> float:
    """The median change of a smoothed daily log index from one year to the next, without those of a `step` or more."""
    smooth = rolling(np.where(snowy, np.nan, log_index), _LIMITS.smoothing_days)
    known = np.flatnonzero(np.isfinite(smooth))
    if len(known) < 2 or known[-1] - known[0] <= YEAR:
        return 0.0
    # Clear days are few, and seldom fall on the same date twice.
    near = np.convolve(np.isfinite(smooth), np.ones(_LIMITS.anniversary_days), "same") > 0
    year_before = np.where(near, np.interp(np.arange(len(smooth)), known, smooth[known]), np.nan)[:-YEAR]
    change = smooth[YEAR:] - year_before
    slow = change[np.abs(change) < step]
    # A few months of overlap say little, so the estimate is shrunk towards none.
    return quantile(slow) * len(slow) / (len(slow) + _LIMITS.prior_ageing_days) if len(slow) else 0.0
