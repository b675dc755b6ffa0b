"""The clear-sky envelope: what a system gives on a cloudless day, fitted to its own best hours. It needs no weather."""

from dataclasses import dataclass, field, replace

import numpy as np

from pvops.solar.best_hour import best_hours, capacity, sunny_level
from pvops.solar.comparison import BANDS, band_position, bands, log_performance_index
from pvops.solar.conditions import DailyConditions
from pvops.solar.hourly import count, daily, highest, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, quantile, quantile_down, rolling
from pvops.solar.sun import Sun
from pvops.solar.thresholds.calibration import CALIBRATION

_LIMITS = CALIBRATION.envelope


@dataclass(frozen=True, eq=False)
class Envelope:
    kwh: Floats  # days × 24
    clear: Bools  # the days whose curve has the shape of a clear day
    clearsky_index: Floats  # each day's output over what the system could give under a clear sky
    mean_clearsky_index: Floats  # at that time of year
    # The share of `kwh` that the system can give, as the days' best hours show it: under 1 in a deep and lasting loss.
    capacity: Floats = field(default_factory=lambda: np.ones(1))
    scale: float = 1  # of the modelled clear-sky output, before shade


@dataclass(frozen=True)
class EnvelopeModel:
    """envelope = modelled clear-sky output × scale × a factor for the hour and season"""

    scale: float
    factors: tuple[tuple[float, ...], ...]  # BANDS × 24
    mean_clearsky_index: tuple[float, ...]  # for each band

    def apply(self, measured: Floats, modelled: Floats, usable: Bools, conditions: DailyConditions) -> Envelope:
        kwh = modelled * self.scale * _between_bands(np.array(self.factors), conditions.season)
        best = best_hours(measured, kwh, usable, conditions, unshaded=modelled * self.scale)
        able = capacity(best, conditions, CALIBRATION.best_hour.min_loss)
        index, interval = np.exp(log_performance_index(measured, kwh, usable)) / able, conditions.interval_days
        by_shape = clear_shaped(measured, kwh, usable & (interval < 1)[:, None]) & (index > _LIMITS.min_clear_index)
        # Daily totals have no shape, so the best of each month stand in for clear days.
        by_rank = (interval == 1) & (index >= rolling(index, _LIMITS.best_window, _LIMITS.best_quantile))
        mean_index = np.array(self.mean_clearsky_index)[bands(conditions.season)]
        return Envelope(kwh, by_shape | by_rank, index, mean_index, able, self.scale)


def fit_envelope(
    measured: Floats, modelled: Floats, usable: Bools, conditions: DailyConditions, *, rated: bool
) -> EnvelopeModel:
    """By high quantiles of measured over `modelled` clear-sky output. `rated` says that the size is on record."""
    usable = usable & _at_full_capacity(measured, modelled, usable, conditions)[:, None]
    scale = _scale(np.exp(log_performance_index(measured, modelled, usable)), conditions, rated)
    band, within_day = bands(conditions.season), (conditions.interval_days < 1)[:, None]
    relative = ratio(np.where(usable & within_day, measured, np.nan), modelled * scale)
    factors = np.ones((BANDS, 24))
    for number in np.unique(band):
        rows = relative[band == number]
        seen, top = np.isfinite(rows).sum(axis=0), quantile_down(rows, _LIMITS.hour_quantile)
        factors[number] += filled(np.clip(top, *_LIMITS.hour_range) - 1) * seen / (seen + _LIMITS.prior_hours)

    kwh = modelled * scale * _between_bands(factors, conditions.season)
    index = np.exp(log_performance_index(measured, kwh, usable))
    known = np.isfinite(index)
    total, days = np.bincount(band[known], index[known], BANDS), np.bincount(band[known], minlength=BANDS)
    mean = (total + _LIMITS.prior_days * _LIMITS.usual_index) / (days + _LIMITS.prior_days)
    return EnvelopeModel(scale, tuple(map(tuple, factors.tolist())), tuple(mean.tolist()))


def _at_full_capacity(measured: Floats, modelled: Floats, usable: Bools, conditions: DailyConditions) -> Bools:
    """The days outside deep losses, found against the model alone. Otherwise a lost summer would be learnt as shade."""
    best = best_hours(measured, modelled, usable, conditions)
    best = replace(best, log_index=best.log_index - sunny_level(best, conditions))
    return capacity(best, conditions, CALIBRATION.best_hour.min_unlearnt) == 1


def _scale(share: Floats, conditions: DailyConditions, rated: bool) -> float:
    """A clear day's output over the model's, from each day's `share` of the model."""
    high_sun = np.where(conditions.low_sun < _LIMITS.max_low_sun, share, np.nan)
    enough = np.isfinite(high_sun).sum() >= _LIMITS.min_days
    scale = float(filled(quantile(high_sun if enough else share, _LIMITS.scale_quantile), 1))
    if conditions.interval_days.min() > 1:
        scale /= _LIMITS.best_month
    return max(scale, _LIMITS.min_rated_scale) if rated and not enough else scale


def _between_bands(table: Floats, season: Floats) -> Floats:
    """Each day's row, interpolated between the middles of the two nearest bands."""
    place = np.clip(band_position(season) - 1 / 2, 0, _LAST_PLACE)
    return np.maximum(1 - np.abs(place[:, None] - np.arange(BANDS)), 0) @ table


_LAST_PLACE = BANDS - 1.001


def clear_shaped(measured: Floats, clear: Floats, usable: Bools) -> Bools:
    """The days that follow the clear sky's curve through their strong hours, at whatever level."""
    strong = clear > _LIMITS.strong_hour * highest(clear)[:, None]
    use = strong & usable & np.isfinite(measured)
    total = daily(measured, use)
    level = ratio(total, daily(clear, use))
    roughness = ratio(daily(np.abs(measured - level[:, None] * clear), use), total)
    needed = np.maximum(_LIMITS.min_strong_share * count(strong), _LIMITS.min_strong_hours)
    return (roughness < _LIMITS.max_roughness) & (count(use) >= needed)


def direct_share(clearsky_index: Floats) -> Floats:
    """How far the light follows the clear sky's curve, rather than that of a covered sky."""
    index = filled(clearsky_index, _LIMITS.unknown_index)
    return np.clip((index - _LIMITS.overcast_index) / _LIMITS.direct_span, 0, _LIMITS.max_direct)


def under_same_sky(envelope: Floats, clearsky_index: Floats, sun: Sun, size: Floats | float) -> Floats:
    """The curve that output follows on days of the given clear-sky index, up to a factor that all roofs share.

    Under cloud every roof follows the horizontal, whichever way it faces. `size` is its output at 1000 W/m².
    """
    direct = direct_share(clearsky_index)[:, None]
    return direct * envelope + (1 - direct) * _LIMITS.diffuse_level * size / 1000 * sun.clearsky_ghi
