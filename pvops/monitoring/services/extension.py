"""Adds new days to stored results from an analysis of the recent window, as long as that tells the same story."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from typing import TypeVar

import numpy as np

from pvops import sdk
from pvops.analysis.performance import Performance, performance_of
from pvops.analysis.result import Analysis
from pvops.assets.models import System
from pvops.monitoring.models import Finding
from pvops.monitoring.services.store import read_performance

REWRITTEN = timedelta(days=7)  # in which weather and readings are still filled in and corrected
RECENT = timedelta(days=14)  # findings that ended longer ago are left as the whole history had them
HEALTH_SEEN = timedelta(days=180)  # before a lasting fault; with less, the window would learn the fault as normal
LEVEL_DAYS, LEVEL_TOLERANCE = timedelta(days=30), 0.05

AnyFinding = TypeVar("AnyFinding", Finding, sdk.Finding)


@dataclass(frozen=True, eq=False)
class Extension:
    since: date  # the first day that is written
    performance: Performance  # whole calendar years, as far back as the window
    lasting: dict[int, sdk.Finding]  # the open findings as they are now, by id


def findings_in_window(system: System, start: int) -> list[Finding] | None:
    """The stored findings that reach into the window, or None if an open one is too old for it to judge."""
    first = datetime.fromtimestamp(start, UTC)
    records = list(Finding.objects.filter(system=system, withdrawn_at=None).exclude(end__lt=first))
    return None if any(one.end is None and one.start < first + HEALTH_SEEN for one in records) else records


def extend(system: System, records: Sequence[Finding], window: Analysis, *, until: datetime) -> Extension | None:
    """None if the whole history must be analysed. `until` is the last reading in the stored results."""
    stored = _recent(records, until)
    found = _recent(window.findings, until)
    if window.failures or stored.keys() != found.keys():
        return None
    lasting = {stored[key].pk: one for key, one in found.items() if one.end is None}
    # From the start of what lasts, so that the hourly losses add up to the findings' own.
    since = min([until - REWRITTEN, *(one.start for one in lasting.values())]).astimezone(UTC).date()
    new = performance_of(window)
    old = read_performance(system, first=date(new.first_day.year, 1, 1))
    if old is None or not _continues(old, new, since):
        return None
    new = new.between(since)
    if any(hours.any() for kind, hours in new.losses.items() if kind not in old.losses):
        return None
    losses = {kind: new.losses.get(kind, np.zeros(new.daylight.shape)) for kind in old.losses}
    return Extension(since, Performance.joined([old.between(None, since), replace(new, losses=losses)]), lasting)


def _recent(findings: Sequence[AnyFinding], until: datetime) -> dict[tuple[object, ...], AnyFinding]:
    return {_story(one): one for one in findings if one.end is None or one.end > until - RECENT}


def _story(one: Finding | sdk.Finding) -> tuple[object, ...]:
    what = (one.kind, one.component or "", one.cause, str(one.confidence), one.danger)
    return (*what, _utc(one.start), one.end and _utc(one.end))


def _utc(moment: datetime) -> datetime:
    return moment.astimezone(UTC)  # Times in a repeated hour never equal those of another zone.


def _continues(old: Performance, new: Performance, since: date) -> bool:
    """Whether the days that both hold have the same readings and weather, and end at the same expected level."""
    if old.inverters != new.inverters or old.resolution != new.resolution:
        return False
    first = new.first_day + timedelta(2)  # The window cuts into its first day.
    if not old.first_day <= first < since < old.end_day <= new.end_day:
        return False
    old, new = old.between(first, since), new.between(first, since)
    if old.first_hour != new.first_hour or _weathered(old) != _weathered(new):
        return False
    if not np.array_equal(old.from_grid_meter, new.from_grid_meter):
        return False
    for name, hours in old.measured.items():
        if not np.allclose(hours, new.measured[name], rtol=0, atol=0.001, equal_nan=True):
            return False
        was, now = (one.expected[name][-LEVEL_DAYS.days :].sum() for one in (old, new))
        if abs(now - was) > LEVEL_TOLERANCE * was + 1:
            return False
    return True


def _weathered(performance: Performance) -> list[bool]:
    return [basis in (sdk.Basis.SENSOR, sdk.Basis.WEATHER_SERVICE) for basis in performance.bases]
