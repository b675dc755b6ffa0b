"""The hours that each analysis leaves behind: measured, expected and lost kWh, kept to the nearest Wh."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from pvops.accounts.access import Actor
from pvops.analysis.performance import WHOLE, Performance
from pvops.assets.models import System
from pvops.monitoring.domain.packing import pack, unpack
from pvops.monitoring.models import PerformanceYear, RecentDays
from pvops.readings.models import StoredSeries
from pvops.sdk import Basis
from pvops.solar.series import DAY, Quantity
from pvops.solar.stats import flags_of, runs

WH = 1000
GROUPS = ("measured", "expected", "losses")
BASIS_CODES = {Basis.SENSOR: "s", Basis.WEATHER_SERVICE: "w", Basis.NEIGHBOURS: "n", Basis.CLEAR_SKY: "c"}
_BASES = {code: basis for basis, code in BASIS_CODES.items()}


def read_performance(system: System, *, first: date | None = None, end: date | None = None) -> Performance | None:
    """The analysed days from `first` and before `end`, or None if there are none."""
    return read_performances([system.pk], first=first, end=end).get(system.pk)


def read_performances(
    system_ids: Iterable[int], *, first: date | None = None, end: date | None = None
) -> dict[int, Performance]:
    """`read_performance` for many systems in two queries. A system without such days is left out."""
    system_ids = list(system_ids)
    # Read first: if a full analysis comes in between, these lie over its years, and no day is missing.
    recent = {row.pk: _decode(row) for row in RecentDays.objects.filter(pk__in=system_ids).defer("sky")}
    rows = PerformanceYear.objects.filter(system_id__in=system_ids)
    if first:
        rows = rows.filter(year__gte=first.year)
    if end:
        rows = rows.filter(year__lte=(max(end, date.min + timedelta(1)) - timedelta(1)).year)
    years = defaultdict(list)
    for row in rows.order_by("system_id", "year"):
        newer = recent.get(row.system_id)
        if (part := _decode(row).between(None, newer.first_day if newer else None).between(first, end)).days:
            years[row.system_id].append(part)
    for system_id, newer in recent.items():
        if (part := newer.between(first, end)).days:
            years[system_id].append(part)
    return {system_id: Performance.joined(parts) for system_id, parts in years.items()}


def read_performance_for(
    actor: Actor, system: System, *, first: date | None = None, end: date | None = None
) -> Performance | None:
    """Whoever may not see the production readings gets days at the finest, since hours less export show home life."""
    performance = read_performance(system, first=first, end=end)
    production = StoredSeries.objects.filter(system=system, quantity=Quantity.PRODUCTION)
    if performance and production.exclude(pk__in=production.visible_to(actor)).exists():
        return replace(performance, resolution=max(performance.resolution, DAY))
    return performance


def encode_performance(system: System, performance: Performance) -> list[PerformanceYear]:
    return [_encode(system, year) for year in performance.years()]


def encode_recent(system: System, days: Performance) -> RecentDays:
    row = _encode(system, days)
    return RecentDays(system=system, first_hour=days.first_hour, layout=row.layout, data=row.data)


def _encode(system: System, part: Performance) -> PerformanceYear:
    planes = [part.daylight.astype(float), part.reference_energy * WH]

    def place(group: dict[str, np.ndarray]) -> list[tuple[str, int]]:
        places: dict[str, int] = {}
        for name, hours in group.items():
            # An only inverter is the whole system over again.
            if WHOLE in places and np.array_equal(hours, group[WHOLE], equal_nan=True):
                places[name] = places[WHOLE]
            else:
                places[name] = len(planes)
                planes.append(hours * WH)
        return list(places.items())  # PostgreSQL would reorder the keys of an object.

    layout = {
        "first_day": part.first_day.isoformat(),
        "first_hour": int(part.first_hour),
        "resolution": int(part.resolution),
        "kwp": float(part.kwp),
        "estimated": bool(part.estimated),
        "estimated_runs": [[int(first), int(last)] for first, last in runs(part.from_grid_meter)],
        "bases": "".join(BASIS_CODES[basis] for basis in part.bases),
        **{group: place(getattr(part, group)) for group in GROUPS},
    }
    return PerformanceYear(system=system, year=part.first_day.year, layout=layout, data=pack(np.stack(planes)))


def _decode(row: PerformanceYear | RecentDays) -> Performance:
    layout = row.layout
    planes = unpack(row.data).reshape(-1, len(layout["bases"]), 24) / WH
    measured, expected, losses = ({name: planes[at] for name, at in layout[group]} for group in GROUPS)
    return Performance(
        first_day=date.fromisoformat(layout["first_day"]),
        first_hour=layout["first_hour"],
        resolution=layout["resolution"],
        kwp=layout["kwp"],
        estimated=layout["estimated"],
        estimated_days=flags_of(layout["estimated_runs"], planes.shape[1]) if "estimated_runs" in layout else None,
        bases=tuple(_BASES[code] for code in layout["bases"]),
        daylight=planes[0] > 0,
        reference_energy=planes[1],
        measured=measured,
        expected=expected,
        losses=losses,
    )
