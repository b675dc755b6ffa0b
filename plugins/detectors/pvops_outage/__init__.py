"""Finds inverters that give nothing while there is light to give from."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pvops.sdk import Basis, Confidence, Detector, Finding, FindingKind, Loss, Stage, Subject, Text, Unit, hookimpl
from pvops.sdk.spans import as_one, days_of, spells, sums
from pvops.sdk.subject import DEAD
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import Span, filled
from pvops_outage.kinds import KINDS

# Of the likely output, the share that would surely have come, for each basis. Without weather it may have been a very
# dark day.
SURE_SHARE = np.array([1, 0.7, 0.8, 0.55])
LEAST_LOSS = 0.9  # kWh per kWp that would surely have come: a few bright hours, or some dull days
LEAST_TRIP = 0.3
TRIPS, TRIPS_APART = 4, 7 * 24


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return KINDS


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [Detector("outage", detect, Stage.OUTAGE)]


def detect(subject: Subject) -> list[Finding]:
    found = [finding for unit in subject.metered for finding in _outages(unit, subject)]
    return as_one(subject, found, lambda finding: _worded(finding, Text("The whole system")), share=0.85)


def _outages(unit: Unit, subject: Subject) -> Iterator[Finding]:
    likely, fair = unit.likely, unit.due & ~unit.explained
    # A long reading is spread over its hours, so only its whole can be nothing.
    floor = np.where(unit.days.span[:, None] > 0.1, 0.01 * likely, DEAD * unit.kwp)
    dead = fair & (unit.measured <= floor) & (likely > 0.04 * unit.kwp)
    spans = [_as_seen(span, dead, subject) for span in spells(dead, (unit.measured > floor) & (unit.measured > 0))]
    sure = sums(likely * dead * SURE_SHARE[unit.basis][:, None], spans) / unit.kwp
    lost = np.where(fair, likely - filled(unit.measured), 0).clip(min=0)
    trips: list[list[Span]] = []
    for span, kwh in zip(spans, sure, strict=True):
        if kwh >= LEAST_LOSS and _lasts(span, unit):
            yield _finding(unit, subject, span, _with_edges(lost, span, unit), firm=_firm(span, kwh, unit))
        elif kwh >= LEAST_TRIP and not unit.days.snowy[days_of(*span)].any():
            if not trips or span[0] - trips[-1][-1][1] > TRIPS_APART:
                trips.append([])
            trips[-1].append(span)
    for group in trips:
        if len(group) >= TRIPS:
            recent = subject.grid.days * 24 - group[-1][1] <= TRIPS_APART
            span = group[0][0], subject.grid.days * 24 if recent else group[-1][1]
            finding = _finding(
                unit, subject, span, Loss.joined([Loss.within(lost, *trip) for trip in group]), firm=True
            )
            yield _worded(replace(finding, cause="trips"), unit.label)


def _as_seen(span: Span, dead: Bools, subject: Subject) -> Span:
    """A dead inverter often falls silent. But when a short stop leads into a silence of the whole logger, and all is
    well after it, nobody knows how long the stop lasted."""
    first, last = span
    seen = first + int(np.flatnonzero(dead.ravel()[first:last])[-1]) + 1
    if last == dead.size or seen - first > 48 or last - seen < 36:
        return span
    logged = np.any([unit.covered.ravel()[seen + 12 : last - 12] > 0 for unit in subject.units], axis=0)
    return span if logged.mean() > 0.1 else (first, seen)


def _lasts(span: Span, unit: Unit) -> bool:
    """A stop that ends by itself within the day is a trip, and matters only if it keeps happening."""
    first, last = span
    daylight = unit.envelope.kwh.ravel()[first:last].sum() / unit.envelope.kwh[first // 24].sum()
    return last == unit.measured.size or daylight >= 0.7


def _firm(span: Span, kwh: float, unit: Unit) -> bool:
    may_be_snow = unit.days.snowy[days_of(*span)].all() and not any(one.siblings for one in unit.comparisons)
    return bool(kwh >= (4 if may_be_snow else 1.5) * LEAST_LOSS)


def _with_edges(lost: Floats, span: Span, unit: Unit) -> Loss:
    """The hours on either side were lost in part."""
    first, last = span

    def partial(hour: int) -> bool:
        return bool(0 <= hour < lost.size and unit.measured.flat[hour] < 0.7 * unit.likely.flat[hour])

    return Loss.within(lost, first - partial(first - 1), last + partial(last))


def _finding(unit: Unit, subject: Subject, span: Span, loss: Loss, *, firm: bool) -> Finding:
    first, last = span
    first = max(first, loss.first + int(np.argmax(loss.kwh > 0)))
    basis = unit.basis_of(days_of(first, last))
    surely = firm and basis is not Basis.CLEAR_SKY and last - first >= 48 and not unit.days.snowy[days_of(*span)].all()
    finding = Finding(
        kind="outage",
        component=unit.name,
        start=subject.grid.hour_start(first),
        end=subject.hour_end(last),
        confidence=Confidence.CONFIRMED if surely else Confidence.LIKELY if firm else Confidence.SUSPECTED,
        basis=basis,
        summary=Text(""),
        advice=Text(""),
        loss=loss,
    )
    return _worded(finding, unit.label)


def _worded(finding: Finding, what: Text) -> Finding:
    since = finding.start.date()
    if finding.cause == "trips":
        summary = Text("{what} has stopped again and again in good light since {since}.", what=what, since=since)
        advice = Text(
            "Read the inverter's error log. Insulation faults on damp mornings and overheating are common causes."
        )
    elif finding.end is None:
        summary = Text("{what} has produced nothing since {since}, although there was light.", what=what, since=since)
        advice = Text(
            "Look at the inverter's display and its fuse. If it shows an error or stays dark, call your installer."
        )
    else:
        summary = Text(
            "{what} produced nothing {period}, although there was light.",
            what=what,
            period=finding.period,
        )
        advice = Text("It runs again. If nobody knows why it stopped, read the inverter's error log.")
    return replace(finding, summary=summary, advice=advice)
