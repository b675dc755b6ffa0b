"""Records of snow: its depth on the ground, and its cover on the modules by pvlib's `snow.coverage_nrel`."""

from functools import cached_property

import numpy as np

from pvops.sdk import SystemData
from pvops.solar.series import Floats
from pvops.solar.stats import filled, recent
from pvops_snow.thresholds import CoverageThresholds


def modelled_coverage(
    snowfall: Floats, poa_global: Floats, temp_air: Floats, tilt: float, limits: CoverageThresholds
) -> Floats:
    """The greatest share of the modules under snow on each day. From days × 24 in cm, W/m² and °C."""
    import pandas as pd  # slow to import, and every command loads this plugin
    from pvlib import snow

    step = limits.step_hours
    times = pd.date_range("2000", periods=snowfall.size // step, freq=f"{step}h")
    by_step = (
        pd.Series(filled(hours).reshape(-1, step).mean(axis=1), times)
        for hours in (snowfall * step, poa_global, temp_air)
    )
    coverage = snow.coverage_nrel(*by_step, tilt, threshold_snowfall=limits.min_snowfall)
    return coverage.to_numpy().reshape(-1, 24 // step).max(axis=1)


class SnowRecord:
    """One system's. The model is slow and most spells are plain without it, so it runs only when asked."""

    def __init__(self, data: SystemData, limits: CoverageThresholds) -> None:
        self._data, self._limits = data, limits

    @cached_property
    def coverage(self) -> Floats:
        """For each day, on the first subsystem's flattest array. NaN where snowfall is not known."""
        weather, subsystem = self._data.weather, self._data.subsystems[0]
        known = np.isfinite(weather.snowfall).any(axis=1)
        coverage = np.where(known, 0.0, np.nan)
        if known.any():
            days = recent(subsystem.conditions.snowy, 1)
            poa_global = 1000 * subsystem.healthy[days] / subsystem.kwp
            tilt = min(array.steepest_tilt for array in subsystem.arrays)
            coverage[days] += modelled_coverage(
                weather.snowfall[days], poa_global, weather.temp_or_usual[days], tilt, self._limits
            )
        return coverage

    def shows_snow(self, days: slice) -> bool:
        if (self._data.weather.snow_depth[days] >= self._limits.min_depth).any():
            return True
        return bool((self.coverage[max(0, days.start - self._limits.days_before) : days.stop] > 0).any())
