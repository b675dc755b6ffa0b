"""Fills in sizes and angles that the record lacks, and questions those that the readings contradict."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pvops.analysis.calibration import Nameplate
from pvops.analysis.clean import CleanReadings
from pvops.analysis.clean.meters import Meter, rated_kwp
from pvops.analysis.result import InferredArray
from pvops.solar.comparison import log_performance_index
from pvops.solar.geometry import Orientation, best_days, brightest_days, fit_orientation
from pvops.solar.modelled import behind_horizon, modelled_output
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, quantile
from pvops.solar.system import Array, Inverter
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops.solar.weather import clearsky_irradiance

_LIMITS = CALIBRATION.nameplate


def fit_nameplate(readings: CleanReadings, meter: Meter, usable: Bools) -> tuple[Nameplate, Floats]:
    """The completed record, and its modelled output under a clear sky. The best days stand in for clear ones."""
    system, sun = readings.given.system, readings.sun
    recorded = tuple(one if one.arrays else replace(one, arrays=(Array(name=""),)) for one in meter.inverters)
    arrays = [array for inverter in recorded for array in inverter.arrays]
    known_kwp, unsized = sum(array.kwp or 0 for array in arrays), sum(not array.kwp for array in arrays)
    best, monthly = best_days(meter.kwh, usable, sun), meter.interval_days.min() > 1
    orientation = _orientation(readings, meter, arrays, usable & best[:, None])

    def with_size(kwp: float) -> tuple[tuple[Inverter, ...], Floats]:
        inverters = tuple(
            replace(one, arrays=tuple(_completed(array, kwp, orientation, system.latitude) for array in one.arrays))
            for one in recorded
        )
        return inverters, modelled_output(system, inverters, sun, clearsky_irradiance(sun), readings.sky.weather).kwh

    # The unsized arrays start from the peak, small enough that the inverter's limit does not hide how they scale.
    peak_kw = filled(quantile(meter.kwh[usable], _LIMITS.peak_quantile)) or 1.0
    each_kwp = max(peak_kw / CALIBRATION.peak_output - known_kwp, _LIMITS.min_unsized * peak_kw) / max(unsized, 1)
    inverters, clear = with_size(each_kwp)
    log_index = log_performance_index(meter.kwh, clear, usable)
    log_ratio = sound_level(log_index[best], log_index[brightest_days(meter.kwh, usable, sun)])
    log_ratio += _LIMITS.monthly_cloud * monthly
    if unsized and not meter.rated and np.isfinite(log_ratio):
        shown_kwp = (known_kwp + each_kwp * unsized) * np.exp(log_ratio)
        each_kwp = max((shown_kwp - known_kwp) / unsized, _LIMITS.min_unsized * each_kwp)
        inverters, clear = with_size(each_kwp)

    can_size = bool(best.sum() >= _LIMITS.days_to_size and not monthly)
    can_doubt = can_size and meter.rated and best.sum() >= _LIMITS.days_to_doubt
    correction = np.exp(log_ratio) if can_doubt and abs(log_ratio) > _LIMITS.doubtful_size else None
    inferred = _offers(meter.inverters, inverters, correction, can_size=can_size, can_orient=orientation is not None)
    kwp = rated_kwp(inverters) or known_kwp + each_kwp * unsized
    return Nameplate(inverters=inverters, kwp=float(kwp), inferred=tuple(inferred)), clear


def sound_level(best: Floats, brightest: Floats) -> float:
    """The log performance index that shows the size, from the best days' and from all fortnights' brightest.

    A fault can only lower output, so days far under a level that several others reached say nothing of the size.
    """
    known = np.sort(brightest[np.isfinite(brightest)])
    floor = known[-_LIMITS.days_at_top] - _LIMITS.fault_depth if len(known) >= _LIMITS.days_at_top else -np.inf
    sound = best[best > floor]
    return quantile(sound if len(sound) else known[known > floor], _LIMITS.best_day_quantile)


def _completed(array: Array, kwp: float, fitted: Orientation | None, latitude: float) -> Array:
    towards_equator = 180.0 if latitude >= 0 else 0.0
    tilt, azimuth = (fitted.tilt, fitted.azimuth) if fitted else (_LIMITS.usual_tilt, towards_equator)
    contradicted = fitted is not None and fitted.recorded_misfit > 0
    return replace(
        array,
        kwp=array.kwp or float(kwp),
        tilt=tilt if contradicted or array.tilt is None else array.tilt,
        azimuth=azimuth if contradicted or array.azimuth is None else array.azimuth,
    )


def _offers(
    recorded: Sequence[Inverter],
    completed: Sequence[Inverter],
    size_correction: float | None,
    *,
    can_size: bool,
    can_orient: bool,
) -> Iterator[InferredArray]:
    """What to suggest for each array that is installed now, as far as the readings could tell."""
    for before, after in zip(recorded, completed, strict=True):
        for old, new in zip(before.arrays, after.arrays, strict=False):
            corrected = old.kwp * size_correction if old.kwp and size_correction else None
            kwp = new.kwp if can_size and not old.kwp else corrected
            offer = InferredArray(
                inverter=before.name,
                array=old.name,
                kwp=None if kwp is None else round(float(kwp), 1),
                tilt=new.tilt if can_orient and new.tilt != old.tilt else None,
                azimuth=new.azimuth if can_orient and new.azimuth != old.azimuth else None,
            )
            if not (before.removed or old.removed) and (offer.kwp, offer.tilt, offer.azimuth) != (None, None, None):
                yield offer


def _orientation(readings: CleanReadings, meter: Meter, arrays: Sequence[Array], hours: Bools) -> Orientation | None:
    """Angles to use: for those that are missing, or in place of a single plane that the readings contradict."""
    planes = {(array.tilt, array.azimuth) for array in arrays}
    if len(planes) > 1 and not any(None in plane for plane in planes):
        return None
    tilt, azimuth = next(iter(planes)) if len(planes) == 1 else (None, None)
    sun, sky, hours = readings.sun, readings.sky, hours & meter.hourly
    needed = _LIMITS.min_irradiance_coverage * hours.sum()
    sources = (one for one in sky.irradiance.values() if np.isfinite(one.ghi[hours]).sum() > needed)
    irradiance = behind_horizon(readings.given.system, sun, next(sources, clearsky_irradiance(sun)))
    fitted = fit_orientation(meter.kwh, hours, sun, irradiance, sky.weather, tilt, azimuth)
    if fitted is None or tilt is None or azimuth is None:
        return fitted
    enough_days = hours.any(axis=1).sum() >= _LIMITS.days_to_doubt
    return fitted if enough_days and contradicts(fitted, tilt, azimuth) else None


def contradicts(fitted: Orientation, tilt: float, azimuth: float) -> bool:
    """Whether other angles than the recorded ones fit much better. Turning a flat array changes little."""
    turn = abs((fitted.azimuth - azimuth + 180) % 360 - 180) * np.sin(np.radians(max(tilt, fitted.tilt)))
    fits_better = fitted.misfit < _LIMITS.contradicting_misfit * fitted.recorded_misfit
    return bool(fits_better and max(turn, abs(fitted.tilt - tilt)) > _LIMITS.contradicting_angle)
