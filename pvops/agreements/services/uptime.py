"""One system's production and availability, from the hours and findings that monitoring has stored."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

import numpy as np
from django.db.models import Q

from pvops.agreements.domain.availability import Tally, Unit, tally
from pvops.agreements.domain.figures import Availability, ExcludedSpan, SystemFigures
from pvops.agreements.models import Reason, Version
from pvops.analysis.performance import WHOLE, Performance
from pvops.assets.models import System
from pvops.maintenance.models import WorkOrder
from pvops.monitoring.models import Finding
from pvops.monitoring.services.store import read_performance
from pvops.sdk import Confidence, Stage
from pvops.sdk.host.kinds import data_kinds, kind_named, kinds_where
from pvops.sdk.host.plugins import load_plugins
from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import HOUR, Bools, Floats
from pvops.solar.sun import sun_over

MARGIN = timedelta(days=1)  # stored days are in standard time, and the system may be in another zone


def rate(counted: Tally, unknown_as: str) -> Availability:
    return Availability(
        tally=counted,
        technical_by_time=counted.by_time(contractual=False, unknown_as=unknown_as),
        contractual_by_time=counted.by_time(contractual=True, unknown_as=unknown_as),
        technical_by_energy=counted.by_energy(contractual=False, unknown_as=unknown_as),
        contractual_by_energy=counted.by_energy(contractual=True, unknown_as=unknown_as),
    )


def excluded_spans(version: Version, system: System, start: datetime, end: datetime) -> list[ExcludedSpan]:
    """What the parties have declared, and the agreed downtime of work orders."""
    declared = version.agreement.exclusions.filter(system=system, start__lt=end, end__gt=start)
    spans = list(declared.values_list("start", "end", "reason", "note"))
    orders = WorkOrder.objects.filter(system=system, downtime_start__lt=end, downtime_end__gt=start)
    for order in orders.exclude(status=WorkOrder.Status.CANCELLED):
        assert order.downtime_start and order.downtime_end
        spans.append((order.downtime_start, order.downtime_end, Reason.WORK.value, order.title))
    return [
        ExcludedSpan(system_name=system.name, reason=reason, start=first, end=last, note=note)
        for first, last, reason, note in sorted(spans)
        if reason in version.exclusions
    ]


def measure(
    version: Version, system: System, start: datetime, end: datetime, excluded: Sequence[ExcludedSpan]
) -> SystemFigures:
    stored = read_performance(system, first=start.date() - MARGIN, end=end.date() + MARGIN)
    counted, measured, expected = _unanalysed(version, system, start, end, stored), None, None
    if stored:
        middles = _middles(stored.first_hour, stored.days)
        inside = _within(middles, [(start, end)])
        useful = inside & stored.daylight & (_irradiance(stored) >= version.threshold_w_m2)
        # Dismissing a finding does not undo a standstill that the readings show; only an exclusion excuses it.
        findings = Finding.objects.filter(_standstills(), system=system, withdrawn_at=None, start__lt=end)
        found = list(findings.exclude(end__lte=start))
        declared = _within(middles, [(span.start, span.end) for span in excluded])
        units = [_unit(stored, name, found, declared, version.exclusions) for name in stored.inverters or [WHOLE]]
        counted = Tally.total([counted, tally(useful, units)])
        if (known := inside & np.isfinite(stored.measured[WHOLE])).any():
            measured, expected = (float(hours[WHOLE][known].sum()) for hours in (stored.measured, stored.expected))
    return SystemFigures(
        system=system.pk,
        name=system.name,
        kwp=system.kwp,
        measured_kwh=measured,
        expected_kwh=expected,
        rough=bool(stored and (stored.estimated or stored.resolution > HOUR)),
        availability=rate(counted, version.unknown_time),
    )


def _standstills() -> Q:
    """The findings during which an hour without output is down."""
    declared = kinds_where(lambda kind: kind.downtime or kind.outside_cause is not None)
    # An early detector takes its hours from the outage detector, whatever it declares. Built-in ones declare it all.
    detectors = load_plugins().added("pvops_detectors")
    early = [plugin.name for plugin, one in detectors if one.stage <= Stage.OUTAGE and not plugin.built_in]
    return Q(kind__in=declared) | (Q(plugin__in=early) & ~Q(kind__in=data_kinds()))


def _unit(stored: Performance, name: str, findings: Sequence[Finding], declared: Bools, reasons: list[str]) -> Unit:
    middles = _middles(stored.first_hour, stored.days)
    own = [one for one in findings if name == WHOLE or one.component.partition("/")[0] in (WHOLE, name)]

    def during(chosen: Iterable[Finding]) -> Bools:
        return _within(middles, [(one.start, one.end) for one in chosen])

    down = [one for one in own if kind_named(one.kind).downtime]
    excusable = during(one for one in own if kind_named(one.kind).outside_cause in reasons)
    own_fault = during(one for one in down if kind_named(one.kind).outside_cause is None)
    return Unit(
        measured=stored.measured[name],
        expected=stored.expected[name],
        troubled=declared | during(own),
        dead=during(one for one in down if one.confidence != Confidence.SUSPECTED and not one.dismissed_at),
        # A dead inverter would have given nothing without the snow, too.
        excused=declared | (excusable & ~own_fault),
    )


def _irradiance(stored: Performance) -> Floats:
    """W/m² on the modules. It is stored only for hours with weather and readings; elsewhere expected output tells."""
    names = stored.inverters or [WHOLE]
    expected = np.sum([stored.expected[name] for name in names], axis=0)
    read = np.all([np.isfinite(stored.measured[name]) for name in names], axis=0)
    known = read & np.isfinite(stored.reference_energy)
    reference, output = stored.reference_energy[known].sum(), expected[known].sum()
    scale = reference / output if reference > 0 and output > 0 else 1
    return np.where(known, stored.reference_energy, expected * scale) / max(stored.kwp, 1e-9) * 1000


def _unanalysed(version: Version, system: System, start: datetime, end: datetime, stored: Performance | None) -> Tally:
    """Hours before the first reading and after the last are unknown, wherever a clear sky would make them count."""
    if system.latitude is None or system.longitude is None or end <= start:
        return Tally()
    times = HourlyIndex.covering(int(start.timestamp()), int(end.timestamp()), system.timezone)
    sun, middles = sun_over(system.latitude, system.longitude, times), _middles(times.origin, times.days)
    missing = _within(middles, [(start, end)]) & sun.up & (sun.clearsky_ghi >= version.threshold_w_m2)
    if stored:
        missing &= (middles < stored.first_hour) | (middles > stored.first_hour + stored.days * 24 * HOUR)
    return Tally(useful_hours=float(missing.sum()), unknown_hours=float(missing.sum()))


def _middles(first_hour: int, days: int) -> Floats:
    return first_hour + HOUR * (np.arange(days * 24).reshape(days, 24) + 0.5)


def _within(middles: Floats, spans: Iterable[tuple[datetime, datetime | None]]) -> Bools:
    inside = np.zeros(middles.shape, dtype=bool)
    for start, end in spans:
        inside |= (middles >= start.timestamp()) & (middles < (end.timestamp() if end else np.inf))
    return inside
