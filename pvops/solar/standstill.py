"""Which hours stand still, and how much of a standstill snow explains. Hourly arrays are days × 24, in kW/kWp."""

import numpy as np

from pvops.solar.hourly import daily, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import Span
from pvops.solar.sun import Sun
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops.solar.thresholds.standstill import STANDSTILL as _LIMITS
from pvops.solar.weather import usual_temp


def stopped_and_running(measured: Floats, healthy: Floats, hourly: Bools) -> tuple[Bools, Bools]:
    """The hours with light and next to no output, and those with real output. A dark or missing hour is neither."""
    # A long reading is spread over its hours, so only its whole can be nothing.
    by_day = ratio(daily(measured), daily(healthy, np.isfinite(measured)))[:, None]
    share = np.where(hourly[:, None], ratio(measured, healthy), np.where(np.isnan(measured), np.nan, by_day))
    nothing = np.where(hourly[:, None], CALIBRATION.standstill, 0)
    stopped = ((measured <= nothing) | (share <= _LIMITS.stopped)) & (healthy > _LIMITS.min_light)
    # A stray count at night is no output either, so it is weighed against the least light that wakes an inverter.
    real = (share > _LIMITS.running) | (hourly[:, None] & np.isnan(share) & (measured > _LIMITS.min_light))
    return stopped, real & (measured > nothing)


def begins_in_sun(first: int, measured: Floats, healthy: Floats, *, light_seen: bool) -> bool:
    """Whether output fell from strong to nothing by hour `first` while the light held. Snow comes with a dark sky.

    Unless the light was seen on the site, only a sudden fall shows that.
    """
    hours = slice(max(first - (first % 24 if light_seen else _LIMITS.onset_hours), 0), first + 1)
    strong = np.flatnonzero(measured.ravel()[hours] > _LIMITS.strong)
    return bool(len(strong) and (healthy.ravel()[hours][strong[-1] + 1 :] > _LIMITS.strong).all())


def looks_bare(measured: Floats, healthy: Floats) -> Bools:
    """The hours whose output shows that no snow lies on the modules."""
    return (measured > _LIMITS.bare * healthy) & (measured > _LIMITS.good_output)


def dim_days(measured: Floats, healthy: Floats) -> Bools:
    """The days with a little output for hours, as under falling or thin snow. An inverter gives all or nothing."""
    giving = measured > 0
    for_hours = daily(healthy, giving) > _LIMITS.dim_for * daily(healthy)
    return for_hours & (daily(measured) < _LIMITS.dim * daily(healthy, giving))


def wintry(sun: Sun) -> Bools:
    """Without weather: the days on which snow is likelier than a stop. The harder a winter, the longer that lasts."""
    coldest = usual_temp(sun.latitude, np.linspace(0, 2 * np.pi, 360)).min()
    return (sun.noon_elevation < _LIMITS.winter_sun) | (usual_temp(sun.latitude, sun.times.season) + coldest < 0)


def outlasted_thaw(days: Span, thawed: Bools) -> int | None:
    """The day of the thaw, if a standstill goes on after it. One that ends with the thaw may have been snow."""
    first, last = days
    thaw = first + int(np.argmax(np.append(thawed[first:last], True)))
    return thaw if last - thaw > _LIMITS.thaw_days else None
