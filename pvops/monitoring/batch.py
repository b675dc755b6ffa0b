"""Runs the analysis for a batch of systems. One that fails does so alone."""

import logging
from collections.abc import Sequence
from datetime import datetime
from enum import StrEnum

from django.db import InterfaceError, OperationalError
from django.utils import timezone

from pvops.analysis import analyse
from pvops.analysis.report import failure_text
from pvops.assets.models import System
from pvops.jobs.models import Job
from pvops.jobs.services import add_problem, report_progress
from pvops.monitoring import money, results
from pvops.monitoring.events import Analysed, analysed
from pvops.monitoring.evidence import gather, stamps
from pvops.monitoring.models import Summary
from pvops.monitoring.neighbours import nearby
from pvops.sdk import Basis
from pvops.text import InputError, Text

logger = logging.getLogger(__name__)


class Outcome(StrEnum):
    ANALYSED = "analysed"
    UNCHANGED = "unchanged"
    WAITING = "waiting"
    FAILED = "failed"


def run_batch(job: Job, system_ids: Sequence[int], *, full: bool) -> dict[Outcome, list[int]]:
    outcomes: dict[int, Outcome] = {}
    in_the_dark: list[System] = []
    for done, pk in enumerate(system_ids):
        report_progress(job, done, len(system_ids))
        outcomes[pk] = _run(job, pk, in_the_dark, full=full)
    # A system that lacked weather may have gained a neighbour since its turn.
    for system in in_the_dark:
        later = system_ids[system_ids.index(system.pk) + 1 :]
        if any(pk in later and outcomes[pk] is Outcome.ANALYSED for some in nearby(system) for pk in some):
            outcomes[system.pk] = _run(job, system.pk, [], full=True)
    report_progress(job, len(system_ids), len(system_ids))
    grouped = {outcome: [pk for pk in outcomes if outcomes[pk] is outcome] for outcome in Outcome}
    # After a crash, the unchanged may be those that the first attempt analysed but never announced.
    if fresh := grouped[Outcome.ANALYSED] + (
        grouped[Outcome.UNCHANGED] if job.args.get("resumed") or job.attempts > 1 else []
    ):
        money.value_systems(fresh)
        analysed.send(Analysed(fresh))
    return grouped


def _run(job: Job, pk: int, in_the_dark: list[System], *, full: bool) -> Outcome:
    # The stamp is taken before anything is read, so a change made meanwhile leaves the system due.
    now = timezone.now()
    stamp = stamps([pk], now).get(pk, "")
    if not full and Summary.objects.filter(system_id=pk, stamp=stamp).exists():
        return Outcome.UNCHANGED
    system = System.objects.with_equipment().filter(pk=pk).first()
    if system is None:
        return Outcome.UNCHANGED
    try:
        return _analyse(job, system, in_the_dark, now, stamp)
    except (OperationalError, InterfaceError):
        raise  # The database's trouble, not the system's: the job is tried again.
    except InputError as error:
        reason = error.text
    except Exception as error:
        logger.exception("The analysis of system %s failed", pk)
        reason = Text(
            "The analysis met an unexpected error ({cause}). The log has details.", cause=type(error).__name__
        )
    results.save_failure(system, reason, at=now)
    _report(job, system, reason)
    return Outcome.FAILED


def _analyse(job: Job, system: System, in_the_dark: list[System], now: datetime, stamp: str) -> Outcome:
    if system.needs_location:
        results.save_waiting(system, Text("It needs a location before it can be analysed."), at=now, stamp=stamp)
        return Outcome.WAITING
    evidence = gather(system, now)
    if not any(series.quantity.is_energy for series in evidence.series):
        results.save_waiting(system, Text("It has no production or meter readings yet."), at=now, stamp=stamp)
        return Outcome.WAITING
    analysis = analyse(evidence)
    results.save_analysis(system, evidence, analysis, at=now, stamp=stamp)
    for failure in analysis.failures:
        _report(job, system, failure_text(failure))
    if analysis.bases[-1] == Basis.CLEAR_SKY:
        in_the_dark.append(system)
    return Outcome.ANALYSED


def _report(job: Job, system: System, problem: Text) -> None:
    add_problem(job, Text("{system}: {problem}", system=system.name, problem=problem))
