"""What a full analysis hands on to the screen: its calibration, and the findings that the next days may touch."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache
from typing import Self

import numpy as np
from pydantic import TypeAdapter, ValidationError

from pvops.analysis.calibration import FORMAT, Calibration
from pvops.analysis.result import Analysis
from pvops.sdk import Confidence, Finding
from pvops.solar.hourly import daily
from pvops.solar.series import DAY, HOUR, Floats
from pvops.solar.stats import filled, quantile
from pvops.solar.thresholds.screen import SCREEN
from pvops.solar.thresholds.sight import SIGHT

Key = tuple[str, str, str]


def key_of(finding: Finding) -> Key:
    return finding.kind, finding.component or "", finding.cause


@dataclass(frozen=True, kw_only=True)
class Known:
    """A finding of the full analysis."""

    key: Key
    start: datetime
    end: datetime | None
    confidence: Confidence
    danger: bool
    settled_kwh: float | None  # what it had lost before `Standing.since`
    lost_per_kwh: float  # lately, for each kWh that was measured
    usual_per_kwh: float  # the same since its start, which a recovery that is not yet told does not move
    hourly: bool  # its loss is told by the hour
    learnt: bool  # it has lasted from the first output, so the calibration takes it for health


@dataclass(frozen=True, kw_only=True)
class Standing:
    calibration: Calibration
    since: date  # the days before it are settled
    since_hour: int  # its start, in seconds since 1970
    inverters: tuple[str, ...]  # those with a meter of their own
    seasoned: tuple[str | None, ...]  # the meters whose usual level is known
    findings: tuple[Known, ...]  # those that are open, or ended within the screen's reach

    def to_json(self) -> bytes:
        return _codec().dump_json(self)

    @classmethod
    def from_json(cls, stored: bytes) -> Self | None:
        """None if another version of pvops wrote it. A full analysis then makes a new one."""
        try:
            standing = _codec().validate_json(stored)
        except ValidationError:
            return None
        return standing if standing.calibration.format == FORMAT else None


def standing_of(analysis: Analysis, since: date) -> Standing | None:
    """None if the next days need a full analysis whatever they hold."""
    calibration, day = analysis.calibration, (since - analysis.first_day).days
    if calibration is None or analysis.failures or not SCREEN.min_fitted_days <= day < len(analysis.bases):
        return None
    reach = analysis.first_hour + (day - SCREEN.window_days) * DAY
    meters = (one for fitted in (calibration, *calibration.others) for one in fitted.equipment)
    return Standing(
        calibration=calibration,
        since=since,
        since_hour=int(analysis.first_hour + day * DAY),
        inverters=tuple(analysis.inverters),
        seasoned=tuple(
            one.name
            for one in meters
            if (daily(measured_at(analysis, one.name)) > SIGHT.min_day_yield * one.nameplate.kwp).sum()
            >= SIGHT.min_history_days
        ),
        findings=tuple(
            _known(one, analysis, day) for one in analysis.findings if one.end is None or one.end.timestamp() > reach
        ),
    )


def measured_at(analysis: Analysis, component: str | None) -> Floats:
    """By the meter that covers an inverter or an input, with zero for what is missing."""
    own = (hours for name, hours in analysis.inverters.items() if f"{component}/".startswith(f"{name}/"))
    return filled(next(own, analysis.output).measured).clip(min=0)


def lost_by_day(finding: Finding, days: int) -> Floats:
    if finding.loss is None:
        return np.zeros(days)
    return np.bincount(np.arange(finding.loss.first, finding.loss.last) // 24, finding.loss.kwh, days).astype(float)


def _known(finding: Finding, analysis: Analysis, since: int) -> Known:
    measured = daily(measured_at(analysis, finding.component))
    first = max(int(finding.start.timestamp() + HOUR - analysis.first_hour) // DAY, 0)
    lost = lost_by_day(finding, len(measured))
    if finding.loss is None and measured[first:].any():
        lost[first:] = (finding.lost_kwh or 0) * measured[first:] / measured[first:].sum()
    # The last days with output, each by its weight, so that neither a stop nor a dull day sets the depth.
    lately = (first + np.flatnonzero(measured[first:]))[-SCREEN.young_days :]
    depth = quantile(lost[lately] / measured[lately], weights=measured[lately]) if len(lately) else 0
    return Known(
        key=key_of(finding),
        start=finding.start,
        end=finding.end,
        confidence=finding.confidence,
        danger=finding.danger,
        settled_kwh=None if finding.lost_kwh is None else float(finding.lost_kwh - lost[since:].sum()),
        lost_per_kwh=max(float(depth), 0),
        usual_per_kwh=float(lost[first:].sum() / measured[first:].sum()) if len(lately) else 0,
        hourly=finding.loss is not None,
        learnt=not measured[:first].any(),
    )


def is_young(finding: Known, today: datetime) -> bool:
    """A suspicion stays so for longer, since a few sunny days can make it firm."""
    days = SCREEN.window_days if finding.confidence is Confidence.SUSPECTED else SCREEN.young_days
    return today - finding.start < timedelta(days)


@cache
def _codec() -> TypeAdapter:
    return TypeAdapter(Standing)
