"""What a detector returns."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import StrEnum

from pvops.solar.series import Floats
from pvops.solar.weather import Basis
from pvops.text import Text

DATA_KINDS = ("data_gap", "data_quality")  # trouble with the data, not the plant


class Confidence(StrEnum):
    SUSPECTED = "suspected"
    LIKELY = "likely"
    CONFIRMED = "confirmed"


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
    lost_kwh: float | None = None  # None when it cannot be told
    cause: str = ""  # tells apart findings of one kind that may overlap on one component, such as "clock" and "stuck"
    loss: Floats | None = field(default=None, repr=False, compare=False)  # kWh lost in each hour of the grid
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
