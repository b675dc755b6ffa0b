"""The cheap path: new days are judged by the stored fit, and added to the results without rewriting the old ones."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime

import numpy as np
import zstandard
from dateutil.relativedelta import relativedelta
from django.db import transaction

from pvops.analysis.performance import WHOLE, Performance, performance_of
from pvops.analysis.screen import Screened
from pvops.analysis.standing import Standing
from pvops.assets.models import System
from pvops.monitoring.domain.packing import pack, unpack
from pvops.monitoring.models import Finding, Fit, RecentDays, Summary
from pvops.monitoring.services import money
from pvops.monitoring.services.findings import key_of, prolong
from pvops.monitoring.services.neighbours import encode_recent_sky
from pvops.monitoring.services.results import judge, take_sight
from pvops.monitoring.services.store import WH, encode_recent
from pvops.solar.hourly import daily
from pvops.solar.series import DAY, LEAP_YEAR, Floats
from pvops.solar.thresholds.screen import SCREEN

WRITTEN = (
    *("stamp", "analysed_at", "last_reading_at", "yield_kwh_per_kwp", "performance_index", "coverage"),
    *("current_until", "silence", "blind", "partial", "status", "headline", "open_findings", "open_lost_kwh"),
    *Summary.EARNINGS,
)


@dataclass(frozen=True, eq=False)
class Passed:
    """A system whose new days the screen let pass."""

    system: System
    summary: Summary  # as it was then
    fit: Fit
    screened: Screened
    stamp: str
    last_reading_at: datetime


def encode_fit(system: System, standing: Standing, performance: Performance, stamp: str) -> Fit:
    return Fit(
        system=system,
        since=standing.since,
        stamp=stamp,
        standing=zstandard.compress(standing.to_json(), 1),
        day_sums=pack(_day_sums(performance.between(None, standing.since))[:, -LEAP_YEAR:] * WH),
    )


def standing_in(fit: Fit) -> Standing | None:
    return Standing.from_json(zstandard.decompress(fit.standing))


def last_refit(system_id: int, day: int) -> int:
    """In days since 1970. The id staggers the refits, so that each night takes its share of the fleet."""
    return day - (day + system_id) % SCREEN.refit_days


def is_due(fit: Fit, last_reading_at: datetime) -> bool:
    """Whether its turn has come since it was fitted. Days are counted in readings, so a silent system has no turn."""
    return last_refit(fit.pk, int(last_reading_at.timestamp()) // DAY) > fit.read_until.timestamp() // DAY


def append(passed: Sequence[Passed], *, at: datetime) -> list[int]:
    """Returns the systems that were stored, which are not those whose results have been replaced meanwhile."""
    if not passed:
        return []
    # Packed and priced before the transaction, which on SQLite holds up every other writer.
    days = {one.system.pk: performance_of(one.screened.window).between(one.fit.since) for one in passed}
    rows = {one.system.pk: _recent_days(one, days[one.system.pk]) for one in passed}
    valuations = money.valuations_of([one.system for one in passed], days)
    with transaction.atomic():
        summaries = Summary.objects.select_for_update().order_by("pk").in_bulk(list(days))
        settled = dict(Fit.objects.filter(pk__in=list(days)).values_list("pk", "earned"))
        records = defaultdict(list)
        for record in Finding.objects.filter(system_id__in=list(days), end=None, withdrawn_at=None):
            records[record.system_id].append(record)
        stored, lasting = [], {}
        for one in passed:
            pk, summary = one.system.pk, summaries.get(one.system.pk)
            if summary is None or summary.analysed_at != one.summary.analysed_at or pk not in settled:
                continue
            for record in records[pk]:
                if goes_on := one.screened.lasting.get(key_of(record)):
                    words = goes_on.worded or record.value
                    lasting[record.pk] = replace(
                        record.value, lost_kwh=goes_on.lost_kwh, summary=words.summary, advice=words.advice
                    )
                    record.lost_kwh = None if goes_on.lost_kwh is None else round(goes_on.lost_kwh, 2)
            summary.system, summary.stamp, summary.analysed_at = one.system, one.stamp, at
            summary.last_reading_at = one.last_reading_at
            _take_figures(summary, one.fit, days[pk])
            take_sight(summary, one.screened.window.sight)
            valuations[pk].add_earnings(summary, settled[pk])
            judge(summary, records[pk])
            stored.append(summary)
        prolong(lasting)
        # Upserts, because bulk_update is many times slower.
        Summary.objects.bulk_create(stored, update_conflicts=True, unique_fields=["system"], update_fields=WRITTEN)
        RecentDays.objects.bulk_create(
            [rows[one.pk] for one in stored],
            update_conflicts=True,
            unique_fields=["system"],
            update_fields=["layout", "data", "first_hour", "sky"],
        )
    money.value_lasting([one for some in records.values() for one in some if one.pk in lasting and one.lost_kwh])
    return [one.pk for one in stored]


def _recent_days(passed: Passed, days: Performance) -> RecentDays:
    row = encode_recent(passed.system, days)
    row.sky = encode_recent_sky(passed.screened.window.sky, days.first_hour, days.days * 24)
    return row


def _day_sums(performance: Performance) -> Floats:
    """For each day: measured and expected kWh in the hours with readings, those of them in daylight, and daylight."""
    known, light = np.isfinite(performance.measured[WHOLE]), performance.daylight
    kwh = [daily(hours[WHOLE], known) for hours in (performance.measured, performance.expected)]
    return np.array([*kwh, (known & light).sum(axis=1), light.sum(axis=1)], dtype=float)


def _take_figures(summary: Summary, fit: Fit, days: Performance) -> None:
    """Those of `Performance.last_year`, without opening the year."""
    recent = _day_sums(days)
    sums = np.hstack([unpack(fit.day_sums).reshape(len(recent), -1) / WH, recent])
    year_ago: date = days.end_day - relativedelta(years=1)
    measured, expected, read, light = sums[:, -(days.end_day - year_ago).days :].sum(axis=1).tolist()
    summary.yield_kwh_per_kwp = measured / summary.kwp if summary.kwp else None
    summary.performance_index = measured / expected if expected > 0 else None
    summary.coverage = read / light if light else None
