"""Derives each system's yearly rows from its analysis and its records."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
from django.db import transaction

from pvops.analysis.performance import WHOLE, Performance
from pvops.assets.models import Grant, Role, System
from pvops.economics.models.fleet import SizeClass, SystemYear
from pvops.economics.services.fleet.log import Entries, read_logs
from pvops.monitoring.models import Summary
from pvops.monitoring.services.store import read_performances
from pvops.solar.series import DAY

AT_ONCE = 50  # systems whose hours are in memory together
WHOLE_YEAR = 350  # days
COVERED = 0.9  # of the year's expected energy


def refresh(system_ids: Sequence[int]) -> None:
    for at in range(0, len(system_ids), AT_ONCE):
        _refresh(system_ids[at : at + AT_ONCE])


def _refresh(system_ids: Sequence[int]) -> None:
    systems = System.objects.in_bulk(system_ids)
    summaries, performances, logs = Summary.objects.in_bulk(systems), read_performances(systems), read_logs(systems)
    # A grid company's register has no fault log, and its silence must not count as health.
    looked_after = Grant.objects.filter(system__in=list(systems)).exclude(role=Role.GRID_COMPANY)
    logged = set(looked_after.values_list("system_id", flat=True))
    rows = [
        row
        for pk, system in systems.items()
        for row in _rows(system, summaries.get(pk), performances.get(pk), logs[pk] if pk in logged else None)
    ]
    with transaction.atomic():
        locked = System.objects.filter(pk__in=list(systems)).order_by("pk").select_for_update(no_key=True)
        remaining = set(locked.values_list("pk", flat=True))
        SystemYear.objects.filter(system_id__in=remaining).delete()
        SystemYear.objects.bulk_create(row for row in rows if row.system_id in remaining)


def _rows(
    system: System, summary: Summary | None, performance: Performance | None, log: dict[int, Entries] | None
) -> list[SystemYear]:
    if not (kwp := system.kwp or (summary.kwp if summary else None)):
        return []
    rows: dict[int, SystemYear] = defaultdict(lambda: SystemYear(system=system, kwp=kwp, size_class=SizeClass.of(kwp)))
    for part in performance.years() if performance else ():
        _measure(rows[part.first_day.year], part)
    if rows and summary:
        rows[max(rows)].degradation_pct_per_year = summary.degradation_pct_per_year
    if log is not None:
        tomorrow = system.today() + timedelta(1)
        for year in range(min(system.created_at.year, *log, tomorrow.year), system.today().year + 1):
            first, end = date(year, 1, 1), date(year + 1, 1, 1)
            if (days := (min(end, tomorrow) - max(first, system.commissioned or first)).days) > 0:
                rows[year].logged_years = days / (end - first).days
                log.get(year, Entries()).enter(rows[year])
    for year, row in rows.items():
        row.year = year
    return list(rows.values())


def _measure(row: SystemYear, year: Performance) -> None:
    """Only for a nearly whole year, since a part of one says more about the season than about the system."""
    measured, expected = year.measured[WHOLE], year.expected[WHOLE]
    covered, whole = expected[np.isfinite(measured)].sum(), np.nansum(expected)
    if year.days < WHOLE_YEAR or not covered > COVERED * whole or not year.kwp:
        return
    row.yield_kwh_per_kwp = float(np.nansum(measured) * whole / covered / year.kwp)
    if year.resolution <= DAY and not year.estimated:
        row.snow_loss_pct = float(100 * np.nansum(year.snow_loss()) / covered)
