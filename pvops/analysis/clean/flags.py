"""Turns what `pvops.solar.quality` finds into quality flags."""

import numpy as np

from pvops.sdk import QualityFlag
from pvops.solar import quality
from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import HOUR, Ints, Series
from pvops.solar.stats import runs


def without_bad_values(
    series: Series, times: HourlyIndex, max_rate: float | None, prefix: str = ""
) -> tuple[Series, list[QualityFlag]]:
    """The series without stuck values and spikes, and a flag on the hours of each run of them."""
    kept, flags = np.ones(len(series), dtype=bool), []
    for cause, bad in (("stuck", quality.stuck(series)), ("spike", quality.spikes(series, max_rate))):
        bad &= kept & (series.end > times.origin) & (series.start < times.end)
        kept &= ~bad
        for first, last in runs(bad):
            start = max(0, int(series.start[first] - times.origin) // HOUR)
            end = min(times.days * 24, -(int(times.origin - series.end[last - 1]) // HOUR))
            flags.append(
                QualityFlag(cause=prefix + cause, component=series.component, first=start, last=end, size=last - first)
            )
    return (series if kept.all() else series[kept]), flags


def clock_flags(hours_late: Ints, component: str | None, cause: str) -> list[QualityFlag]:
    """One for each run of days on which the clock was wrong."""
    return [
        QualityFlag(cause=cause, component=component, first=a * 24, last=b * 24, size=float(np.median(hours_late[a:b])))
        for a, b in runs(hours_late != 0)
    ]
