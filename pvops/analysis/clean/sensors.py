"""Checks an irradiance sensor against the clear sky, a second source and the modules themselves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pvops.analysis.calibration import SensorDrift
from pvops.analysis.clean.flags import clock_flags
from pvops.sdk import QualityFlag
from pvops.solar import quality
from pvops.solar.baseline import days_in
from pvops.solar.baseline_fit import baseline_of, year_on_year_change
from pvops.solar.comparison import log_performance_index
from pvops.solar.conditions import DailyConditions
from pvops.solar.envelope import clear_shaped
from pvops.solar.hourly import daily, ratio
from pvops.solar.modelled import array_irradiance
from pvops.solar.series import HOUR, YEAR, Bools, Floats, Quantity, Series
from pvops.solar.stats import quantile, runs
from pvops.solar.sun import Sun
from pvops.solar.system import System
from pvops.solar.thresholds.cleaning import CLEANING
from pvops.solar.weather import Irradiance, clearsky_irradiance, hourly_weather

_LIMITS = CLEANING.sensor


@dataclass(frozen=True, eq=False)
class CheckedSensor:
    irradiance: Floats  # W/m², on time and without drift; NaN on the days when the sensor failed
    quality_flags: list[QualityFlag]
    drift: SensorDrift | None


def checked_sensor(
    series: Series,
    system: System,
    sun: Sun,
    second_source: Irradiance | None,
    snowy: Bools,
    known_drift: Sequence[SensorDrift] | None,
) -> CheckedSensor:
    quantity, times = series.quantity, sun.times
    sensed, flags = _on_time(series, sun)
    clear, known = _in_sensor_plane(clearsky_irradiance(sun), quantity, system, sun), np.isfinite(sensed)
    clearsky_index, bright = ratio(daily(sensed), daily(clear, known)), daily(clear, known) > _LIMITS.min_clearsky

    # Days that no sky can give.
    too_high = (clearsky_index > _LIMITS.max_clearsky_index) & (quantity is Quantity.GHI)
    failed = bright & ((clearsky_index < _LIMITS.min_clearsky_index) | too_high)
    is_clear = clear_shaped(sensed, clear, known) & (clearsky_index > _LIMITS.clear_index)
    is_clear &= sun.noon_elevation > _LIMITS.min_noon
    log_index = against_clear = np.where(is_clear, log_performance_index(sensed, clear, known), np.nan)
    if second_source:
        second = _in_sensor_plane(second_source, quantity, system, sun)
        log_index = log_performance_index(sensed, second, known)
        sunny_elsewhere = ratio(daily(second), daily(clear)) > _LIMITS.second_index
        failed |= bright & snowy & sunny_elsewhere & (log_index < _LIMITS.under_snow)
    log_index, against_clear = (np.where(failed, np.nan, one) for one in (log_index, against_clear))

    # Lasting steps, and a steady drift.
    drift = next((one for one in known_drift or () if one.quantity is quantity), None)
    if np.isfinite(log_index).sum() >= _LIMITS.min_days:
        sigma = _LIMITS.sigma_second if second_source else _LIMITS.sigma_clearsky
        failed |= _shifted_days(log_index, sigma, sun, clearsky_index, snowy)
        # Never against the second source, whose own error from year to year is as large as a drift.
        if known_drift is None and abs(change := year_on_year_change(against_clear, snowy)) > _LIMITS.max_drift:
            drift = SensorDrift(quantity=quantity, per_year=change, since=times.first_day)
    if drift:
        years = (np.arange(times.days) - times.day_of(drift.since)) / YEAR
        sensed = sensed * np.exp(-drift.per_year * years)[:, None]
        first, size = int(np.argmax(np.isfinite(log_index))) * 24, 100 * drift.per_year
        flags.append(QualityFlag(cause="sensor_drift", component=None, first=first, last=times.days * 24, size=size))
    return CheckedSensor(np.where(failed[:, None] & sun.up, np.nan, sensed), flags + failure_flags(failed), drift)


def blind_days(measured: Floats, modelled: Floats, noon_elevation: Floats, scale: float = 0) -> Bools:
    """The days when the modules gave far more than `modelled` from the sensor: it was covered or failing.

    `scale` is what they give of the model under a clear sky. It keeps a long fault from making health look like more.
    """
    log_index, kwh = log_performance_index(measured, modelled, np.isfinite(measured)), daily(measured)
    healthy = quantile(np.where(noon_elevation > _LIMITS.min_noon, log_index, np.nan), _LIMITS.healthy_quantile)
    producing = kwh > _LIMITS.min_output * quantile(kwh, _LIMITS.good_day_quantile)
    blind = producing & (log_index - np.log(np.fmax(np.exp(healthy), scale)) > _LIMITS.blind_excess)
    return blind & (blind.sum() <= _LIMITS.max_blind * np.isfinite(log_index).sum())


def without_days(irradiance: Irradiance, days: Bools, sun: Sun) -> Irradiance:
    kept = np.where(days[:, None] & sun.up, np.nan, 1)
    poa_global = None if irradiance.poa_global is None else irradiance.poa_global * kept
    return Irradiance(irradiance.ghi * kept, irradiance.dni * kept, irradiance.dhi * kept, poa_global)


def failure_flags(failed: Bools) -> list[QualityFlag]:
    return [
        QualityFlag(cause="sensor_off", component=None, first=first * 24, last=last * 24, size=failed[first:last].sum())
        for first, last in runs(failed, bridge=_LIMITS.bridge_days)
    ]


def _on_time(series: Series, sun: Sun) -> tuple[Floats, list[QualityFlag]]:
    if np.median(series.end - series.start) > HOUR:  # too coarse to show a wrong clock
        return hourly_weather(sun, [series])[series.quantity], []
    stamped = sun.times.mean(series)
    hours_late = quality.clock_shifts(stamped, sun)
    sensed = np.where(sun.up, quality.shifted(stamped, hours_late).clip(min=0), 0)
    return sensed, clock_flags(hours_late, None, "sensor_clock")


def _in_sensor_plane(irradiance: Irradiance, quantity: Quantity, system: System, sun: Sun) -> Floats:
    """An in-plane sensor is taken to lie as the first array does."""
    array = next((array for inverter in system.inverters for array in inverter.arrays), None)
    if quantity is Quantity.GHI or not array or array.tilt is None or array.azimuth is None:
        return irradiance.ghi
    poa_global, _ = array_irradiance(array, sun, irradiance, sun.up)
    return sun.with_nights(poa_global)


def _shifted_days(log_index: Floats, sigma: float, sun: Sun, clearsky_index: Floats, snowy: Bools) -> Bools:
    """The days in a level shift, up or down, from the sensor's own baseline."""
    days = sun.times.days
    one_epoch, whole_days = np.zeros(days, dtype=np.int64), np.ones(days)
    conditions = DailyConditions(sun.times.season, sun.noon_elevation, clearsky_index, snowy, one_epoch, whole_days)
    baseline = baseline_of(log_index, conditions, min_detectable_loss=_LIMITS.min_change, prior_sigma=sigma)
    return days_in(baseline.drops() + baseline.rises(), days)
