"""What an analysis takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from pvops.solar.inspections import Inspection
from pvops.solar.series import Quantity, Series
from pvops.solar.system import System


@dataclass(frozen=True, kw_only=True, eq=False)
class AnalysisInput:
    """All that is known about one system: its record, readings, weather and inspections."""

    system: System
    series: Sequence[Series]  # its readings, and weather measured on the site
    service_weather: Sequence[Series] = ()
    neighbours: Series | None = None  # the median of nearby systems' `Analysis.sky`
    nearby_losses: Sequence[Sequence[date]] = ()  # for each nearby roof, the days when unexplained losses began
    prices: Series | None = None  # spot prices in any currency; those above zero may be left out
    inspections: Sequence[Inspection] = ()
    now: datetime | None = None  # with `delivery`, tells silence from readings that are not due yet
    delivery: Mapping[tuple[Quantity, str | None], timedelta] = field(default_factory=dict)  # absent: by hand
    settings: Mapping[str, object] = field(default_factory=dict)  # the operator's detectors.toml
