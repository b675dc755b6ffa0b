"""Stores what each finding has cost and each system has earned, so that pages and lists only read it."""

from collections.abc import Sequence

import numpy as np
from django.db import transaction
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


def _value(system_ids: Sequence[int]) -> None:
    priced = Tariff.objects.filter(system_id__in=system_ids).values_list("system_id", flat=True)
    performances = read_performances(set(priced))
    spans = {pk: (one.first_hour, one.days * 24) for pk, one in performances.items()}
    rates = rates_of(list(System.objects.filter(pk__in=list(spans))), spans)
    changed = []
    for finding in Finding.objects.filter(system_id__in=system_ids).defer("summary", "advice"):
        pk = finding.system_id
        lost = _lost(finding, performances[pk], rates[pk]) if pk in rates else None
        figures = (lost.amount, lost.basis) if lost else (None, "")
        if figures != (finding.lost_value, finding.value_basis):
            finding.lost_value, finding.value_basis = figures
            finding.updated_at = timezone.now()
            changed.append(finding)
    summaries = [_earnings(pk, performances[pk], rates[pk]) for pk in rates]
    with transaction.atomic():
        Finding.objects.bulk_update(changed, ["lost_value", "value_basis", "updated_at"], batch_size=200)
        Summary.objects.bulk_update(summaries, Summary.EARNINGS)
        unpriced = Summary.objects.filter(system_id__in=set(system_ids) - set(rates)).exclude(earned_basis="")
        unpriced.update(earned_by_year={}, earned_basis="", unvalued_kwh=None)


def _lost(finding: Finding, performance: Performance, rates: Rates) -> Worth | None:
    """Its energy is spread as the hourly losses of its kind are, or else as the expected output is."""
    if finding.lost_kwh is None:
        return None
    starts = performance.first_hour + HOUR * np.arange(performance.days * 24)
    during = (starts + HOUR > finding.start.timestamp()) & (starts < (finding.end or timezone.now()).timestamp())
    for hours in (performance.losses.get(finding.kind), performance.expected[WHOLE], np.ones(len(starts))):
        if hours is not None and (total := np.nansum(shape := np.where(during, hours.ravel().clip(min=0), np.nan))) > 0:
            return rates.lost(shape * finding.lost_kwh / total)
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
