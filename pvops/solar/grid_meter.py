"""Estimates production from a grid meter, which sees only production less consumption."""

from dataclasses import dataclass

import numpy as np

from pvops.solar.series import Floats
from pvops.solar.stats import filled, quantile, quantile_down, rolling
from pvops.solar.sun import Sun

MOST_PER_KWP = 0.85  # kW in the best hours
USUAL_LOAD = 0.6  # kW in a home's daytime, where import is not known


@dataclass(frozen=True, eq=False)
class GridMeter:
    """kWh in each hour, as arrays of days × 24."""

    exported: Floats
    imported: Floats  # NaN where not known
    load: Floats  # consumption: measured where it is, else the base load of the days around

    @property
    def production(self) -> Floats:
        return (self.exported + self.load - np.where(np.isnan(self.imported), self._unseen, self.imported)).clip(min=0)

    @property
    def _unseen(self) -> Floats:
        return np.where(self.exported > 0, 0, self.load)


def read_grid_meter(exported: Floats, imported: Floats, consumed: Floats, sun: Sun, kwp: float | None) -> GridMeter:
    # The low end of the dark hours' import follows a holiday down, but does not follow a charging car up.
    dark = sun.ghi <= np.maximum(np.sort(sun.ghi, axis=1)[:, 5:6], 20)
    nightly = quantile_down(np.where(dark, imported, np.nan).T, 0.15)
    base = np.minimum(nightly, rolling(nightly, 15, 0.3))
    known = np.flatnonzero(np.isfinite(base))
    base = np.interp(np.arange(len(base)), known, base[known]) if len(known) else np.full(len(base), USUAL_LOAD)
    if kwp and (top := exported >= quantile(exported, 0.995)).any():
        # Heating makes nights heavier than days. Export and load together cannot exceed what the modules give.
        room = MOST_PER_KWP * kwp - quantile(exported[top])
        base = base * np.clip(room / max(quantile(base[top.any(axis=1)]), 1e-3), 0.3, 1)
    guess = np.where(sun.ghi > 20, base[:, None], filled(imported))
    return GridMeter(exported, imported, np.where(np.isnan(consumed), guess, consumed))
