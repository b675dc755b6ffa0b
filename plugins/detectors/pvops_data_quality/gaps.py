"""A run-length test for daylight without readings, and a watch for silence past the delivery interval.

A gap is measured in days of daylight: each hour counts by its share of its day's clear-sky output.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pvops.sdk import Confidence, Finding, Subsystem, SystemData, Text
from pvops.sdk.spans import as_one, days_of, spells, sums
from pvops.solar.hourly import daily, ratio
from pvops.solar.stats import Span
from pvops_data_quality.thresholds import THRESHOLDS, GapThresholds


def detect(data: SystemData) -> list[Finding]:
    limits = THRESHOLDS.adjusted(data.settings, "data_quality").gaps
    found = [
        _finding(data, subsystem, gap)
        for subsystem in data.subsystems
        for gap in _with_silence(data, subsystem, _daylight_gaps(data, subsystem, limits))
    ]
    return as_one(data, found, lambda finding: _worded(finding, Text("The system")))


def long_gaps(pieces: Iterable[tuple[Span, float]], limits: GapThresholds) -> list[Span]:
    """From spans of hours without readings, each with its days of daylight. Close pieces add up."""
    gaps: list[tuple[Span, float]] = []
    for (first, last), days in pieces:
        if days < limits.min_piece_days:
            continue
        if gaps and first - gaps[-1][0][1] < limits.max_apart_hours:
            (first, _), days_before = gaps.pop()
            days += days_before
        gaps.append(((first, last), days))
    return [gap for gap, days in gaps if days >= limits.min_days]


def _daylight_gaps(data: SystemData, subsystem: Subsystem, limits: GapThresholds) -> list[Span]:
    envelope, healthy, kwp = subsystem.envelope.kwh, subsystem.healthy, subsystem.kwp
    # Loggers that run on the modules' power sleep through dusk and the darkest weeks. A grid meter never does.
    has_light = (envelope > limits.min_envelope_output * kwp) & (healthy > limits.min_healthy_output * kwp)
    daylight = has_light & subsystem.in_service
    missing = daylight & (subsystem.data_coverage == 0) & ~subsystem.explained
    if not missing.any():
        return []
    light_known = (daily(data.sun.clearsky_ghi) > limits.min_clearsky) | (daily(subsystem.modelled) > 0)
    awake = (light_known & (daily(healthy) > limits.min_healthy_yield * kwp)) | (data.grid_meter is not None)
    share_of_day = ratio(envelope, daily(envelope, daylight)[:, None]) * awake[:, None]
    pieces = spells(missing, daylight & ~missing)
    return long_gaps(zip(pieces, sums(share_of_day * missing, pieces), strict=True), limits)


def _with_silence(data: SystemData, subsystem: Subsystem, gaps: list[Span]) -> list[Span]:
    """With the time since its last reading, if that is overdue and no open gap or outage says so already."""
    end = data.times.days * 24
    open_outages = (one for one in data.findings if one.kind == "outage" and one.end is None)
    stopped = any(subsystem in data.subsystems_of(one.component) for one in open_outages)
    if not subsystem.overdue or stopped or (gaps and gaps[-1][1] == end):
        return gaps
    return [*gaps, (int(np.flatnonzero(subsystem.data_coverage > 0).max(initial=-1)) + 1, end)]


def _finding(data: SystemData, subsystem: Subsystem, gap: Span) -> Finding:
    (first, last), end = gap, data.times.days * 24
    finding = Finding(
        kind="data_gap",
        component=subsystem.name,
        start=data.times.hour_start(first),
        end=data.hour_end(last),
        confidence=Confidence.CONFIRMED,
        basis=subsystem.basis_of(days_of(min(first, end - 1), last)),
        summary=Text(""),
        advice=Text("Look at the inverter's display and its network connection: a dead inverter is often silent.")
        if last == end
        else Text("If the portal or the meter has these days, upload them."),
    )
    return _worded(finding, subsystem.label)


def _worded(finding: Finding, what: Text) -> Finding:
    since = finding.start.date()
    if finding.end is None:
        summary = Text(
            "{what} has sent no readings since {since}, so nobody knows whether it works.", what=what, since=since
        )
    else:
        summary = Text("{what} lacks readings {period}.", what=what, period=finding.period)
    return replace(finding, summary=summary)
