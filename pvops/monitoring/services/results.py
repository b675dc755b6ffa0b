"""Stores the outcome of one system's analysis: all of it or none, and never over a newer one."""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from datetime import UTC, datetime

from django.db import transaction

from pvops.analysis import AnalysisInput
from pvops.analysis.inspected import Judged
from pvops.analysis.performance import performance_of
from pvops.analysis.result import Analysis, Sight
from pvops.analysis.urgency import headline, urgency, worst_first
from pvops.assets.models import System
from pvops.charts.wording import failure_text
from pvops.monitoring.models import Finding, Fit, PerformanceYear, RecentDays, Sky, Status, Summary
from pvops.monitoring.services.alerts import tell_of_failure
from pvops.monitoring.services.findings import reconcile
from pvops.monitoring.services.money import Valuation
from pvops.monitoring.services.neighbours import encode_sky
from pvops.monitoring.services.store import encode_performance
from pvops.sdk import Urgency
from pvops.text import Text

FAILED = Text("The latest analysis failed, so new trouble could go unseen.")
STATUS_BY_URGENCY: dict[Urgency | None, Status] = {
    Urgency.ACT: Status.ATTENTION,
    Urgency.DATA: Status.DATA,
    Urgency.WATCH: Status.WATCH,
}


def save_analysis(
    system: System, evidence: AnalysisInput, analysis: Analysis, *, at: datetime, stamp: str, fit: Fit | None = None
) -> None:
    # Packed before the transaction, which on SQLite holds up every other writer.
    performance = performance_of(analysis)
    years, sky = encode_performance(system, performance), encode_sky(system, analysis.sky)
    figures, degradation = performance.last_year().figures(), analysis.degradation
    valuation = Valuation.of(system, performance, evidence.series)
    earnings = valuation.earnings()
    if fit:
        fit.read_until, fit.earned = last_reading(evidence), valuation.earned_before(fit.since)

    def write(old: Summary) -> Summary:
        _replace_hours(system, years, sky, fit)
        records = reconcile(system, analysis.findings, {failure.plugin for failure in analysis.failures}, valuation)
        summary = Summary(
            system=system,
            stamp="" if analysis.failures else stamp,
            last_reading_at=last_reading(evidence),
            kwp=analysis.kwp,
            yield_kwh_per_kwp=figures.yield_kwh_per_kwp,
            performance_index=figures.performance_index,
            coverage=figures.coverage,
            degradation_pct_per_year=degradation.pct_per_year if degradation else None,
            degradation_low=degradation.low if degradation else None,
            degradation_high=degradation.high if degradation else None,
            inferred=[asdict(array) for array in analysis.inferred],
            notes=[note.to_json() for note in analysis.notes],
            problems=[failure_text(failure).to_json() for failure in analysis.failures],
            **earnings,
        )
        take_sight(summary, analysis.sight)
        judge(summary, records)
        return summary

    _in_turn(system, at, write)


def save_waiting(system: System, reason: Text, inspected: Judged, *, at: datetime, stamp: str) -> None:
    """There is nothing to analyse but inspections, so results from readings that have since been deleted go too."""

    def write(old: Summary) -> Summary:
        _replace_hours(system, [], None, None)
        records = reconcile(system, inspected.findings, {failure.plugin for failure in inspected.failures})
        summary = Summary(system=system, stamp=stamp, blind=reason.to_json())
        summary.notes = [note.to_json() for note in inspected.notes]
        summary.problems = [failure_text(failure).to_json() for failure in inspected.failures]
        judge(summary, records)
        return summary

    _in_turn(system, at, write)


def save_failure(system: System, reason: Text, *, at: datetime) -> None:
    """The earlier results stay on show, beside the reason."""

    def write(summary: Summary) -> Summary:
        summary.system, summary.stamp, summary.problems = system, "", [reason.to_json()]
        judge(summary)
        return summary

    _in_turn(system, at, write)


def judge(summary: Summary, findings: Iterable[Finding] | None = None) -> None:
    """Set the status, the counts and the headline from the system's open findings, which are read unless given."""
    if findings is None:
        findings = Finding.objects.filter(system_id=summary.pk).open()
    lasting = worst_first(record.value for record in findings if record.state is Finding.State.OPEN)
    losses = [one.lost_kwh for one in lasting if one.lost_kwh is not None]
    summary.open_findings, summary.open_lost_kwh = len(lasting), sum(losses) if losses else None
    worst = urgency(lasting[0].kind, lasting[0].confidence, lasting[0].danger) if lasting else None
    said = headline(lasting, summary.system.timezone).to_json()
    if summary.problems and worst is not Urgency.ACT:
        summary.status, summary.headline = Status.FAILED, FAILED.to_json()
    elif worst in STATUS_BY_URGENCY:
        summary.status, summary.headline = STATUS_BY_URGENCY[worst], said
    elif summary.last_reading_at is None:
        summary.status, summary.headline = Status.WAITING, summary.blind
    elif summary.blind:
        summary.status, summary.headline = Status.UNKNOWN, summary.blind
    else:
        summary.status, summary.headline = Status.PARTIAL if summary.partial else Status.HEALTHY, said


def take_sight(summary: Summary, sight: Sight) -> None:
    summary.current_until = sight.current_until
    summary.silence, summary.blind, summary.partial = (
        text and text.to_json() for text in (sight.silence, sight.blind, sight.partial)
    )


@transaction.atomic
def _in_turn(system: System, at: datetime, write: Callable[[Summary], Summary]) -> None:
    """Runs on one system take turns here, and one that read its evidence before the stored one did is dropped."""
    summaries = Summary.objects.select_for_update()
    try:
        old = summaries.get(pk=system.pk)
    except Summary.DoesNotExist:
        if not System.objects.filter(pk=system.pk).exists():
            return
        old, _ = summaries.get_or_create(system=system)
    if old.analysed_at is None or old.analysed_at <= at:
        summary = write(old)
        summary.job_id, summary.analysed_at = old.job_id, at
        newly_failing = summary.problems and not old.failing_since
        summary.failing_since = (old.failing_since or at) if summary.problems else None
        summary.save()
        if newly_failing:
            tell_of_failure(system, Text.join(FAILED, *map(Text.from_json, summary.problems)), at=at)


def last_reading(evidence: AnalysisInput) -> datetime:
    return datetime.fromtimestamp(max(int(one.end[-1]) for one in evidence.series if one.quantity.is_metered), UTC)


def _replace_hours(system: System, years: list[PerformanceYear], sky: Sky | None, fit: Fit | None) -> None:
    for model in PerformanceYear, RecentDays, Fit:
        model.objects.filter(system_id=system.pk).delete()
    if fit:
        fit.save(force_insert=True)
    PerformanceYear.objects.bulk_create(years)
    if sky:
        sky.save()
    else:
        Sky.objects.filter(pk=system.pk).delete()
