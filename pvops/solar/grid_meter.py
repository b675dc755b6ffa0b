"""Estimates production from a grid meter, which sees only production less consumption."""

from dataclasses import dataclass

import numpy as np

from pvops.solar.series import Floats
from pvops.solar.stats import filled, quantile, quantile_down, rolling
from pvops.solar.sun import Sun
from pvops.solar.thresholds.cleaning import CLEANING

_LIMITS = CLEANING.grid_meter
_WATT_HOUR = 0.001  # kWh


@dataclass(frozen=True, eq=False)
class GridMeter:
    """kWh in each hour, as arrays of days × 24."""

    exported: Floats
    imported: Floats  # NaN where not known
    load: Floats  # consumption: measured where it is, else the base load of the days around

    @property
    def production(self) -> Floats:
        """Export + load − import. Where import is not known, an hour without export is taken to have none."""
        imported = np.where(np.isnan(self.imported), np.where(self.exported > 0, 0, self.load), self.imported)
        return (self.exported + self.load - imported).clip(min=0)


def read_grid_meter(exported: Floats, imported: Floats, consumed: Floats, sun: Sun, kwp: float | None) -> GridMeter:
    base = base_load(imported, sun.clearsky_ghi)
    if kwp and (peak := exported >= quantile(exported, _LIMITS.peak_quantile)).any():
        # Heating makes nights heavier than days. Export and load together cannot exceed what the modules give.
        room = _LIMITS.max_output * kwp - quantile(exported[peak])
        base = base * np.clip(room / max(quantile(base[peak.any(axis=1)]), _WATT_HOUR), _LIMITS.min_day_load, 1)
    guess = np.where(sun.clearsky_ghi > _LIMITS.dark, base[:, None], filled(imported))
    return GridMeter(exported, imported, np.where(np.isnan(consumed), guess, consumed))


def base_load(imported: Floats, clearsky_ghi: Floats) -> Floats:
    """Each day's base load in kW: a low quantile of import in the dark, which follows a holiday but not a car."""
    darkest = np.sort(clearsky_ghi, axis=1)[:, _LIMITS.darkest_hours - 1, None]
    dark = clearsky_ghi <= np.maximum(darkest, _LIMITS.dark)
    nightly = quantile_down(np.where(dark, imported, np.nan).T, _LIMITS.night_quantile)
    base = np.minimum(nightly, rolling(nightly, _LIMITS.nights, _LIMITS.nights_quantile))
    known = np.flatnonzero(np.isfinite(base))
    return np.interp(np.arange(len(base)), known, base[known]) if len(known) else np.full(len(base), _LIMITS.usual_load)
