"""Keeps a fault's downtime, lost energy and lost money in step with the readings.

A lost kWh counts on one fault only, so that faults can be added up. `_precedence` says on which.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from pvops.analysis.performance import WHOLE, Performance
from pvops.maintenance.models import Fault
from pvops.monitoring.models import Finding
from pvops.monitoring.services.store import read_performance
from pvops.sdk.host.kinds import snow_kinds
from pvops.solar.series import HOUR, Floats
from pvops.tariffs.models import ValueBasis
from pvops.tariffs.services.rates import EnergyValue
from pvops.tariffs.services.valuation import energy_value, undated_energy_value

# An hour is down when the system should give this share of its size, and the part gives under this share of its due.
LIGHT_ENOUGH = 0.02
NOTHING = 0.02
SHORT_OF_ENERGY = (Fault.Symptom.NO_PRODUCTION, Fault.Symptom.LOW_PRODUCTION)
LATE_READINGS = timedelta(days=400)  # An owner may upload only once a year.


@dataclass(frozen=True)
class Hours:
    first: int
    part: str  # the inverter whose readings these are, or WHOLE
    lost_kwh: Floats  # NaN outside the fault, and without readings
    down: timedelta


def measure(fault: Fault) -> None:
    """Works the figures out afresh, and stores those that were not entered by hand. The caller holds the lock."""
    finding = _standing_finding(fault)
    counts = fault.outcome not in (Fault.Outcome.DUPLICATE, Fault.Outcome.NO_FAULT)
    hours = _own_hours(fault)[0] if counts else None
    if not fault.downtime_by_hand:
        fault.downtime = hours.down if hours else None
    if not fault.lost_kwh_by_hand:
        if finding and counts:
            fault.lost_kwh = finding.lost_kwh
        else:
            fault.lost_kwh = round(max(float(np.nansum(hours.lost_kwh)), 0), 2) if hours else None
    if finding and counts and not fault.lost_kwh_by_hand and finding.lost_value is not None:
        value: EnergyValue | None = EnergyValue(finding.lost_value, ValueBasis(finding.value_basis), 0)
    else:
        value = _value(fault, hours)
    fault.lost_value, fault.value_basis = (value.amount, value.basis) if value else (None, "")
    figures = {name: getattr(fault, name) for name in ("downtime", "lost_kwh", "lost_value", "value_basis")}
    Fault.objects.filter(pk=fault.pk).update(**figures)


def measure_systems(system_ids: Iterable[int], *, old_too: bool = False) -> None:
    faults = Fault.objects.filter(system_id__in=list(system_ids))
    if not old_too:
        faults = faults.filter(Q(resolved_at=None) | Q(resolved_at__gt=timezone.now() - LATE_READINGS))
    for pk in list(faults.values_list("pk", flat=True)):
        with transaction.atomic():
            if fault := Fault.objects.select_for_update().filter(pk=pk).first():
                measure(fault)


def counted_on(fault: Fault) -> list[Fault]:
    """The faults that carry a loss which this one would show if it were alone."""
    return _own_hours(fault)[1] if fault.lost_kwh is not None and _ahead_of(fault) else []


def _own_hours(fault: Fault) -> tuple[Hours | None, list[Fault]]:
    """Its hours without what other faults have taken, and those faults."""
    faults = [*_ahead_of(fault), fault]
    starts, ends = zip(*map(_span, faults), strict=True)
    first, end = min(starts).date() - timedelta(1), max(ends).date() + timedelta(2)
    performance = read_performance(fault.system, first=first, end=end)
    if performance is None:
        return None, []
    taken: list[tuple[Fault, Hours]] = []
    for other in faults[:-1]:
        if hours := _hours(other, performance):
            taken.append((other, _scaled(hours, _stated_kwh(other)) if _is_stated(other) else _less(hours, taken)[0]))
    hours = _hours(fault, performance)
    return _less(hours, taken) if hours else (None, [])


def _less(hours: Hours, taken: list[tuple[Fault, Hours]]) -> tuple[Hours, list[Fault]]:
    left, takers = hours.lost_kwh, []
    for other, theirs in taken:
        if WHOLE in (hours.part, theirs.part) or hours.part == theirs.part:
            claim = np.nan_to_num(theirs.lost_kwh)
            takers += [other] if ((claim > 0) & (left > 0)).any() else []
            left = np.where(claim > 0, np.maximum(left - claim, 0), left - claim)
    return replace(hours, lost_kwh=left), takers


def _ahead_of(fault: Fault) -> list[Fault]:
    """The faults of the same time that have first claim, in order."""
    if _is_stated(fault):
        return []
    start, end = _span(fault)
    others = Fault.objects.real().filter(system=fault.system).exclude(pk=fault.pk)
    others = others.filter(Q(finding__isnull=False) | Q(resolved_at=None) | Q(resolved_at__gt=start))
    spans = ((other, *_span(other)) for other in others.select_related("finding"))
    at_once = (other for other, its_start, its_end in spans if its_start < end and start < its_end)
    return sorted((other for other in at_once if _precedence(other) < _precedence(fault)), key=_precedence)


def _precedence(fault: Fault) -> tuple[bool, bool, int]:
    """A stated loss, then a named part before the whole system, then the one that was logged first."""
    return not _is_stated(fault), not fault.component, fault.pk


def _is_stated(fault: Fault) -> bool:
    """By a person, or by the analysis, which has shared the losses out among its findings."""
    return fault.lost_kwh_by_hand or _standing_finding(fault) is not None


def _stated_kwh(fault: Fault) -> float | None:
    finding = _standing_finding(fault)
    return finding.lost_kwh if finding and not fault.lost_kwh_by_hand else fault.lost_kwh


def _scaled(hours: Hours, kwh: float | None) -> Hours:
    """A total, spread as the hours' losses are."""
    shape = np.maximum(hours.lost_kwh, 0)
    total = np.nansum(shape)
    return replace(hours, lost_kwh=shape * (kwh / total if kwh and total else 0))


def _standing_finding(fault: Fault) -> Finding | None:
    return fault.finding if fault.finding and not fault.finding.withdrawn_at else None


def _span(fault: Fault) -> tuple[datetime, datetime]:
    finding = _standing_finding(fault)
    start, end = (finding.start, finding.end) if finding else (fault.started_at, fault.resolved_at)
    return start, end or timezone.now()


def _hours(fault: Fault, performance: Performance) -> Hours | None:
    """As if it were the only fault. None if the readings say nothing about the time."""
    (start, end), finding = _span(fault), _standing_finding(fault)
    kind = finding.kind if finding else ""
    name = fault.component.partition("/")[0]
    part = name if name in performance.measured else WHOLE
    measured, expected = performance.measured[part].ravel(), performance.expected[part].ravel()
    middles = performance.first_hour + HOUR * (np.arange(len(measured)) + 0.5)
    known = (middles >= start.timestamp()) & (middles < end.timestamp()) & np.isfinite(measured + expected)
    if not (known & performance.daylight.ravel()).any():
        return None
    light = performance.expected[WHOLE].ravel() >= LIGHT_ENOUGH * performance.kwp
    down = known & light & (measured < NOTHING * expected)
    if kind not in snow_kinds():
        snowless = ~(performance.snow_loss().ravel() > 0)
        down, expected = down & snowless, np.where(snowless, expected, measured)
    if kind in performance.losses:
        lost = performance.losses[kind].ravel()
        down &= lost > 0
    else:
        # A fault that is not about production is blamed only for the hours in which it stood still.
        lost = np.where(down | (fault.symptom in SHORT_OF_ENERGY), expected - measured, 0)
    return Hours(performance.first_hour, part, np.where(known, lost, np.nan), timedelta(hours=int(down.sum())))


def _value(fault: Fault, hours: Hours | None) -> EnergyValue | None:
    """Each part of the loss gets the price of its own time."""
    if fault.lost_kwh and hours and (hours.lost_kwh > 0).any():
        return energy_value(fault.system, hours.first, _scaled(hours, fault.lost_kwh).lost_kwh)
    # Nothing says in which hours it was lost, so the building's use in any one of them must not count.
    return undated_energy_value(fault.system, fault.started_at, fault.lost_kwh)
