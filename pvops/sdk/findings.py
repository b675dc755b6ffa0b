"""What a detector returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Self

import numpy as np

from pvops.solar.series import Floats
from pvops.solar.stats import filled
from pvops.solar.weather import Basis
from pvops.text import Text

DATA_KINDS = ("data_gap", "data_quality")  # trouble with the data, not the plant


class Confidence(StrEnum):
    SUSPECTED = "suspected"
    LIKELY = "likely"
    CONFIRMED = "confirmed"


@dataclass(frozen=True, eq=False)
class Loss:
    """The kWh lost in each of a run of hours, which begins `first` hours into `SystemData.times`."""

    first: int
    kwh: Floats

    @classmethod
    def within(cls, hours: Floats, first: int = 0, last: int | None = None) -> Self:
        """From an array of days × 24: its known values from hour `first` and before `last`."""
        return cls(first, filled(hours.ravel()[first:last]))

    @classmethod
    def joined(cls, losses: Sequence[Self]) -> Self:
        first = min(one.first for one in losses)
        kwh = np.zeros(max(one.last for one in losses) - first)
        for one in losses:
            kwh[one.first - first : one.last - first] += one.kwh
        return cls(first, kwh)

    @property
    def last(self) -> int:
        return self.first + len(self.kwh)

    @property
    def total(self) -> float:
        return float(self.kwh.sum())


@dataclass(frozen=True, kw_only=True)
class Finding:
    """What is wrong, where, since when, how sure, and what it has cost."""

    kind: str  # outage, snow, hot_spot, degradation, ...; a plugin may add its own
    component: str | None  # INVERTER, INVERTER/INPUT, or None for the whole system
    start: datetime
    end: datetime | None  # exclusive; None while it lasts
    confidence: Confidence
    basis: Basis
    summary: Text
    advice: Text
    lost_kwh: float | None = None  # the total of `loss` unless given; None when it cannot be told
    cause: str = ""  # tells apart findings of one kind that may overlap on one component, such as "clock" and "stuck"
    danger: bool = False  # this one can arc, burn or shock, and is treated as those of a dangerous kind are
    loss: Loss | None = field(default=None, repr=False, compare=False)  # so that later detectors do not count it again
    stands_for: tuple[tuple[str | None, str], ...] = ()  # component and cause of those it takes in; it keeps their id
    plugin: str = ""  # set by the analysis

    @property
    def period(self) -> Text:
        """Its days, as part of a sentence."""
        since = self.start.date()
        if self.end is None:
            return Text("since {since}", since=since)
        until = (self.end - timedelta(seconds=1)).date()
        return (
            Text("from {since} to {until}", since=since, until=until) if until > since else Text("on {day}", day=since)
        )


@dataclass(frozen=True, kw_only=True)
class Degradation:
    """Change in output, in per cent a year, with its 95 % interval. A loss is negative."""

    pct_per_year: float
    low: float
    high: float
