"""A finding or fault, as a model is told of it."""

from dataclasses import replace
from datetime import date

import numpy as np
from django.db.models import Min

from pvops.analysis.performance import snow_loss
from pvops.maintenance.domain.catalogue import as_fault
from pvops.maintenance.models import Fault, WorkOrder
from pvops.maintenance.services.cover import covering
from pvops.monitoring.models import Finding
from pvops.sdk import Records, Symptom, Trouble
from pvops.sdk.host.kinds import kind_named, kinds_where, snow_kinds
from pvops.sdk.host.overruling import NEVER_WAITS, OVER
from pvops.text import Text

RECENT_DAYS = 30


def kind_of(about: Finding | Fault) -> str:
    if isinstance(about, Finding):
        return about.kind
    if about.end_of_life:
        return about.failure_kind
    if about.finding:
        return about.finding.kind
    standing_in = kinds_where(lambda kind: kind.stands_for_symptom and kind.symptom == about.symptom)
    return standing_in[0] if standing_in else about.symptom


def is_over(about: Finding | Fault) -> bool:
    """A danger is not over until its fault is resolved, whatever the readings show."""
    if isinstance(about, Finding):
        return about.end is not None
    return not about.is_open or (about.finding is not None and is_over(about.finding) and not about.is_danger)


def settled_answer(about: Finding | Fault) -> Text | None:
    """What holds now whatever a model has said, since its stored answer may be from before."""
    return OVER if is_over(about) else NEVER_WAITS if about.is_danger else None


def with_trouble(records: Records, about: Finding | Fault) -> Records:
    fault = about if isinstance(about, Fault) else _as_fault(about)
    kind, since = kind_of(about), fault.started_at.astimezone(fault.system.zone).date()
    # Work on this very fault is what is being weighed, not a visit that it could wait for.
    visits = WorkOrder.objects.open().filter(system=fault.system, date__gte=records.today).exclude(fault=fault.pk or 0)
    trouble = Trouble(
        kind=kind,
        component=fault.component or None,
        since=since,
        lost_share=0 if is_over(about) else _lost_share(records, fault, kind, since),
        safety=fault.is_danger and not is_over(about),
        over=is_over(about),
        warranty_until=max((cover.warranty.ends for cover in covering(fault) if cover.certain), default=None),
        next_visit=visits.aggregate(first=Min("date"))["first"],
    )
    return replace(records, trouble=trouble)


def _as_fault(finding: Finding) -> Fault:
    """The fault that it would become. It is never saved."""
    return Fault(
        system=finding.system,
        component=finding.component,
        inverter=finding.system.inverters.filter(removed=None, name=finding.component.partition("/")[0]).first(),
        started_at=finding.start,
        lost_kwh=finding.lost_kwh,
        **as_fault(finding.kind, finding.danger)._asdict(),
    )


def _lost_share(records: Records, fault: Fault, kind: str, since: date) -> float | None:
    stopped = kind_named(kind).symptom == Symptom.NO_PRODUCTION or fault.end_of_life
    if stopped and (share := _share_of_size(records, fault.component)):
        return share
    if (hours := records.hours) is None:
        return None
    days, lost = hours.times.during(since, None), fault.lost_kwh
    # The last weeks tell more of what is to come, but their losses are kept by kind and not by finding.
    if kind in hours.losses and Finding.objects.open().filter(system=fault.system, kind=kind).count() == 1:
        # Under snow a fault loses nothing, which says nothing of the summer.
        snowy = (snow_loss(hours.losses, hours.production.shape) > 0).any(axis=1)
        bare = days if kind in snow_kinds() else days & ~snowy
        if bare.any():
            days = bare & (np.cumsum(bare[::-1])[::-1] <= RECENT_DAYS)
            lost = float(hours.losses[kind][days].sum())
    due = float(np.nansum(hours.expected[days], where=np.isfinite(hours.production[days])))
    return min(max(lost / due, 0), 1) if lost is not None and due > 0 else None


def _share_of_size(records: Records, component: str) -> float | None:
    if not component:
        return 1
    arrays = [
        (one.name, a.kwp) for one in records.system.inverters for a in one.arrays if not (one.removed or a.removed)
    ]
    sizes = [(name, kwp) for name, kwp in arrays if kwp]
    if not sizes or len(sizes) < len(arrays):
        return None
    return sum(kwp for name, kwp in sizes if name == component) / sum(kwp for _, kwp in sizes)
