"""Keeps a fault's downtime, lost energy and lost money in step with the readings."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from pvops.charts.performance import WHOLE
from pvops.maintenance.models import Fault
from pvops.metering.models import WorthBasis
from pvops.metering.worth import Worth, undated_worth, worth
from pvops.monitoring.store import read_performance
from pvops.solar.series import HOUR, Floats

# An hour is down when the system should give this share of its size, and the part gives under this share of its due.
LIGHT_ENOUGH = 0.02
NOTHING = 0.02
SHORT_OF_ENERGY = (Fault.Symptom.NO_PRODUCTION, Fault.Symptom.LOW_PRODUCTION)
LATE_READINGS = timedelta(days=400)  # An owner may upload only once a year.


@dataclass(frozen=True)
class Hours:
    first: int
    lost_kwh: Floats  # NaN outside the fault, and without readings
    down: timedelta


def measure(fault: Fault) -> None:
    """Works the figures out afresh, and stores those that were not entered by hand. The caller holds the lock."""
    finding = fault.finding if fault.finding and not fault.finding.withdrawn_at else None
    counts = fault.outcome not in (Fault.Outcome.DUPLICATE, Fault.Outcome.NO_FAULT)
    start, end = (finding.start, finding.end) if finding else (fault.started_at, fault.resolved_at)
    hours = _hours(fault, start, end or timezone.now(), finding.kind if finding else "") if counts else None
    if not fault.downtime_by_hand:
        fault.downtime = hours.down if hours else None
    if not fault.lost_kwh_by_hand:
        if finding and counts:
            fault.lost_kwh = finding.lost_kwh
        else:
            fault.lost_kwh = round(max(float(np.nansum(hours.lost_kwh)), 0), 2) if hours else None
    if finding and counts and not fault.lost_kwh_by_hand and finding.lost_value is not None:
        value: Worth | None = Worth(finding.lost_value, WorthBasis(finding.value_basis), 0)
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


def _hours(fault: Fault, start: datetime, end: datetime, kind: str) -> Hours | None:
    """None if the readings say nothing about the time."""
    performance = read_performance(fault.system, first=start.date() - timedelta(1), end=end.date() + timedelta(2))
    if performance is None:
        return None
    name = fault.component.partition("/")[0]
    part = name if name in performance.measured else WHOLE
    measured, expected = performance.measured[part].ravel(), performance.expected[part].ravel()
    middles = performance.first_hour + HOUR * (np.arange(len(measured)) + 0.5)
    known = (middles >= start.timestamp()) & (middles < end.timestamp()) & np.isfinite(measured + expected)
    if not (known & performance.daylight.ravel()).any():
        return None
    light = performance.expected[WHOLE].ravel() >= LIGHT_ENOUGH * performance.kwp
    down = known & light & (measured < NOTHING * expected)
    if kind != "snow" and "snow" in performance.losses:
        snowless = ~(performance.losses["snow"].ravel() > 0)
        down, expected = down & snowless, np.where(snowless, expected, measured)
    if kind in performance.losses:
        lost = performance.losses[kind].ravel()
        down &= lost > 0
    else:
        # A fault that is not about production is blamed only for the hours in which it stood still.
        lost = np.where(down | (fault.symptom in SHORT_OF_ENERGY), expected - measured, 0)
    return Hours(performance.first_hour, np.where(known, lost, np.nan), timedelta(hours=int(down.sum())))


def _value(fault: Fault, hours: Hours | None) -> Worth | None:
    """The total is spread as the hours' losses are, so that each part gets the price of its own time."""
    if fault.lost_kwh and hours and (total := np.nansum(shape := np.maximum(hours.lost_kwh, 0))) > 0:
        return worth(fault.system, hours.first, shape * fault.lost_kwh / total)
    # Nothing says in which hours it was lost, so the building's use in any one of them must not count.
    return undated_worth(fault.system, fault.started_at, fault.lost_kwh)
