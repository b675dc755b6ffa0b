"""Runs the analysis for a batch of systems. One that fails does so alone."""

import logging
from collections.abc import Sequence
from datetime import date
from enum import StrEnum

from django.db import InterfaceError, OperationalError
from django.utils import timezone

from pvops.analysis import analyse
from pvops.assets.models import System
from pvops.charts.wording import failure_text
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import add_problem, report_progress
from pvops.monitoring.events import Analysed, analysed
from pvops.monitoring.models import Summary
from pvops.monitoring.services import money, results
from pvops.monitoring.services.extension import extend, findings_in_window
from pvops.monitoring.services.gathering import Gatherer, stamps
from pvops.monitoring.services.history_digest import history_digests
from pvops.monitoring.services.inspected import judged
from pvops.monitoring.services.neighbours import nearby, unexplained_kinds
from pvops.sdk import Basis
from pvops.text import InputError, Text

logger = logging.getLogger(__name__)

REPORTED_EVERY = 5  # systems; each report is a commit


class Outcome(StrEnum):
    ANALYSED = "analysed"
    UNCHANGED = "unchanged"
    WAITING = "waiting"
    FAILED = "failed"


def run_batch(job: Job, system_ids: Sequence[int], *, full: bool) -> dict[Outcome, list[int]]:
    batch, outcomes = _Batch(job, system_ids), dict[int, Outcome]()
    for done, pk in enumerate(system_ids):
        if done % REPORTED_EVERY == 0:
            report_progress(job, done, len(system_ids))
        outcomes[pk] = batch.run(pk, full=full)
    # A system that lacked weather may have gained a neighbour, or one that shares its loss, since its turn.
    for system in list(batch.in_the_dark):
        later = system_ids[system_ids.index(system.pk) + 1 :]
        if any(pk in later and outcomes[pk] is Outcome.ANALYSED for some in nearby(system) for pk in some):
            outcomes[system.pk] = batch.run(system.pk, full=True)
    report_progress(job, len(system_ids), len(system_ids))
    grouped = {outcome: [pk for pk in outcomes if outcomes[pk] is outcome] for outcome in Outcome}
    # After a crash, the unchanged may be those that the first attempt analysed but never announced.
    unannounced = grouped[Outcome.UNCHANGED] if job.args.get("resumed") or job.attempts > 1 else []
    if fresh := grouped[Outcome.ANALYSED] + unannounced:
        money.value_extended(batch.extended)
        money.value_systems(unannounced)
        analysed.send(Analysed(fresh, extended=list(batch.extended)))
    return grouped


class _Batch:
    def __init__(self, job: Job, system_ids: Sequence[int]) -> None:
        # Stamps and digests are taken before the evidence is read, so a change made meanwhile leaves the system due.
        self.job, self.now = job, timezone.now()
        self.stamps = stamps(system_ids, self.now)
        self.systems = System.objects.with_equipment().in_bulk(system_ids)
        self.history_digests = history_digests(list(self.systems.values()))
        self.gatherer = Gatherer(system_ids, self.now)
        self.summaries = Summary.objects.in_bulk(system_ids)
        self.in_the_dark: list[System] = []
        self.extended: dict[int, date] = {}  # the first day that was written

    def run(self, pk: int, *, full: bool) -> Outcome:
        stored = None if full else self.summaries.get(pk)
        system = self.systems.get(pk)
        if system is None or pk not in self.stamps or (stored and stored.stamp == self.stamps[pk]):
            return Outcome.UNCHANGED
        try:
            return Outcome.ANALYSED if stored and self._extend(system, stored) else self._analyse(system)
        except (OperationalError, InterfaceError):
            raise  # The database's trouble, not the system's: the job is tried again.
        except InputError as error:
            reason = error.text
        except Exception as error:
            logger.exception("The analysis of system %s failed", pk)
            reason = unexpected(error)
        results.save_failure(system, reason, at=self.now)
        _report(self.job, system, reason)
        return Outcome.FAILED

    def _extend(self, system: System, stored: Summary) -> bool:
        """Analyse only the recent window, and say whether that was enough."""
        start, digest = self.history_digests.get(system.pk, (None, ""))
        if start is None or digest != stored.history_digest or not (stored.stamp and stored.last_reading_at):
            return False
        if (stored.analysed_at or self.now) > self.now or (records := findings_in_window(system, start)) is None:
            return False
        evidence = self.gatherer.evidence(system, start)
        try:
            window = analyse(evidence)
        except InputError:
            return False  # What it lacks may lie before the window.
        # Without weather the clear sky is learnt from every year, and a neighbour may be waited for.
        if window.bases[-1] == Basis.CLEAR_SKY and Basis.WEATHER_SERVICE not in window.bases:
            return False
        extension, stamp = extend(system, records, window, until=stored.last_reading_at), self.stamps[system.pk]
        if extension and results.save_extension(
            system, evidence, window, extension, of=stored, at=self.now, stamp=stamp
        ):
            self.extended[system.pk] = extension.since
        return system.pk in self.extended

    def _wait(self, system: System, reason: Text) -> Outcome:
        inspected = judged(system, self.gatherer.inspections(system))
        results.save_waiting(system, reason, inspected, at=self.now, stamp=self.stamps[system.pk])
        return Outcome.WAITING

    def _analyse(self, system: System) -> Outcome:
        now, stamp = self.now, self.stamps[system.pk]
        if system.needs_location:
            return self._wait(system, Text("It needs a location before it can be analysed."))
        evidence = self.gatherer.evidence(system)
        if not any(series.quantity.is_metered for series in evidence.series):
            return self._wait(system, Text("It has no production or meter readings yet."))
        analysis, (_, digest) = analyse(evidence), self.history_digests.get(system.pk, (None, ""))
        results.save_analysis(system, evidence, analysis, at=now, stamp=stamp, history_digest=digest)
        for failure in analysis.failures:
            _report(self.job, system, failure_text(failure))
        has_loss = any(one.kind in unexplained_kinds() for one in analysis.findings)
        if analysis.bases[-1] == Basis.CLEAR_SKY or (evidence.neighbours and has_loss):
            self.in_the_dark.append(system)
        return Outcome.ANALYSED


def unexpected(error: Exception) -> Text:
    return Text("The analysis met an unexpected error ({cause}). The log has details.", cause=type(error).__name__)


def _report(job: Job, system: System, problem: Text) -> None:
    add_problem(job, Text("{system}: {problem}", system=system.name, problem=problem))
