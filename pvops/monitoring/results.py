"""Stores the outcome of one system's analysis: all of it or none, and never over a newer one."""

from collections.abc import Callable
from dataclasses import asdict
from datetime import UTC, datetime

from django.db import transaction

from pvops.analysis.evidence import Evidence
from pvops.analysis.report import failure_text, performance_of
from pvops.analysis.result import Analysis
from pvops.assets.models import System
from pvops.charts import wording
from pvops.monitoring.findings import reconcile
from pvops.monitoring.models import Finding, PerformanceYear, Sky, Status, Summary
from pvops.monitoring.neighbours import encode_sky
from pvops.monitoring.store import encode_performance
from pvops.text import Text

STATUS_BY_URGENCY = {
    wording.Urgency.ACT: Status.ATTENTION,
    wording.Urgency.DATA: Status.DATA,
    wording.Urgency.WATCH: Status.WATCH,
}


def save_analysis(system: System, evidence: Evidence, analysis: Analysis, *, at: datetime, stamp: str) -> None:
    # Packed before the transaction, which on SQLite holds up every other writer.
    performance = performance_of(analysis)
    years, sky = encode_performance(system, performance), encode_sky(system, analysis.sky)
    figures, degradation = performance.last_year().figures(), analysis.degradation
    last = max(int(series.end[-1]) for series in evidence.series if series.quantity.is_energy)

    def write(old: Summary) -> Summary:
        _replace_hours(system, years, sky)
        reconcile(system, analysis.findings, {failure.plugin for failure in analysis.failures})
        summary = Summary(
            system=system,
            stamp="" if analysis.failures else stamp,
            last_reading_at=datetime.fromtimestamp(last, UTC),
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
            **{name: getattr(old, name) for name in Summary.EARNINGS},  # until the batch is valued
        )
        judge(summary)
        return summary

    _in_turn(system, at, write)


def save_waiting(system: System, reason: Text, *, at: datetime, stamp: str) -> None:
    """There is nothing to analyse, so results from readings that have since been deleted go too."""

    def write(old: Summary) -> Summary:
        _replace_hours(system, [], None)
        reconcile(system, [])
        return Summary(system=system, stamp=stamp, headline=reason.to_json())

    _in_turn(system, at, write)


def save_failure(system: System, reason: Text, *, at: datetime) -> None:
    """The earlier results stay on show, beside the reason."""

    def write(summary: Summary) -> Summary:
        summary.status, summary.stamp, summary.problems = Status.FAILED, "", [reason.to_json()]
        summary.headline = Text("The latest analysis failed, so new trouble could go unseen.").to_json()
        return summary

    _in_turn(system, at, write)


def judge(summary: Summary) -> None:
    """Set the status, the counts and the headline from the system's open findings."""
    lasting = wording.worst_first(record.value for record in Finding.objects.filter(system=summary.system).open())
    losses = [one.lost_kwh for one in lasting if one.lost_kwh is not None]
    summary.open_findings, summary.open_lost_kwh = len(lasting), sum(losses) if losses else None
    summary.headline = wording.headline(lasting, summary.system.timezone).to_json()
    summary.status = Status.HEALTHY
    if lasting:
        summary.status = STATUS_BY_URGENCY[wording.urgency(lasting[0].kind, lasting[0].confidence)]


@transaction.atomic
def _in_turn(system: System, at: datetime, write: Callable[[Summary], Summary]) -> None:
    """Runs on one system take turns here, and one that read its evidence before the stored one did is dropped."""
    if not System.objects.filter(pk=system.pk).exists():
        return
    old, _ = Summary.objects.select_for_update().get_or_create(system=system)
    if old.analysed_at is None or old.analysed_at <= at:
        summary = write(old)
        summary.job_id, summary.analysed_at = old.job_id, at
        summary.save()


def _replace_hours(system: System, years: list[PerformanceYear], sky: Sky | None) -> None:
    PerformanceYear.objects.filter(system=system).delete()
    PerformanceYear.objects.bulk_create(years)
    Sky.objects.filter(system=system).delete()
    if sky:
        sky.save(force_insert=True)
