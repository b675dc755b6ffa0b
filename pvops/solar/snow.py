"""When snow can lie on the modules."""

import numpy as np

from pvops.solar.hourly import count, daily, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, recent
from pvops.solar.thresholds.cleaning import CLEANING
from pvops.solar.weather import Weather

_LIMITS = CLEANING.snow


def snow_possible(weather: Weather) -> Bools:
    """For each day, by the best data there are: snow depth and snowfall, then temperature, then the season."""
    mean, usual = ratio(daily(weather.temp_air), count(np.isfinite(weather.temp_air))), weather.usual_temp[:, 0]
    frost = count(weather.temp_air <= _LIMITS.frost) > 0
    snowed = frost & (mean < _LIMITS.max_mean)
    by_temperature = unmelted(snowed, mean) | recent(snowed, 1)
    without_snow_data = np.where(np.isnan(mean), usual < _LIMITS.season, by_temperature)

    has_snowfall, has_depth = (np.isfinite(hours).any(axis=1) for hours in (weather.snowfall, weather.snow_depth))
    fell, lies = daily(weather.snowfall) >= _LIMITS.min_snowfall, count(weather.snow_depth >= _LIMITS.min_depth) > 0
    until_melted = unmelted(fell, np.where(np.isnan(mean), usual, mean))
    by_snowfall = np.where(has_depth, recent(fell, _LIMITS.after_snowfall), until_melted)
    return np.where(has_snowfall | has_depth, by_snowfall | recent(lies, _LIMITS.after_depth), without_snow_data)


def unmelted(snowed: Bools, mean_temp: Floats) -> Bools:
    """A degree-day model: the days from each `snowed` until enough warmth has passed."""
    warmth = np.cumsum(filled(mean_temp - _LIMITS.frost).clip(min=0))
    at_last_snow = np.maximum.accumulate(np.where(snowed, warmth, -np.inf))
    return warmth - at_last_snow < _LIMITS.melting


def may_fall(weather: Weather) -> Bools:
    """The hours in which snow fell, or that are not known to have been too warm for it."""
    return (weather.snowfall > 0) | ~(weather.temp_air > _LIMITS.frost)


def may_lie(fell: Bools, bare: Bools) -> Bools:
    """The hours before which snow may have fallen since the modules were last seen bare."""
    hours = np.arange(fell.size)
    last_fell, last_bare = (np.maximum.accumulate(np.where(flags.ravel(), hours, -1)) for flags in (fell, bare))
    return (last_fell >= last_bare).reshape(fell.shape)


def thawed(weather: Weather, snowy: Bools, fell: int) -> Bools:
    """The days by which snow that `fell` on that day is gone. Without weather, the usual warmth must have melted it."""
    usual = weather.usual_temp[:, 0]
    unknown = np.isnan(weather.temp_air[:, 12]) & np.isnan(weather.snowfall[:, 12])
    return ~snowy | (unknown & ~unmelted((usual < _LIMITS.frost) | (np.arange(len(usual)) == fell), usual))
