"""Infers which way an array faces from the shape of its best days."""

from dataclasses import dataclass

import numpy as np

from pvops.solar.expected import plane_irradiance
from pvops.solar.grid import daily
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled
from pvops.solar.sun import Sun
from pvops.solar.weather import Air, Light

MOST_DAYS = 30


@dataclass(frozen=True)
class Facing:
    tilt: float
    azimuth: float
    misfit: float  # mean error as a share of output
    recorded_misfit: float  # the same for the angles on record; NaN without both


def best_days(measured: Floats, usable: Bools, sun: Sun) -> Bools:
    """The best day of each fortnight with a decent sun, at most MOST_DAYS of them and the brightest first."""
    total = np.where(sun.noon_elevation > 15, daily(measured, usable), 0)
    width = 14 if len(total) >= 70 else 4
    padded = np.pad(total, (0, -len(total) % width)).reshape(-1, width)
    picks = (padded.argmax(axis=1) + width * np.arange(len(padded)))[padded.max(axis=1) > 0]
    curves = filled(measured[picks])
    rough = np.abs(np.diff(curves, 2, axis=1)).sum(axis=1) / total[picks]
    rough *= sun.up[picks].sum(axis=1) ** 2  # a short day's curve bends more from hour to hour
    chosen = np.zeros(len(total), dtype=bool)
    chosen[picks[np.argsort(rough)[: min(MOST_DAYS, max(3, len(picks) // 2))]]] = True
    return chosen


def fit_facing(
    measured: Floats, hours: Bools, sun: Sun, light: Light, air: Air, tilt: float | None, azimuth: float | None
) -> Facing | None:
    """The angles that explain `hours` best. One angle on record is kept; two are put to the test."""
    hours = hours & (sun.elevation > 8) & np.isfinite(measured + light.ghi + light.dni)
    output = measured[hours]
    if len(output) < 18 or output.sum() <= 0:
        return None
    warmth = air.temp_or_usual[hours]

    def misfits(tilts: Floats, azimuths: Floats) -> Floats:
        poa, passing = plane_irradiance(sun, light, hours, tilts[:, None], azimuths[:, None])
        model = passing * (1 - 0.0037 * (warmth + 0.035 * poa - 25))
        scale = output.sum() / np.maximum(model.sum(axis=1, keepdims=True), 1e-9)
        return np.abs(model * scale - output).sum(axis=1) / output.sum()

    both = tilt is not None and azimuth is not None
    recorded = float(misfits(np.array([tilt]), np.array([azimuth]))[0]) if both else np.nan
    if both and recorded < 0.06:
        return Facing(tilt or 0, azimuth or 0, recorded, recorded)
    best, misfit = (45.0, 180.0), np.inf
    for tilt_step, azimuth_step, reach in ((12, 30, 3), (6, 14, 1), (3, 7, 1), (1.5, 3, 1)):
        steps = np.arange(-reach, reach + 1)
        tilts = np.clip(best[0] + tilt_step * steps, 0, 90) if tilt is None or both else np.array([tilt])
        around = np.arange(-6, 6) if reach > 1 else steps
        azimuths = (best[1] + azimuth_step * around) % 360 if azimuth is None or both else np.array([azimuth])
        tilts, azimuths = (part.ravel() for part in np.meshgrid(tilts, azimuths))
        errors = misfits(tilts, azimuths)
        at = errors.argmin()
        best, misfit = (float(tilts[at]), float(azimuths[at])), float(errors[at])
    return Facing(round(best[0]), round(best[1]) % 360, misfit, recorded)
