"""Fills in sizes and angles that the record lacks, and questions those that the readings contradict."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from pvops.analysis.calibration import InferredArray, Nameplate
from pvops.analysis.clean import CleanReadings
from pvops.analysis.clean.meters import Meter, rated_kwp
from pvops.analysis.doubts import doubt_about
from pvops.solar.comparison import log_performance_index
from pvops.solar.geometry import Orientation, best_days, brightest_days, fit_layout, fit_orientation
from pvops.solar.modelled import behind_horizon, modelled_output
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, quantile
from pvops.solar.system import Array, Inverter, Tracking
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops.solar.weather import clearsky_irradiance

_LIMITS = CALIBRATION.nameplate
_GEOMETRY = ("tilt", "azimuth", "bifaciality", "tracking", "ground_coverage")  # what of an array can be fitted


@dataclass(frozen=True)
class _Fitted:
    geometry: Array
    overrules: bool  # it takes the record's place, and does not only fill it in
    doubt: str | None


def fit_nameplate(readings: CleanReadings, meter: Meter, usable: Bools) -> tuple[Nameplate, Floats]:
    """The completed record, and its modelled output under a clear sky. The best days stand in for clear ones."""
    system, sun = readings.given.system, readings.sun
    recorded = tuple(one if one.arrays else replace(one, arrays=(Array(name=""),)) for one in meter.inverters)
    arrays = [array for inverter in recorded for array in inverter.arrays]
    known_kwp, unsized = sum(array.kwp or 0 for array in arrays), sum(not array.kwp for array in arrays)
    best, monthly = best_days(meter.kwh, usable, sun), meter.interval_days.min() > 1
    fitted = _fit_geometry(readings, meter, arrays, usable, best)

    def with_size(kwp: float) -> tuple[tuple[Inverter, ...], Floats]:
        inverters = tuple(
            replace(one, arrays=tuple(_completed(array, kwp, fitted, system.latitude) for array in one.arrays))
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
    inferred = _offers(meter.inverters, inverters, correction, fitted, can_size=can_size)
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


def _completed(array: Array, kwp: float, fitted: _Fitted | None, latitude: float) -> Array:
    array = replace(array, kwp=array.kwp or float(kwp))
    if fitted and fitted.overrules:
        return replace(array, **{name: getattr(fitted.geometry, name) for name in _GEOMETRY})
    tilt, azimuth = _LIMITS.usual_tilt, 180.0 if latitude >= 0 else 0.0
    if array.tracking is not Tracking.FIXED:
        tilt = 0.0
    elif fitted:
        tilt, azimuth = fitted.geometry.tilt or 0, fitted.geometry.azimuth or 0
    return replace(
        array,
        tilt=tilt if array.tilt is None else array.tilt,
        azimuth=azimuth if array.azimuth is None else array.azimuth,
    )


def _offers(
    recorded: Sequence[Inverter],
    completed: Sequence[Inverter],
    size_correction: float | None,
    fitted: _Fitted | None,
    *,
    can_size: bool,
) -> Iterator[InferredArray]:
    """What to suggest for each array that is installed now, as far as the readings could tell."""
    for before, after in zip(recorded, completed, strict=True):
        for old, new in zip(before.arrays, after.arrays, strict=False):
            corrected = old.kwp * size_correction if old.kwp and size_correction else None
            kwp = new.kwp if can_size and not old.kwp else corrected
            changed = {name: getattr(new, name) for name in _GEOMETRY if getattr(new, name) != getattr(old, name)}
            changed = changed if fitted and old.tracking is Tracking.FIXED else {}
            doubt = fitted.doubt if fitted and (changed or fitted.overrules) else None
            if doubt == "two_faces":
                changed = {}  # it is modelled as flat, which is nothing to put on record
            offer = InferredArray(
                inverter=before.name,
                array=old.name,
                kwp=None if kwp is None else round(float(kwp), 1),
                doubt=doubt or ("smaller" if corrected and corrected < (old.kwp or 0) else None),
                **{"tilt": None, "azimuth": None, **changed},
            )
            if (offer.values or doubt) and not (before.removed or old.removed):
                yield offer


def _fit_geometry(
    readings: CleanReadings, meter: Meter, arrays: Sequence[Array], usable: Bools, best: Bools
) -> _Fitted | None:
    """For the angles that are missing, or in place of a single plain geometry that the readings contradict.

    Trackers and bifacial modules on record are believed, so that a tracker that is stuck cannot pass for a fixed array.
    """
    geometries = {array.geometry for array in arrays}
    is_complete = all(None not in (one.tilt, one.azimuth) for one in geometries)
    record = next(iter(geometries)) if len(geometries) == 1 else Array(name="")
    is_questioned = len(geometries) == 1 and record.is_plain
    if (is_complete and not is_questioned) or record.tracking is not Tracking.FIXED:
        return None
    system, sun, sky, usable = readings.given.system, readings.sun, readings.sky, usable & meter.hourly
    hours = usable & best[:, None]
    needed = _LIMITS.min_irradiance_coverage * hours.sum()
    sources = (one for one in sky.irradiance.values() if np.isfinite(one.ghi[hours]).sum() > needed)
    skies = [behind_horizon(system, sun, one) for one in (*islice(sources, 1), clearsky_irradiance(sun))]
    plane = fit_orientation(
        meter.kwh, hours, sun, skies[0], sky.weather, record.tilt, record.azimuth, record.bifaciality
    )
    if plane is None:
        return None
    can_doubt = is_questioned and hours.any(axis=1).sum() >= _LIMITS.days_to_doubt
    may_be_other = can_doubt and plane.misfit > CALIBRATION.orientation.good_misfit and not readings.grid_meter
    # A weather service can misjudge the beam on the very days that show a layout, so the clear sky is tried too.
    layouts = (fit_layout(meter.kwh, usable, sun, one, sky.weather) for one in skies if may_be_other)
    if layout := min(filter(None, layouts), key=lambda one: one.misfit, default=None):
        if layout.geometry:
            return _Fitted(layout.geometry, overrules=True, doubt=doubt_about(layout.geometry, layout.misfit, system))
        return _Fitted(replace(record, tilt=0, azimuth=180), overrules=True, doubt="two_faces")
    if is_complete and not (can_doubt and contradicts(plane, record.tilt or 0, record.azimuth or 0)):
        return None
    geometry = replace(record, tilt=plane.tilt, azimuth=plane.azimuth)
    return _Fitted(geometry, overrules=is_complete, doubt=doubt_about(geometry, plane.misfit, system))


def contradicts(fitted: Orientation, tilt: float, azimuth: float) -> bool:
    """Whether other angles than the recorded ones fit much better. Turning a flat array changes little."""
    turn = abs((fitted.azimuth - azimuth + 180) % 360 - 180) * np.sin(np.radians(max(tilt, fitted.tilt)))
    fits_better = fitted.misfit < _LIMITS.contradicting_misfit * fitted.recorded_misfit
    return bool(fits_better and max(turn, abs(fitted.tilt - tilt)) > _LIMITS.contradicting_angle)
