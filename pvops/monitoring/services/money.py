"""Stores what each finding has cost and each system has earned, so that pages and lists only read it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from functools import cached_property
from typing import Any, Self

import numpy as np
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from pvops import sdk
from pvops.analysis.performance import WHOLE, Performance
from pvops.assets.models import System
from pvops.monitoring.models import Finding, Fit, Summary
from pvops.monitoring.services.store import read_performances
from pvops.solar.series import HOUR, Series
from pvops.solar.stats import filled
from pvops.tariffs.models import Tariff
from pvops.tariffs.services.rates import BASES, CENT, EnergyValue, Priced, Rates
from pvops.tariffs.services.valuation import rates_of

AT_ONCE = 25  # systems whose hours are in memory together
NOTHING_EARNED = {"years": {}, "unvalued_kwh": 0}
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
        priced, years, first = self._earned, {}, 0
        for part in self.performance.years():
            if earned := priced.total(slice(first, first := first + part.days * 24)):
                years[str(part.first_day.year)] = str(earned.amount)
        if whole := priced.total():
            return {"earned_by_year": years, "earned_basis": whole.basis, "unvalued_kwh": round(whole.unvalued_kwh, 1)}
        return {"earned_by_year": {}, "earned_basis": "", "unvalued_kwh": None}

    def earned_before(self, day: date | None = None) -> dict[str, Any]:
        """Unrounded, so that later days can be added to it."""
        days = self.performance.between(None, day)
        priced, years, first = self._earned, {}, 0
        for part in days.years():
            hours = slice(first, first := first + part.days * 24)
            if priced.total(hours):
                years[str(part.first_day.year)] = float(priced.amounts[hours].sum())
        unvalued = priced.kwh[:first][priced.bases[:first] == len(BASES)]
        return {"years": years, "unvalued_kwh": float(np.abs(unvalued).sum())}

    def add_earnings(self, summary: Summary, before: Mapping[str, Any]) -> None:
        """Sets its earnings to these days' and those `before` them. Their basis is named by the full analysis."""
        recent = self.earned_before()
        if years := sorted({*before["years"], *recent["years"]}):
            amounts = (before["years"].get(year, 0) + recent["years"].get(year, 0) for year in years)
            cents = (str(Decimal(f"{amount:.6f}").quantize(CENT, ROUND_HALF_UP) + 0) for amount in amounts)
            summary.earned_by_year = dict(zip(years, cents, strict=True))
            summary.unvalued_kwh = round(before["unvalued_kwh"] + recent["unvalued_kwh"], 1)
            summary.earned_basis = summary.earned_basis or self.earnings()["earned_basis"]

    @cached_property
    def _earned(self) -> Priced:
        return self.rates.earnings(self.performance.measured[WHOLE].ravel())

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
        for pk, since in Fit.objects.filter(pk__in=some).values_list("pk", "since"):
            earned = valuations[pk].earned_before(since) if pk in valuations else NOTHING_EARNED
            Fit.objects.filter(pk=pk, since=since).update(earned=earned)
        unpriced = Summary.objects.filter(system_id__in=set(some) - set(valuations)).exclude(earned_basis="")
        unpriced.update(earned_by_year={}, earned_basis="", unvalued_kwh=None)


def value_lasting(findings: Sequence[Finding]) -> None:
    """After their losses have grown. Only the days from their starts are priced."""
    first: dict[int, date] = {}
    for one in sorted(findings, key=lambda one: one.start):
        first.setdefault(one.system_id, one.start.date() - timedelta(1))
    if first:
        records = Finding.objects.filter(pk__in=[one.pk for one in findings])
        _save(_revalued(records, _read(list(first), first)), [])


def valuations_of(systems: Sequence[System], performances: Mapping[int, Performance]) -> dict[int, Valuation]:
    rates = rates_of(systems, {pk: _span(one) for pk, one in performances.items()})
    return {pk: Valuation(performances[pk], one) for pk, one in rates.items()}


def _read(system_ids: Sequence[int], first: Mapping[int, date] | None = None) -> dict[int, Valuation]:
    priced = Tariff.objects.filter(system_id__in=system_ids).values_list("system_id", flat=True)
    performances = read_performances(set(priced), first=min(first.values()) if first else None)
    if first:
        performances = {pk: one.between(first[pk]) for pk, one in performances.items()}
    return valuations_of(list(System.objects.filter(pk__in=list(performances))), performances)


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
