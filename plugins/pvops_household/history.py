"""What an existing system has really made and cost, in each month of its life so far."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pvops.sdk import Records, measured
from pvops.solar.series import Floats
from pvops_household.timeline import Timeline


@dataclass(frozen=True, eq=False)
class History:
    kwh: Floats
    unread: Floats  # the share of the month for which `kwh` has nothing
    worth: Floats  # of a kWh; NaN where the records do not tell
    upkeep: Floats
    inverters: Floats
    installed: list[int]  # the month in which each of today's inverters was put in

    @classmethod
    def of(cls, timeline: Timeline, records: Records | None) -> Self:
        kwh, upkeep, inverters = np.zeros((3, timeline.months))
        unread, worth = np.ones(timeline.months), np.full(timeline.months, np.nan)
        if records is None:
            return cls(kwh, unread, worth, upkeep, inverters, [0])
        if hours := records.hours:
            first = np.datetime64(timeline.start, "M")
            month = (hours.grid.dates.astype("datetime64[M]") - first).astype(int)
            days = measured.completed(hours).sum(axis=1)
            read = (
                np.isfinite(days) & np.isfinite(hours.production).any(axis=1) & (month >= 0) & (month < timeline.past)
            )
            np.add.at(kwh, month[read], days[read])
            lengths = np.diff((first + np.arange(timeline.months + 1)).astype("datetime64[D]")).astype(int)
            counted = np.bincount(month[read], minlength=timeline.months)
            counted[0] += timeline.start.day - 1  # it made nothing before its first day
            unread = (1 - counted / lengths).clip(min=0)
        if records.kwh_worth is not None:
            worth[: timeline.past] = records.kwh_worth
        for cost in records.costs:
            if (paid := max(0, timeline.index(cost.day))) < timeline.months:
                (inverters if cost.kind == "inverter" else upkeep)[paid] += cost.amount
        in_use = [one.installed or timeline.start for one in records.system.inverters if one.removed is None]
        return cls(kwh, unread, worth, upkeep, inverters, [max(0, timeline.index(day)) for day in in_use] or [0])
