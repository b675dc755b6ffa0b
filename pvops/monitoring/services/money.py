"""Stores what each finding has cost and each system has earned, so that pages and lists only read it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Self

import numpy as np
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from pvops import sdk
from pvops.analysis.performance import WHOLE, Performance
from pvops.assets.models import System
from pvops.monitoring.models import Finding, Summary
from pvops.monitoring.services.store import read_performances
from pvops.solar.series import HOUR, Series
from pvops.solar.stats import filled
from pvops.tariffs.models import Tariff
from pvops.tariffs.services.rates import EnergyValue, Rates
from pvops.tariffs.services.valuation import rates_of

AT_ONCE = 25  # systems whose hours are in memory together
NO_VALUE = {"lost_value": None, "value_basis": ""}


@dataclass(frozen=True, eq=False)
class Valuation:
    """A system's hours, with what a kWh was worth in each. Its methods give fields of the records."""

    performance: Performance
    rates: Rates

    @classmethod
    def of(cls, system: System, performance: Performance, readings: Sequence[Series]) -> Self:
        """For an analysis that has all the system's readings at hand."""
        return cls(performance, rates_of([system], {system.pk: _span(performance)}, {system.pk: readings})[system.pk])

    def loss(self, finding: Finding | sdk.Finding) -> dict[str, Any]:
        value = self._lost(finding)
        return {"lost_value": value.amount, "value_basis": value.basis} if value else NO_VALUE

    def earnings(self) -> dict[str, Any]:
        priced, years, first = self.rates.earnings(self.performance.measured[WHOLE].ravel()), {}, 0
        for part in self.performance.years():
            if earned := priced.total(slice(first, first := first + part.days * 24)):
                years[str(part.first_day.year)] = str(earned.amount)
        if whole := priced.total():
            return {"earned_by_year": years, "earned_basis": whole.basis, "unvalued_kwh": round(whole.unvalued_kwh, 1)}
        return {"earned_by_year": {}, "earned_basis": "", "unvalued_kwh": None}

    def _lost(self, finding: Finding | sdk.Finding) -> EnergyValue | None:
        """Its energy is spread as the hourly losses of its kind are, or else as the expected output is."""
        if finding.lost_kwh is None:
            return None
        performance, times = self.performance, (finding.start, finding.end or timezone.now())
        first, last = ((time.timestamp() - performance.first_hour) / HOUR for time in times)
        during = slice(max(0, math.floor(first)), max(0, math.ceil(last)))
        expected = performance.expected[WHOLE].ravel()[during]
        losses = performance.losses[finding.kind].ravel()[during] if finding.kind in performance.losses else expected
        for hours in (losses, expected, np.ones(len(expected))):
            if (total := (shape := filled(hours).clip(0, np.inf)).sum()) > 0:
                return self.rates[during].lost(shape * round(finding.lost_kwh, 2) / total)
        return None


def value_systems(system_ids: Sequence[int]) -> None:
    """Anew from the stored hours, as after a change of tariff."""
    for at in range(0, len(system_ids), AT_ONCE):
        some = system_ids[at : at + AT_ONCE]
        valuations = _read(some)
        changed = _revalued(Finding.objects.filter(system_id__in=some), valuations)
        _save(changed, [Summary(system_id=pk, **one.earnings()) for pk, one in valuations.items()])
        unpriced = Summary.objects.filter(system_id__in=set(some) - set(valuations)).exclude(earned_basis="")
        unpriced.update(earned_by_year={}, earned_basis="", unvalued_kwh=None)


def value_extended(since: Mapping[int, date]) -> None:
    """For systems whose results changed only from a day on: values just the calendar years from then."""
    for year in {day.year for day in since.values()}:
        value_systems(_value_from(year, [pk for pk, day in since.items() if day.year == year]))


def _value_from(year: int, system_ids: Sequence[int]) -> list[int]:
    """Returns the systems for which that is not enough, since some energy has no price or another kind of price."""
    valuations = _read(system_ids, date(year, 1, 1))
    summaries, rest = [], []
    for pk, stored in Summary.objects.only(*Summary.EARNINGS).in_bulk(list(valuations)).items():
        recent = valuations[pk].earnings()
        if recent["unvalued_kwh"] or recent["earned_basis"] != stored.earned_basis:
            rest.append(pk)
        else:
            stored.earned_by_year |= recent["earned_by_year"]
            summaries.append(stored)
    lasting = Finding.objects.filter(system_id__in=[one.pk for one in summaries], end=None, withdrawn_at=None)
    _save(_revalued(lasting, valuations), summaries)
    return rest


def _read(system_ids: Sequence[int], first: date | None = None) -> dict[int, Valuation]:
    priced = Tariff.objects.filter(system_id__in=system_ids).values_list("system_id", flat=True)
    performances = read_performances(set(priced), first=first)
    spans = {pk: _span(one) for pk, one in performances.items()}
    rates = rates_of(list(System.objects.filter(pk__in=list(spans))), spans)
    return {pk: Valuation(performances[pk], one) for pk, one in rates.items()}


def _span(performance: Performance) -> tuple[int, int]:
    return performance.first_hour, performance.days * 24


def _revalued(findings: QuerySet[Finding], valuations: Mapping[int, Valuation]) -> list[Finding]:
    changed = []
    for finding in findings.defer("summary", "advice"):
        valuation = valuations.get(finding.system_id)
        if finding.take(valuation.loss(finding) if valuation else NO_VALUE):
            changed.append(finding)
    return changed


@transaction.atomic
def _save(findings: list[Finding], summaries: list[Summary]) -> None:
    Finding.objects.bulk_update(findings, [*NO_VALUE, "updated_at"], batch_size=200)
    Summary.objects.bulk_update(summaries, Summary.EARNINGS)
