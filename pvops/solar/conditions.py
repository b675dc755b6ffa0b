"""What bears on a day's performance, apart from faults."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pvops.solar.series import Bools, Floats, Ints
from pvops.solar.stats import frozen
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops.solar.thresholds.cleaning import CLEANING


@dataclass(frozen=True, eq=False)
class DailyConditions:
    """One value for each day."""

    season: Floats  # radians since the June solstice
    noon_elevation: Floats  # degrees
    clearsky_index: Floats  # the day's light over a clear day's
    snowy: Bools  # snow may lie on the modules
    epoch: Ints  # counts up at each change of equipment
    interval_days: Floats  # the length of the day's readings: 1/24 for hourly ones, about 30 for monthly

    @property
    def hourly(self) -> Bools:
        """The days whose readings are fine enough to show their shape."""
        return self.interval_days < CLEANING.hourly_interval

    @cached_property
    def low_sun(self) -> Floats:
        """A weight near 1 when the sun barely rises, and shade and reflection rule; near 0 above 30° at noon."""
        return frozen(np.exp(-np.maximum(self.noon_elevation, 0) / CALIBRATION.baseline.low_sun_scale))
