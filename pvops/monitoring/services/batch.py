"""Runs the analysis for a batch of systems. One that fails does so alone.

New days are screened first. Only the systems that the screen has doubts about are analysed in full.
"""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import StrEnum

from django.db import InterfaceError, OperationalError
from django.utils import timezone

from pvops.analysis import analyse
from pvops.analysis.performance import performance_of
from pvops.analysis.screen import Screened, screen
from pvops.analysis.standing import standing_of
from pvops.assets.models import System
from pvops.charts.wording import failure_text
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import add_problem, report_progress
from pvops.monitoring.events import Analysed, analysed
from pvops.monitoring.models import Fit, Summary
from pvops.monitoring.services import daily, money, results
from pvops.monitoring.services.gathering import Gatherer, stamps
from pvops.monitoring.services.inspected import judged
from pvops.monitoring.services.neighbours import Neighbourhood, nearby, unexplained_kinds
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
    batch = _Batch(job, system_ids)
    extended = [] if full else batch.extend()
    outcomes = dict.fromkeys(extended, Outcome.ANALYSED)
    for number, pk in enumerate([pk for pk in system_ids if pk not in outcomes]):
        if number % REPORTED_EVERY == 0:
            report_progress(job, len(outcomes), len(system_ids))
        outcomes[pk] = batch.run(pk, full=full)
    # A system that lacked weather may have gained a neighbour, or one that shares its loss, since its turn.
    for system in list(batch.in_the_dark):
        later = system_ids[system_ids.index(system.pk) + 1 :]
        since = {pk for pk in later if outcomes[pk] is Outcome.ANALYSED}.difference(extended)
        if since and any(pk in since for some in nearby(system) for pk in some):
            outcomes[system.pk] = batch.run(system.pk, full=True)
    report_progress(job, len(system_ids), len(system_ids))
    grouped = {outcome: [pk for pk in outcomes if outcomes[pk] is outcome] for outcome in Outcome}
    # After a crash, the unchanged may be those that the first attempt analysed but never announced.
    unannounced = grouped[Outcome.UNCHANGED] if job.args.get("resumed") or job.attempts > 1 else []
    if fresh := grouped[Outcome.ANALYSED] + unannounced:
        money.value_systems(unannounced)
        analysed.send(Analysed(fresh, extended=extended))
    return grouped


class _Batch:
    def __init__(self, job: Job, system_ids: Sequence[int]) -> None:
        # Stamps are taken before the evidence is read, so a change made meanwhile leaves the system due.
        self.job, self.now = job, timezone.now()
        self.stamps = stamps(system_ids, self.now)
        self.systems = System.objects.with_equipment().in_bulk(system_ids)
        self.gatherer = Gatherer(system_ids, self.now)
        self.summaries = Summary.objects.in_bulk(system_ids)
        self.in_the_dark: list[System] = []
        self.around = Neighbourhood(self.systems.values())
        self.fits = Fit.objects.in_bulk(system_ids)
        self.settled = {pk: day for pk in system_ids if (day := self.gatherer.settled_until(pk))}
        self.gatherer.open_recent([*self.settled.items(), *((pk, fit.since) for pk, fit in self.fits.items())])

    def extend(self) -> list[int]:
        """Takes the cheap path for those that it is open to, and returns them."""
        passed = []
        for pk in self.settled:
            with _left_to_full_analysis():
                passed.append(self._screen(pk))
        with _left_to_full_analysis():
            return daily.append([one for one in passed if one], at=self.now)
        return []

    def _screen(self, pk: int) -> daily.Passed | None:
        system, summary, fit = self.systems.get(pk), self.summaries.get(pk), self.fits.get(pk)
        end = self.gatherer.read_until(pk)
        if not (system and summary and fit and end) or summary.stamp in ("", self.stamps[pk]) or daily.is_due(fit, end):
            return None
        if (summary.analysed_at or self.now) > self.now or end < (summary.last_reading_at or end):
            return None
        if fit.stamp != self.gatherer.stamp_before(system, fit.since) or not (standing := daily.standing_in(fit)):
            return None
        screened = screen(self.gatherer.window(system, fit.since, self.around), standing)
        if not isinstance(screened, Screened):
            logger.debug("System %s is analysed in full, because %s", pk, screened)
            return None
        return daily.Passed(system, summary, fit, screened, self.stamps[pk], end)

    def run(self, pk: int, *, full: bool) -> Outcome:
        stored = None if full else self.summaries.get(pk)
        system = self.systems.get(pk)
        if system is None or pk not in self.stamps or (stored and stored.stamp == self.stamps[pk]):
            return Outcome.UNCHANGED
        try:
            return self._analyse(system)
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
        analysis, since, fit = analyse(evidence), self.settled.get(system.pk), None
        if since and (standing := standing_of(analysis, since)):
            settled = self.gatherer.stamp_before(system, since)
            fit = daily.encode_fit(system, standing, performance_of(analysis), settled)
        results.save_analysis(system, evidence, analysis, at=now, stamp=stamp, fit=fit)
        for failure in analysis.failures:
            _report(self.job, system, failure_text(failure))
        has_loss = any(one.kind in unexplained_kinds() for one in analysis.findings)
        if analysis.bases[-1] == Basis.CLEAR_SKY or (evidence.neighbours and has_loss):
            self.in_the_dark.append(system)
        return Outcome.ANALYSED


@contextmanager
def _left_to_full_analysis() -> Iterator[None]:
    """That meets the error again if it matters, and reports it for the one system."""
    try:
        yield
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        logger.exception("New days could not be screened, and are analysed in full")


def unexpected(error: Exception) -> Text:
    return Text("The analysis met an unexpected error ({cause}). The log has details.", cause=type(error).__name__)


def _report(job: Job, system: System, problem: Text) -> None:
    add_problem(job, Text("{system}: {problem}", system=system.name, problem=problem))
