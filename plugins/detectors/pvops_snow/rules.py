"""Which days look covered, and which spells of them are snow. Plain arrays and numbers, with energy in kWh/kWp."""

from dataclasses import dataclass

import numpy as np

from pvops.solar.hourly import ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import EPSILON, filled, quantile
from pvops_snow.thresholds import DayThresholds, SnowThresholds, SpellThresholds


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
    """A spell's performance index over that of the days before, which a fault or winter shade may have lowered."""
    before = slice(max(0, days.start - limits.days_before), days.start)
    uncovered = (states.judged & ~states.low)[before]
    level = filled(quantile(yields.performance_index[before][uncovered]), 1)
    index = yields.measured[days].sum() / max(yields.bare[days].sum(), EPSILON)
    return float(index / min(max(level, limits.min_level_before), 1))


def mostly(flags: Bools) -> bool:
    return bool(2 * np.count_nonzero(flags) >= len(flags))


def is_snow_by_sensor(index: float, covered_days: int, lost: float, limits: SnowThresholds, *, recorded: bool) -> bool:
    """A deep loss is snow. A shallow one must be large, and last or come with a record of snow."""
    lasts_or_recorded = covered_days >= limits.spell.sensor_min_days or recorded
    is_large = lost > limits.spell.sensor_min_loss * limits.min_loss
    return index < limits.spell.sensor_max_index or (lasts_or_recorded and is_large)


def is_snow_by_weather(index: float, covered_days: int, limits: SpellThresholds) -> bool:
    """One dull day may be the weather data's error, so the shorter a spell is, the deeper it must be."""
    return index < limits.max_index_by_days[min(covered_days, len(limits.max_index_by_days)) - 1]


def is_snow_by_clear_sky(covered_days: int, clearsky_yield: float, limits: SpellThresholds, *, blackout: bool) -> bool:
    """Without weather, a spell must be darker for longer than cloud can be."""
    if covered_days >= limits.clearsky_days:
        return True
    if blackout:
        return clearsky_yield > limits.blackout_clearsky_yield
    return covered_days >= limits.clearsky_min_days and clearsky_yield > limits.clearsky_yield
