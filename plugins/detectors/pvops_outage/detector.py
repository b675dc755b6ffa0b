"""A run-length test: a stop runs from an hour with light and no output until output returns.

Each is weighed by its assured loss, which is what it would have given even if the basis overstates the light.
A long stop is an outage. Short ones are trips, and are reported only when they recur.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pvops.sdk import Basis, Finding, Loss, Subsystem, SystemData, Text
from pvops.sdk.spans import as_one, days_of, spells, sums
from pvops.sdk.system_data import BASES
from pvops.solar.series import Bools
from pvops.solar.stats import Span, filled
from pvops_outage import stops
from pvops_outage.thresholds import THRESHOLDS, OutageThresholds
from pvops_outage.wording import worded


def detect(data: SystemData) -> list[Finding]:
    limits = THRESHOLDS.adjusted(data.settings, "outage")
    found = [
        worded(finding, subsystem.label) for subsystem in data.metered for finding in _outages(data, subsystem, limits)
    ]
    return as_one(data, found, lambda finding: worded(finding, Text("The whole system")), share=limits.together)


def _outages(data: SystemData, subsystem: Subsystem, limits: OutageThresholds) -> Iterator[Finding]:
    usable = subsystem.in_service & ~subsystem.explained
    lost_kwh = np.where(usable, subsystem.healthy - filled(subsystem.measured), 0).clip(min=0)
    has_siblings = any(one.siblings for one in subsystem.comparisons)
    trips = []
    for stop, assured_loss in _stops(data, subsystem, usable, limits):
        snowy = subsystem.conditions.snowy[days_of(*stop)]
        if stops.is_outage(stop, assured_loss, subsystem.envelope.kwh, limits):
            loss = Loss.within(lost_kwh, *stops.with_partial_hours(stop, subsystem.measured, subsystem.healthy, limits))
            likely = stops.is_likely(assured_loss, limits, may_be_snow=bool(snowy.all()) and not has_siblings)
            yield _finding(data, subsystem, stop, loss, limits, likely=likely)
        elif assured_loss >= limits.trips.min_loss and not snowy.any():
            trips.append(stop)
    for group in stops.recurring(trips, limits.trips):
        first, last, end = group[0][0], group[-1][1], data.times.days * 24
        goes_on = end - last <= 24 * limits.trips.max_apart_days
        loss = Loss.joined([Loss.within(lost_kwh, *trip) for trip in group])
        finding = _finding(data, subsystem, (first, end if goes_on else last), loss, limits, likely=True)
        yield replace(finding, cause="trips")


def _stops(
    data: SystemData, subsystem: Subsystem, usable: Bools, limits: OutageThresholds
) -> Iterator[tuple[Span, float]]:
    """Each stop with its assured loss in kWh/kWp."""
    stopped, running = stops.stopped_and_running(
        subsystem.measured, subsystem.healthy, subsystem.conditions.interval_days, subsystem.kwp, limits
    )
    stopped &= usable
    logged = np.any([one.data_coverage > 0 for one in data.subsystems], axis=0).ravel()
    spans = [stops.without_silence(stop, stopped.ravel(), logged, limits.silence) for stop in spells(stopped, running)]
    assured_share = np.array([limits.assured_share.of(basis) for basis in BASES])[subsystem.basis]
    return zip(spans, sums(subsystem.healthy * stopped * assured_share[:, None], spans) / subsystem.kwp, strict=True)


def _finding(
    data: SystemData, subsystem: Subsystem, span: Span, loss: Loss, limits: OutageThresholds, *, likely: bool
) -> Finding:
    """Not yet worded. It starts with the first hour that lost something."""
    first, last = max(span[0], loss.first + int(np.argmax(loss.kwh > 0))), span[1]
    basis, snowy = subsystem.basis_of(days_of(first, last)), bool(subsystem.conditions.snowy[days_of(*span)].all())
    return Finding(
        kind="outage",
        component=subsystem.name,
        start=data.times.hour_start(first),
        end=data.hour_end(last),
        confidence=stops.confidence(
            last - first, limits, likely=likely, light_known=basis is not Basis.CLEAR_SKY, snowy=snowy
        ),
        basis=basis,
        summary=Text(""),
        advice=Text(""),
        loss=loss,
    )
