"""Finds lasting losses without weather data, from each day's best hour.

On most days the sun breaks through for an hour, and a sound roof then gives what it would under a clear sky. Cloud
leaves best hours of every size, while a fault moves them all by one factor. A smooth day was almost always a sunny
one, whatever its level.
"""

from dataclasses import dataclass

import numpy as np

from pvops.solar.conditions import DailyConditions
from pvops.solar.depth_scan import likeliest_dips
from pvops.solar.hourly import count, daily, highest, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, quantile, rolling
from pvops.solar.thresholds.calibration import CALIBRATION

_LIMITS = CALIBRATION.best_hour


@dataclass(frozen=True, eq=False)
class BestHours:
    """One value for each day."""

    log_index: Floats  # ln(output / clear-sky output) in the best of its strong hours; NaN where too few were read
    roughness: Floats  # the share of its energy that departs from the clear curve; NaN for a daily total


def best_hours(
    measured: Floats, clear: Floats, usable: Bools, conditions: DailyConditions, unshaded: Floats | float = 0
) -> BestHours:
    """A daily total stands for its own best hour, and a longer reading says nothing.

    Under a high sun, an hour is also held against the `unshaded` model, since `clear` may have taken cloud for shade.
    """
    at_least = unshaded * np.interp(conditions.noon_elevation, *_LIMITS.unshaded_by_noon)[:, None]
    strong = clear > _LIMITS.strong_hour * highest(clear)[:, None]
    use = strong & usable & (measured > 0)
    total = daily(measured, use)
    level = ratio(total, daily(clear, use))
    roughness = ratio(daily(np.abs(measured - level[:, None] * clear), use), total)
    best = np.where(conditions.hourly, highest(np.where(use, ratio(measured, np.maximum(clear, at_least)), 0)), level)
    seen = (count(use) >= np.maximum(_LIMITS.min_share * count(strong), 1)) & (conditions.interval_days <= 1)
    has_shape = conditions.hourly & (count(use) >= _LIMITS.min_hours)
    return BestHours(np.log(np.where(seen, best, np.nan)), np.where(has_shape, roughness, np.nan))


def sunny_level(best: BestHours, conditions: DailyConditions) -> float:
    """The log index of a sunny hour, in the best weeks that the record has under a high sun. NaN if it has none."""
    high_sun = np.where(conditions.noon_elevation > _LIMITS.level_noon, best.log_index, np.nan)
    if np.isfinite(high_sun).sum() < _LIMITS.level_days:
        return np.nan
    return quantile(rolling(high_sun, _LIMITS.level_days, _LIMITS.sunny_quantile), _LIMITS.level_quantile)


def loss_evidence(best: BestHours, conditions: DailyConditions, min_loss: float) -> tuple[Floats, Floats]:
    """The losses that are sought, and a row for each: what each day says for it, as a log-likelihood ratio."""
    losses, sky = np.arange(min_loss, _LIMITS.max_loss, _LIMITS.sunny_sigma), _Sky.of(best, conditions)
    sound = np.maximum(sky.log_density(best.log_index), sky.log_density(best.log_index + _LIMITS.hazy))
    said = sky.log_density(best.log_index + losses[:, None]) - sound
    said = filled(said).clip(-_LIMITS.day_limit, _LIMITS.day_limit)
    too_bright = said < -_LIMITS.refuting
    # Snow, shade and a wrong tilt can lower every hour of a day. Such a day can end a loss, but not show one.
    noon = _noon(conditions)
    explicable = np.interp(noon, *_LIMITS.seasonal_loss) + np.where(conditions.hourly, 0, _LIMITS.daily_loss)
    telling = (losses[:, None] >= min_loss + explicable) & ~conditions.snowy
    said = np.where(telling | too_bright, said, 0) * np.where(conditions.hourly | too_bright, 1, _LIMITS.daily_weight)
    return losses, said


def capacity(best: BestHours, conditions: DailyConditions, min_loss: float) -> Floats:
    """For each day, the share of its clear-sky output that the system can give.

    It is 1 but in lasting losses of `min_loss`, a log ratio, or more. One lasts for as long as no day is better.
    """
    losses, said = loss_evidence(best, conditions, min_loss)
    found = likeliest_dips(said, losses, penalty=_LIMITS.penalty, needed=_LIMITS.needed)
    dips = [dip for dip in found if dip.last - dip.first >= _LIMITS.min_days]

    days, sigma = len(best.log_index), _sunny_sigma(conditions)
    log_capacity, usual = np.zeros(days), _sunny_index(best.log_index, near=-_LIMITS.hazy / 2)
    for number, dip in enumerate(dips):
        better = best.log_index > _LIMITS.recovery_sigmas * sigma - dip.log_loss
        until = dips[number + 1].first if number + 1 < len(dips) else days
        first = dip.first if number or better[: dip.first].any() else 0
        last = dip.last if better[dip.last : until].any() else until
        log_capacity[first:last] = _sunny_index(best.log_index[dip.first : dip.last], near=-dip.log_loss) - usual
    return np.exp(log_capacity.clip(max=0))


def _sunny_sigma(conditions: DailyConditions) -> Floats:
    return _LIMITS.sunny_sigma * np.interp(conditions.noon_elevation, *_LIMITS.sigma_by_noon)


def _noon(conditions: DailyConditions) -> Floats:
    """Cloud and shade take more from a day's total than from its best hour, as if the sun stood lower."""
    return conditions.noon_elevation - np.where(conditions.hourly, 0, _LIMITS.daily_noon)


def _sunny_index(log_index: Floats, near: float) -> float:
    """The median of the best hours around a level, since the search finds that level only to the nearest step."""
    return float(filled(quantile(log_index[np.abs(log_index - near) < 2 * _LIMITS.sunny_sigma]), near))


@dataclass(frozen=True, eq=False)
class _Sky:
    """For each day, the chance that its best hour was sunny, partly sunny or overcast. They add up to one."""

    sunny: Floats
    broken: Floats
    overcast: Floats
    sigma: Floats  # of a sunny hour's log index

    @classmethod
    def of(cls, best: BestHours, conditions: DailyConditions) -> "_Sky":
        roughness, noon = filled(best.roughness, np.inf), _noon(conditions)
        overcast = np.interp(noon, *_LIMITS.overcast_by_noon) * np.interp(roughness, *_LIMITS.overcast_by_roughness)
        broken = np.where(conditions.hourly, np.interp(roughness, *_LIMITS.broken_by_roughness), _LIMITS.broken_days)
        return cls((1 - overcast) * (1 - broken), (1 - overcast) * broken, overcast, _sunny_sigma(conditions))

    def log_density(self, log_index: Floats) -> Floats:
        """How likely each best hour is on a sound roof."""
        dimming = (-log_index).clip(min=0)
        sunny = np.exp(-((log_index / self.sigma) ** 2) / 2) / (self.sigma * np.sqrt(2 * np.pi))
        broken = np.exp(-dimming / _LIMITS.broken_scale) / _LIMITS.broken_scale
        overcast = np.exp(-(dimming - _LIMITS.overcast_depth).clip(min=0)) / (_LIMITS.overcast_depth + 1)
        cloudy = np.where(log_index < 0, self.broken * broken + self.overcast * overcast, 0)
        return np.log(self.sunny * sunny + cloudy + _LIMITS.floor)
