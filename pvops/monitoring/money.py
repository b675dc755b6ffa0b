"""Stores what each finding has cost and each system has earned, so that pages and lists only read it."""

import math
from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from pvops.assets.models import System
from pvops.charts.performance import WHOLE, Performance
from pvops.metering.models import Tariff
from pvops.metering.worth import Rates, Worth, rates_of
from pvops.monitoring.models import Finding, Summary
from pvops.monitoring.store import read_performances
from pvops.solar.series import HOUR

AT_ONCE = 25  # systems whose hours are in memory together


def value_systems(system_ids: Sequence[int]) -> None:
    for at in range(0, len(system_ids), AT_ONCE):
        _value(system_ids[at : at + AT_ONCE])


def value_extended(since: Mapping[int, date]) -> None:
    """For systems whose results changed only from a day on: values just the calendar years from then."""
    for year in {day.year for day in since.values()}:
        value_systems(_value_from(year, [pk for pk, day in since.items() if day.year == year]))


def _value_from(year: int, system_ids: Sequence[int]) -> list[int]:
    """Returns the systems for which that is not enough, since some energy has no price or another kind of price."""
    performances, rates = _read(system_ids, date(year, 1, 1))
    summaries, rest = [], []
    for pk, stored in Summary.objects.only(*Summary.EARNINGS).in_bulk(list(rates)).items():
        recent = _earnings(pk, performances[pk], rates[pk])
        if recent.unvalued_kwh or recent.earned_basis != stored.earned_basis:
            rest.append(pk)
        else:
            stored.earned_by_year |= recent.earned_by_year
            summaries.append(stored)
    lasting = Finding.objects.filter(system_id__in=[one.pk for one in summaries], end=None, withdrawn_at=None)
    _save(_revalued(lasting, performances, rates), summaries)
    return rest


def _value(system_ids: Sequence[int]) -> None:
    performances, rates = _read(system_ids)
    changed = _revalued(Finding.objects.filter(system_id__in=system_ids), performances, rates)
    _save(changed, [_earnings(pk, performances[pk], rates[pk]) for pk in rates])
    unpriced = Summary.objects.filter(system_id__in=set(system_ids) - set(rates)).exclude(earned_basis="")
    unpriced.update(earned_by_year={}, earned_basis="", unvalued_kwh=None)


def _read(system_ids: Sequence[int], first: date | None = None) -> tuple[dict[int, Performance], dict[int, Rates]]:
    priced = Tariff.objects.filter(system_id__in=system_ids).values_list("system_id", flat=True)
    performances = read_performances(set(priced), first=first)
    spans = {pk: (one.first_hour, one.days * 24) for pk, one in performances.items()}
    return performances, rates_of(list(System.objects.filter(pk__in=list(spans))), spans)


def _revalued(
    findings: QuerySet[Finding], performances: dict[int, Performance], rates: dict[int, Rates]
) -> list[Finding]:
    changed = []
    for finding in findings.defer("summary", "advice"):
        pk = finding.system_id
        lost = _lost(finding, performances[pk], rates[pk]) if pk in rates else None
        figures = (lost.amount, lost.basis) if lost else (None, "")
        if figures != (finding.lost_value, finding.value_basis):
            finding.lost_value, finding.value_basis = figures
            finding.updated_at = timezone.now()
            changed.append(finding)
    return changed


@transaction.atomic
def _save(findings: list[Finding], summaries: list[Summary]) -> None:
    Finding.objects.bulk_update(findings, ["lost_value", "value_basis", "updated_at"], batch_size=200)
    Summary.objects.bulk_update(summaries, Summary.EARNINGS)


def _lost(finding: Finding, performance: Performance, rates: Rates) -> Worth | None:
    """Its energy is spread as the hourly losses of its kind are, or else as the expected output is."""
    if finding.lost_kwh is None:
        return None
    first, last = (
        (time.timestamp() - performance.first_hour) / HOUR for time in (finding.start, finding.end or timezone.now())
    )
    during, kwh = slice(max(0, math.floor(first)), max(0, math.ceil(last))), np.full(performance.days * 24, np.nan)
    for hours in (performance.losses.get(finding.kind), performance.expected[WHOLE], np.broadcast_to(1.0, kwh.shape)):
        if hours is not None and (total := np.nansum(shape := hours.reshape(-1)[during].clip(min=0))) > 0:
            kwh[during] = shape * finding.lost_kwh / total
            return rates.lost(kwh)
    return None


def _earnings(system_id: int, performance: Performance, rates: Rates) -> Summary:
    produced = performance.measured[WHOLE].ravel()
    summary = Summary(system_id=system_id)
    if whole := rates.earned(produced):
        summary.earned_basis, summary.unvalued_kwh = whole.basis, round(whole.unvalued_kwh, 1)
        years = (performance.dates.astype("datetime64[Y]").astype(int) + 1970).repeat(24)
        for year in np.unique(years):
            if earned := rates.earned(np.where(years == year, produced, np.nan)):
                summary.earned_by_year[str(year)] = str(earned.amount)
    return summary
