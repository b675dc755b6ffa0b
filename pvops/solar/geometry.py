"""Infers which way an array faces, and whether it has two faces or turns, from the shape of its best days."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from pvops.solar.hourly import daily
from pvops.solar.modelled import STC_TEMPERATURE, array_irradiance, poa_irradiance
from pvops.solar.series import Bools, Floats, Ints
from pvops.solar.stats import EPSILON, filled
from pvops.solar.sun import Sun
from pvops.solar.system import GAMMA_PDC, Array, Inverter, Tracking
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops.solar.weather import Irradiance, Weather

_LIMITS = CALIBRATION.orientation


@dataclass(frozen=True)
class Orientation:
    tilt: float
    azimuth: float
    misfit: float  # mean absolute error as a share of output
    recorded_misfit: float  # the same for the angles on record; NaN without both


@dataclass(frozen=True)
class Layout:
    """Modules that do not lie in one fixed plane."""

    geometry: Array | None  # None for a roof with two faces, which takes two arrays to describe
    misfit: float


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


def is_poleward(tilt: Any, azimuth: Any, latitude: float) -> Any:
    """Whether a plane leans away from the midday sun further than is often built."""
    lean = np.sin(np.radians(tilt)) * np.cos(np.radians(azimuth)) * np.sign(latitude)
    return (lean > np.sin(np.radians(_LIMITS.poleward_tilt))) & (abs(latitude) > _LIMITS.tropic)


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


class _Trial:
    """The hours that a geometry is to explain."""

    def __init__(self, measured: Floats, hours: Bools, sun: Sun, irradiance: Irradiance, weather: Weather) -> None:
        known = np.isfinite(measured + irradiance.ghi + irradiance.dni)
        self.hours: Bools = hours & known & (sun.elevation > _LIMITS.min_elevation)
        self.sun, self.irradiance = sun, irradiance
        self.output, self.temp_air = measured[self.hours], weather.temp_or_usual[self.hours]
        self.is_possible = len(self.output) >= _LIMITS.min_hours and self.output.sum() > 0

    def of_planes(self, tilts: Floats, azimuths: Floats, bifaciality: float) -> Floats:
        """The misfit of each pair of angles, without the shade of other rows."""
        given, tilts, azimuths = (self.sun, self.irradiance, self.hours), tilts[:, None], azimuths[:, None]
        poa_global, effective = poa_irradiance(*given, tilts, azimuths)
        if bifaciality:
            effective += bifaciality * poa_irradiance(*given, 180 - tilts, azimuths + 180)[1]
        return self._misfits(poa_global, effective)

    def of_gables(self) -> Floats:
        """The misfits of roofs with as many modules on the east side as on the west."""
        tilts, azimuths = (part.reshape(-1, 1) for part in np.meshgrid(*_LIMITS.gables))
        east, west = (poa_irradiance(self.sun, self.irradiance, self.hours, tilts, azimuths + by) for by in (0, 180))
        return self._misfits((east[0] + west[0]) / 2, (east[1] + west[1]) / 2)

    def of_array(self, array: Array) -> float:
        poa_global, effective = array_irradiance(array, self.sun, self.irradiance, self.hours)
        return float(self._misfits(poa_global[None], effective[None])[0])

    def _misfits(self, poa_global: Floats, effective: Floats) -> Floats:
        models = effective * (1 + GAMMA_PDC * (self.temp_air + _LIMITS.heating * poa_global - STC_TEMPERATURE))
        return misfit_by_day(models, self.output, np.nonzero(self.hours)[0])


def fit_orientation(
    measured: Floats,
    hours: Bools,
    sun: Sun,
    irradiance: Irradiance,
    weather: Weather,
    tilt: float | None,
    azimuth: float | None,
    bifaciality: float = 0,
) -> Orientation | None:
    """The fixed angles that explain `hours` best, by a grid search that narrows. The size is left free.

    A single angle on record is kept, and two are put to the test.
    """
    trial = _Trial(measured, hours, sun, irradiance, weather)
    if not trial.is_possible:
        return None
    misfits = partial(trial.of_planes, bifaciality=bifaciality)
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
        at = (errors + _LIMITS.poleward_cost * is_poleward(tilts, azimuths, sun.latitude)).argmin()
        best_tilt, best_azimuth, misfit = float(tilts[at]), float(azimuths[at]), float(errors[at])
    return Orientation(round(best_tilt), round(best_azimuth) % 360, misfit, recorded)


def fit_layout(measured: Floats, usable: Bools, sun: Sun, irradiance: Irradiance, weather: Weather) -> Layout | None:
    """What explains the richest days clearly better than any one plane, if anything does.

    A bifacial fence gives two humps in a day, and a tracker a plateau. So does a roof with two faces, but less in
    winter. Humps are not smooth, so the days are chosen by their output.
    """
    days = brightest_days(measured, usable, sun)
    days = days[np.argsort(-daily(measured, usable)[days])[: np.clip(len(days) // 2, *_LIMITS.days_range)]]
    hours = usable & np.isin(np.arange(len(usable)), days)[:, None]
    plane = fit_orientation(measured, hours, sun, irradiance, weather, None, None)
    if plane is None:
        return None
    trial, azimuths = _Trial(measured, hours, sun, irradiance, weather), np.arange(0.0, 360, _LIMITS.fence_step)
    fences = {one: trial.of_planes(np.full(len(azimuths), 90), azimuths, one) for one in _LIMITS.bifacialities}
    bifaciality = min(fences, key=lambda one: fences[one].min())
    kinds = (
        Array(name="", tilt=90, azimuth=float(azimuths[fences[bifaciality].argmin()]), bifaciality=bifaciality),
        *(Array(name="", tilt=0, azimuth=180, tracking=one) for one in Tracking if one is not Tracking.FIXED),
    )
    rows = (replace(one, ground_coverage=share) for one, share in product(kinds, _LIMITS.ground_coverages))
    layouts = [Layout(one, trial.of_array(one)) for one in rows]
    layouts.append(Layout(None, float(trial.of_gables().min())))
    best = min(layouts, key=lambda one: one.misfit)
    to_beat = plane.misfit + _LIMITS.poleward_cost * is_poleward(plane.tilt, plane.azimuth, sun.latitude)
    return best if best.misfit < _LIMITS.layout_misfit * to_beat else None


def _around(middle: float, step: float, reach: int) -> Floats:
    return middle + step * np.arange(-reach, reach + 1.0)


def stand_alike(groups: Iterable[Sequence[Inverter]]) -> bool:
    """Whether each group's arrays stand as the others' do: on roofs, upright or on trackers."""
    steep = CALIBRATION.nameplate.steep_tilt
    stances = ({(a.tracking, (a.tilt or 0) > steep) for one in group for a in one.arrays} for group in groups)
    return len(set(map(frozenset, stances))) == 1
