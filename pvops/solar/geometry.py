"""Infers which way an array faces from the shape of its best days."""

from dataclasses import dataclass

import numpy as np

from pvops.solar.hourly import daily
from pvops.solar.modelled import STC_TEMPERATURE, poa_irradiance
from pvops.solar.series import Bools, Floats, Ints
from pvops.solar.stats import EPSILON, filled
from pvops.solar.sun import Sun
from pvops.solar.system import GAMMA_PDC
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops.solar.weather import Irradiance, Weather

_LIMITS = CALIBRATION.orientation


@dataclass(frozen=True)
class Orientation:
    tilt: float
    azimuth: float
    misfit: float  # mean absolute error as a share of output
    recorded_misfit: float  # the same for the angles on record; NaN without both


def brightest_days(measured: Floats, usable: Bools, sun: Sun) -> Ints:
    """The number of each fortnight's best day."""
    total = np.where(sun.noon_elevation > _LIMITS.min_noon, daily(measured, usable), 0)
    width = _LIMITS.period_days if len(total) >= _LIMITS.short_record else _LIMITS.short_period_days
    periods = np.pad(total, (0, -len(total) % width)).reshape(-1, width)
    return (periods.argmax(axis=1) + width * np.arange(len(periods)))[periods.max(axis=1) > 0]


def best_days(measured: Floats, usable: Bools, sun: Sun) -> Bools:
    """The smoother half of each fortnight's best day, as the likeliest to have been clear."""
    picks, total = brightest_days(measured, usable, sun), daily(measured, usable)
    roughness = np.abs(np.diff(filled(measured[picks]), 2, axis=1)).sum(axis=1) / total[picks]
    roughness *= sun.up[picks].sum(axis=1) ** 2  # a short day's curve bends more from hour to hour
    chosen = np.zeros(len(total), dtype=bool)
    chosen[picks[np.argsort(roughness)[: np.clip(len(picks) // 2, *_LIMITS.days_range)]]] = True
    return chosen


def misfit_by_day(models: Floats, output: Floats, day: Ints) -> Floats:
    """How badly each row of `models` follows the hours of `output`, which lie on the days `day`, as a share of it.

    The shape of each day counts in full. Its level counts only up to what haze can do, so that a loss in one season
    costs every model alike, and cannot pass for a tilt.
    """
    _, starts, lengths = np.unique(day, return_index=True, return_counts=True)
    modelled, measured = (np.add.reduceat(one, starts, axis=-1).clip(min=EPSILON) / lengths for one in (models, output))
    shape = np.abs(models / modelled.repeat(lengths, axis=-1) - output / measured.repeat(lengths)).mean(axis=1)
    levels = np.log(measured / modelled)
    apart = np.minimum(np.abs(levels[:, :, None] - levels[:, None, :]), _LIMITS.max_level_error)
    return shape + apart.mean(axis=2).min(axis=1)


def fit_orientation(
    measured: Floats,
    hours: Bools,
    sun: Sun,
    irradiance: Irradiance,
    weather: Weather,
    tilt: float | None,
    azimuth: float | None,
) -> Orientation | None:
    """The angles that explain `hours` best, by a grid search that narrows. The size is left free.

    A single angle on record is kept, and two are put to the test.
    """
    hours = hours & (sun.elevation > _LIMITS.min_elevation) & np.isfinite(measured + irradiance.ghi + irradiance.dni)
    output, temp_air = measured[hours], weather.temp_or_usual[hours]
    if len(output) < _LIMITS.min_hours or output.sum() <= 0:
        return None
    day = np.nonzero(hours)[0]

    def misfits(tilts: Floats, azimuths: Floats) -> Floats:
        poa_global, effective = poa_irradiance(sun, irradiance, hours, tilts[:, None], azimuths[:, None])
        model = effective * (1 + GAMMA_PDC * (temp_air + _LIMITS.heating * poa_global - STC_TEMPERATURE))
        return misfit_by_day(model, output, day)

    recorded = np.nan
    if tilt is not None and azimuth is not None:
        recorded = float(misfits(np.array([tilt]), np.array([azimuth]))[0])
        if recorded < _LIMITS.good_misfit:
            return Orientation(tilt, azimuth, recorded, recorded)
        tilt = azimuth = None
    (best_tilt, best_azimuth), misfit = _LIMITS.first_guess, np.inf
    for tilt_step, azimuth_step, tilt_reach, azimuth_reach in _LIMITS.search:
        tilts = np.clip(_around(best_tilt, tilt_step, tilt_reach), 0, 90) if tilt is None else np.array([tilt])
        azimuths = _around(best_azimuth, azimuth_step, azimuth_reach) % 360 if azimuth is None else np.array([azimuth])
        tilts, azimuths = (part.ravel() for part in np.meshgrid(tilts, azimuths))
        errors = misfits(tilts, azimuths)
        at = errors.argmin()
        best_tilt, best_azimuth, misfit = float(tilts[at]), float(azimuths[at]), float(errors[at])
    return Orientation(round(best_tilt), round(best_azimuth) % 360, misfit, recorded)


def _around(middle: float, step: float, reach: int) -> Floats:
    return middle + step * np.arange(-reach, reach + 1.0)
