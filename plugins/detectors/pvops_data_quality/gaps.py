"""Daylight without readings, and silence past the delivery interval."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pvops.sdk import Confidence, Finding, Subject, Text, Unit
from pvops.sdk.spans import as_one, days_of, spells, sums
from pvops.solar.grid import daily, ratio
from pvops.solar.stats import Span

LEAST_DAYS = 1.5  # of daylight; loggers drop shorter spells all the time
PIECE_DAYS = 0.3
BRIDGE_HOURS = 48


def gaps(subject: Subject) -> list[Finding]:
    found = [finding for unit in subject.units for finding in _gaps_of(unit, subject)]

    def reword(finding: Finding) -> Finding:
        return replace(finding, summary=_summary(Text("The system"), finding))

    return as_one(subject, found, reword)


def _gaps_of(unit: Unit, subject: Subject) -> Iterator[Finding]:
    clear = unit.envelope.kwh
    # Loggers that run on the modules' power sleep through dusk and the darkest weeks.
    light = (clear > 0.04 * unit.kwp) & (unit.likely > 0.015 * unit.kwp) & unit.due
    missing = light & (unit.covered == 0) & ~unit.explained
    if not (missing.any() or unit.overdue):
        return
    awake = (daily(unit.likely) > 0.15 * unit.kwp) & ((daily(subject.sun.ghi) > 500) | (daily(unit.nameplate) > 0))
    share = ratio(clear, daily(clear, light)[:, None]) * (awake | (subject.grid_meter is not None))[:, None]
    pieces = spells(missing, light & ~missing)
    joined: list[tuple[Span, float]] = []
    for (first, last), days in zip(pieces, sums(share * missing, pieces), strict=True):
        if days >= PIECE_DAYS:
            (start, end), before = joined[-1] if joined else ((0, -BRIDGE_HOURS), 0)
            if first - end < BRIDGE_HOURS:
                joined[-1] = (start, last), before + days
            else:
                joined.append(((first, last), days))
    spans = [span for span, days in joined if days >= LEAST_DAYS]
    end = subject.grid.days * 24
    stopped = any(
        one.kind == "outage" and one.end is None and unit in subject.units_of(one.component) for one in subject.findings
    )
    if unit.overdue and not stopped and not (spans and spans[-1][1] == end):
        spans.append((int(np.flatnonzero(unit.covered.ravel() > 0).max(initial=-1)) + 1, end))
    for first, last in spans:
        finding = Finding(
            kind="data_gap",
            component=unit.name,
            start=subject.grid.hour_start(first),
            end=subject.hour_end(last),
            confidence=Confidence.CONFIRMED,
            basis=unit.basis_of(days_of(min(first, end - 1), last)),
            summary=Text(""),
            advice=Text("Look at the inverter's display and its network connection: a dead inverter is often silent.")
            if last == end
            else Text("If the portal or the meter has these days, upload them."),
        )
        yield replace(finding, summary=_summary(unit.label, finding))


def _summary(what: Text, finding: Finding) -> Text:
    since = finding.start.date()
    if finding.end is None:
        return Text(
            "{what} has sent no readings since {since}, so nobody knows whether it works.", what=what, since=since
        )
    return Text("{what} lacks readings {period}.", what=what, period=finding.period)
