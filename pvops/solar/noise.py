"""How much a daily log performance index scatters, and how alike two days in a row err."""

from dataclasses import dataclass

import numpy as np

from pvops.solar.conditions import DailyConditions
from pvops.solar.series import Floats
from pvops.solar.stats import EPSILON, filled, quantile, robust_std, rolling
from pvops.solar.thresholds.calibration import CALIBRATION

_LIMITS = CALIBRATION.noise


@dataclass(frozen=True)
class NoiseModel:
    """A day's σ grows as 1 / √light from `prior_sigma` on a clear summer day, times a factor fitted by light."""

    prior_sigma: float
    light: tuple[float, ...] = (1.0,)
    factor: tuple[float, ...] = (1.0,)

    def sigma(self, conditions: DailyConditions) -> Floats:
        light = _light(conditions)
        assumed = self.prior_sigma / np.sqrt(np.clip(light / _LIMITS.full_light, _LIMITS.min_light, 1))
        return assumed * np.maximum(np.interp(light, self.light, self.factor), _LIMITS.min_factor)


def fit_noise(log_index: Floats, conditions: DailyConditions, prior_sigma: float) -> NoiseModel:
    """From how days with as much light differ from the running median, which a lasting fault does not disturb."""
    prior, light = NoiseModel(prior_sigma), _light(conditions)
    jitter = (log_index - rolling(log_index, _LIMITS.window_days)) / prior.sigma(conditions)
    known = np.flatnonzero(np.isfinite(jitter) & (jitter != 0) & ~conditions.snowy & (conditions.interval_days <= 1))
    if len(known) < _LIMITS.group_days:
        return prior
    groups = np.array_split(known[np.argsort(light[known])], min(_LIMITS.max_groups, len(known) // _LIMITS.group_days))
    return NoiseModel(
        prior_sigma,
        light=tuple(float(light[group].mean()) for group in groups),
        factor=tuple(robust_std(jitter[group]) for group in groups),
    )


def _light(conditions: DailyConditions) -> Floats:
    return filled(conditions.clearsky_index) * np.sin(np.radians(np.maximum(conditions.noon_elevation, 1)))


def persistence(residual: Floats, sigma: Floats, min_detectable_loss: float) -> float:
    """How many days err as one: (1 + ρ) / (1 − ρ) for errors with the lag-one autocorrelation ρ.

    It is scaled down towards 1 where a good day's error is too small to pass for a fault.
    """
    errors = np.clip(residual / sigma, -_LIMITS.max_error, _LIMITS.max_error)
    pairs = errors[1:] * errors[:-1]
    if np.isfinite(pairs).sum() < _LIMITS.min_pairs:
        return 1.0
    rho = np.clip(np.nanmean(pairs) / np.nanmean(errors**2 + EPSILON), 0, _LIMITS.max_autocorrelation)
    relevance = min(1, (quantile(sigma, _LIMITS.good_day_quantile) / min_detectable_loss) ** 2)
    return float(1 + 2 * rho / (1 - rho) * relevance)
