"""What a system gives under a clear sky, learnt from its own best hours. It needs no weather data."""

from dataclasses import dataclass

import numpy as np

from pvops.solar.comparison import BANDS, bands, daily_index
from pvops.solar.grid import count, daily, highest, ratio
from pvops.solar.levels import Days
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, quantile, quantile_down, rolling
from pvops.solar.sun import Sun

USUAL_CLEARNESS = 0.55  # of northern Europe, until a system's own history tells


@dataclass(frozen=True, eq=False)
class Envelope:
    kwh: Floats  # days × 24
    clear: Bools  # the days whose curve has the shape of a clear day
    brightness: Floats  # each day's share of the envelope
    usual_share: Floats  # the mean brightness at that time of year


def learn_envelope(measured: Floats, model: Floats, usable: Bools, days: Days, *, rated: bool) -> Envelope:
    """`model` is the clear-sky output by the nameplate, which can be leant on if `rated`."""
    share = np.exp(daily_index(measured, model, usable))
    good = np.where(days.low_sun < 0.15, share, np.nan)
    share = good if np.isfinite(good).sum() >= 20 else share
    scale = filled(quantile(share, 0.93), 1)
    if days.span.min() > 1:
        scale /= 0.7  # no month is clear throughout
    if rated and np.isfinite(good).sum() < 20:
        scale = max(scale, 0.8)  # there may not have been a clear day yet
    kwh = model * scale
    hourly = (days.span < 1)[:, None]
    band, relative = bands(days.season), ratio(np.where(usable & hourly, measured, np.nan), kwh)
    table = np.ones((BANDS, 24))
    for number in np.unique(band):
        rows = relative[band == number]
        seen = np.isfinite(rows).sum(axis=0)
        table[number] += filled(np.clip(quantile_down(rows, 0.92), 0.1, 2) - 1) * seen / (seen + 12)
    place = np.clip(np.arccos(np.cos(days.season)) / np.pi * BANDS - 0.5, 0, BANDS - 1.001)
    kwh *= np.maximum(1 - np.abs(place[:, None] - np.arange(BANDS)), 0) @ table  # between the two nearest bands

    brightness = np.exp(daily_index(measured, kwh, usable))
    known = np.isfinite(brightness)
    total, seen = np.bincount(band[known], brightness[known], BANDS), np.bincount(band[known], minlength=BANDS)
    usual = ((total + 5 * USUAL_CLEARNESS) / (seen + 5))[band]
    # Daily totals have no shape, so the best of each month stand in for clear days.
    best = (days.span == 1) & (brightness >= rolling(brightness, 31, 0.87))
    return Envelope(kwh, (clear_shaped(measured, kwh, usable & hourly) & (brightness > 0.4)) | best, brightness, usual)


def clear_shaped(measured: Floats, clear: Floats, usable: Bools) -> Bools:
    """The days that follow the clear sky's curve through their strong hours, at whatever level."""
    strong = clear > 0.3 * highest(clear)[:, None]
    use = strong & usable & np.isfinite(measured)
    total = daily(measured, use)
    level = ratio(total, daily(clear, use))
    roughness = ratio(daily(np.abs(measured - level[:, None] * clear), use), total)
    return (roughness < 0.05) & (count(use) >= np.maximum(0.6 * count(strong), 4))


def under_same_sky(envelope: Floats, brightness: Floats, sun: Sun, size: Floats | float) -> Floats:
    """The curve that output follows on days of the given brightness, up to a factor that all roofs share.

    Under cloud every roof follows the horizontal, whichever way it faces. `size` is its output at 1000 W/m².
    """
    direct = np.clip((filled(brightness, 0.5) - 0.2) / 0.65, 0, 0.95)[:, None]
    return direct * envelope + (1 - direct) * 0.3 * size / 1000 * sun.ghi
