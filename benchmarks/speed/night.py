"""The nightly run with all that it leads to, and the same work on real Celery workers."""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

from django.db import connections

from benchmarks.speed import fleet
from benchmarks.speed.sites import FORK
from pvops.analysis import AnalysisInput, analyse
from pvops.assets.models import System
from pvops.jobs.domain import Queue
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import enqueue, run_now, run_waiting
from pvops.monitoring.events import analysed
from pvops.monitoring.services.analyses import ANALYSE, queue_analyses, queue_batch
from pvops.monitoring.tasks import NIGHTLY

PATIENCE_SECONDS = 1800


def run(processes: int, systems: int | None = None) -> dict[str, float]:
    """`systems` is how many have something new, if not all."""
    systems = systems or System.objects.count()
    _warm_up()
    started, cpu_before = time.perf_counter(), time.process_time()
    run_now(enqueue(NIGHTLY))
    queueing = time.process_time() - cpu_before
    connections.close_all()
    with ProcessPoolExecutor(processes, FORK) as pool:
        usage = [future.result() for future in [pool.submit(_work) for _ in range(processes)]]
    seconds = time.perf_counter() - started
    _check(systems)
    events = Job.objects.filter(kind=analysed.name).values_list("args", flat=True)
    return {
        "seconds": seconds,
        "systems": systems,
        "cpu": queueing + sum(cpu for cpu, _ in usage),
        "megabytes": max(megabytes for _, megabytes in usage),
        "extended": len({pk for event in events for pk in event["payload"]["extended"]}),
    }


def _warm_up() -> None:
    """A worker has long since imported what the analysis needs."""
    one = next(fleet.runs(1, 0.5))
    analyse(AnalysisInput(system=one.system, series=one.readings, service_weather=one.service))


def _work() -> tuple[float, float]:
    started = time.process_time()
    run_waiting()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.process_time() - started, peak / 1e6


def on_workers(workers: int) -> float:
    """The seconds that running workers take to analyse all history, once each of them has warmed up."""
    Job.objects.all().delete()
    analyses, deadline = Job.objects.filter(kind=ANALYSE), time.monotonic() + PATIENCE_SECONDS
    while len(set(analyses.values_list("worker", flat=True))) < workers:
        for system in System.objects.all()[: 2 * workers]:
            queue_batch(system_ids=[system.pk], full=True, user=None, queue=Queue.BULK)
        _wait(deadline)
    Job.objects.all().delete()
    started = time.perf_counter()
    queue_analyses(full=True)
    _wait(deadline)
    seconds = time.perf_counter() - started
    _check(System.objects.count())
    return seconds


def _wait(deadline: float) -> None:
    while Job.objects.filter(kind=ANALYSE, finished_at=None).exists():
        if time.monotonic() > deadline:
            raise TimeoutError("The workers did not finish.")
        time.sleep(0.1)


def _check(systems: int) -> None:
    """A run that failed would look quick."""
    done = sum(job.result["analysed"] for job in Job.objects.filter(kind=ANALYSE, status=Job.Status.DONE))
    if done != systems or Job.objects.filter(status=Job.Status.FAILED).exists():
        raise RuntimeError(f"{done} of {systems} systems were analysed, or a job failed.")
