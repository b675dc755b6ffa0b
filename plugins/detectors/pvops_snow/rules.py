"""Which days look covered, and which spells of them are snow. Plain arrays and numbers, with energy in kWh/kWp."""

from dataclasses import dataclass

import numpy as np

from pvops.solar.hourly import ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import EPSILON, filled, quantile
from pvops_snow.thresholds import DayThresholds, SpellThresholds


@dataclass(frozen=True, kw_only=True, eq=False)
class DailyYields:
    """One value for each day, summed over the hours that have readings."""

    measured: Floats
    bare: Floats  # what a bare roof would have given
    clearsky: Floats  # what level modules would have given under a clear sky
    lost: Floats  # the hours' shortfalls against the bare roof
    has_weather: Bools  # `bare` rests on weather, not on the season's mean
    has_sensor: Bools  # and that weather was measured on the site
    long_reading: Bools  # the day is part of a reading of several days

    @property
    def performance_index(self) -> Floats:
        return ratio(self.measured, self.bare)


@dataclass(frozen=True, kw_only=True, eq=False)
class DayStates:
    judged: Bools  # it had light enough to tell
    low: Bools  # output was as under snow
    high: Bools  # output was as from a bare roof
    blackout: Bools  # there was next to no output

    @property
    def covered(self) -> Bools:
        return self.judged & self.low

    @property
    def cleared(self) -> Bools:
        return self.judged & self.high


def classify_days(yields: DailyYields, modelled_snow: Bools, limits: DayThresholds) -> DayStates:
    """Two thresholds with a gap between, so that a spell neither starts nor ends on a middling day."""
    index, clearsky_index = yields.performance_index, ratio(yields.measured, yields.clearsky)
    weather, long_reading = yields.has_weather, yields.long_reading
    blackout = (clearsky_index < limits.blackout_index) & (yields.clearsky > limits.blackout_clearsky_yield)
    min_yield = np.where(yields.has_sensor, limits.min_yield_sensor, limits.min_yield_weather)
    # Partial cover counts where snow is known to lie, and in a reading that also holds bare days.
    covered_index = np.where(modelled_snow | long_reading, limits.cleared_index, limits.covered_index)
    return DayStates(
        judged=np.where(weather, yields.bare > min_yield, yields.clearsky > limits.min_clearsky_yield) | blackout,
        low=np.select(
            [weather, long_reading],
            [index < covered_index, index < limits.long_covered_index],
            clearsky_index < limits.covered_clearsky_index,
        ),
        high=np.select(
            [weather, long_reading],
            [index > limits.cleared_index, index > limits.long_cleared_index],
            clearsky_index > limits.cleared_clearsky_index,
        ),
        blackout=blackout,
    )


def spell_index(yields: DailyYields, states: DayStates, days: slice, limits: SpellThresholds) -> float:
    """The covered days' performance index over that of the days before, which a fault or shade may have lowered."""
    before = slice(max(0, days.start - limits.days_before), days.start)
    uncovered = (states.judged & ~states.low)[before]
    level = filled(quantile(yields.performance_index[before][uncovered]), 1)
    covered = states.covered[days]
    measured = yields.measured[days][covered] + limits.waking
    index = measured.sum() / max(yields.bare[days][covered].sum(), EPSILON)
    return float(index / min(max(level, limits.min_level_before), 1))


def mostly(flags: Bools) -> bool:
    return bool(2 * np.count_nonzero(flags) >= len(flags))


def beyond_error(index: float, covered_days: int, error: float, bias: float) -> bool:
    """Whether a spell is darker than the basis can err. The days' errors average out, but its `bias` does not."""
    return bool(covered_days and index < np.exp(-np.hypot(error / np.sqrt(covered_days), bias)))


def error_of(yields: DailyYields, days: slice, limits: SpellThresholds) -> float:
    """The most by which one of those days' bare output can be overstated, as a log ratio."""
    if mostly(yields.has_sensor[days]):
        return limits.sensor_error
    return limits.weather_error if mostly(yields.has_weather[days]) else limits.season_error


def would_have_melted(states: DayStates, mean_temp: Floats, days: slice, limits: SpellThresholds) -> bool:
    """Whether light came through on more mild days than thin snow survives. Such a loss is a fault."""
    melting = states.judged & ~states.blackout & (mean_temp > limits.thaw)
    return bool(melting[days].sum() > limits.max_melting_days)
