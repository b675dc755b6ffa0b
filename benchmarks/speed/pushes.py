"""Loggers that push their counters, with all the work that follows. Through all middleware, on a simulated clock."""

import pickle
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from unittest import mock

import numpy as np
from django.conf import settings
from django.db import connection, transaction
from django.test import Client

from benchmarks.speed import fleet
from pvops.analysis import AnalysisInput, analyse
from pvops.assets.models import System
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import enqueue, run_waiting
from pvops.monitoring.services.analyses import ANALYSE
from pvops.readings.models import Counter, StoredSeries
from pvops.readings.services import store
from pvops.readings.services.arrivals import ROUNDS, any_due, next_round
from pvops.readings.services.loggers import create_logger_token
from pvops.readings.tasks import ANNOUNCE
from pvops.solar.series import DAY, HOUR, Series
from pvops.sources.models import WeatherCell
from pvops.sources.services.weather import cells
from pvops.web.startup import warm_up

MINUTE = 60
SWEPT_EVERY = 5 * MINUTE


@dataclass
class Cost:
    cpu: float = 0
    written: int = 0
    statements: int = 0

    @contextmanager
    def counted(self) -> Iterator[None]:
        def count(execute, *args):
            self.statements += 1
            return execute(*args)

        written, cpu = _written(), time.process_time()
        with connection.execute_wrapper(count):
            yield
        self.cpu += time.process_time() - cpu
        self.written += _written() - written


@dataclass(frozen=True)
class Logger:
    """It reads a system's first meter. Any other is stored beforehand, so that no system counts as two loggers."""

    system_id: int
    secret: str
    day: Series

    def kwh(self, at: int) -> float:
        edges, totals = np.append(self.day.start[0], self.day.end), np.append(0, self.day.values.cumsum())
        return round(float(np.interp(at, edges, totals)), 3)

    def push(self, client: Client, at: int) -> None:
        answer = client.post(
            f"/api/v1/systems/{self.system_id}/counter/",
            {"value": self.kwh(at), "component": self.day.component or ""},
            content_type="application/json",
            headers={"Authorization": f"Bearer {self.secret}"},
        )
        if answer.status_code != 200 or answer.json()["outcome"] != "stored":
            raise RuntimeError(f"A push was answered with {answer.text}")


def day(minutes: int) -> dict[str, float]:
    """What one push costs over a whole day. The night's analysis has a row of its own."""
    midnight = _midnight()
    pushing, following, pushes = _stream(midnight, midnight + DAY, minutes, rounds=len(ROUNDS))
    return {
        "cpu": (pushing.cpu + following.cpu) / pushes,
        "storing_cpu": pushing.cpu / pushes,
        "written": (pushing.written + following.written) / pushes,
        "statements": (pushing.statements + following.statements) / pushes,
        "jobs": Job.objects.count() / pushes,
    }


def crowd(minutes: int) -> dict[str, float]:
    """CPU seconds for a push from every logger and for a round, in the half hour about the day's first round."""
    turn = int(next_round(_time(_midnight()), System.objects.first().zone).timestamp())
    pushing, following, pushes = _stream(turn - HOUR // 4, turn + HOUR // 4, minutes, rounds=1)
    wave = pushing.cpu / pushes * System.objects.count()
    return {
        "wave": wave,
        "round": following.cpu,
        "cores": wave / (minutes * MINUTE) + following.cpu * len(ROUNDS) / DAY,
    }


def _stream(first: int, last: int, minutes: int, *, rounds: int) -> tuple[Cost, Cost, int]:
    loggers, client = _connect(first), Client(SERVER_NAME="localhost")
    one = next(fleet.runs(1, 0.5))  # A server has long since imported what it needs.
    analyse(AnalysisInput(system=one.system, series=one.readings, service_weather=one.service))
    warm_up()
    pushing, following, pushes, clock = Cost(), Cost(), 0, [_time(first)]
    with mock.patch("django.utils.timezone.now", lambda: clock[0]):
        for at in range(first + SWEPT_EVERY, last + 1, SWEPT_EVERY):
            clock[0] = _time(at)
            if (at - first) % (minutes * MINUTE) == 0:
                with pushing.counted():
                    for logger in loggers:
                        logger.push(client, at)
                pushes += len(loggers)
            clock[0] += timedelta(seconds=1)
            with following.counted():
                if any_due():
                    enqueue(ANNOUNCE, key="scheduled")
                run_waiting()
    # A run that analysed nothing would look quick.
    done = sum(job.result["analysed"] for job in Job.objects.filter(kind=ANALYSE, status=Job.Status.DONE))
    if done < rounds * len(loggers) or Job.objects.filter(status=Job.Status.FAILED).exists():
        raise RuntimeError(f"{done} analyses of {len(loggers)} systems were made, or a job failed.")
    return pushing, following, pushes


@transaction.atomic
def _connect(at: int) -> list[Logger]:
    """Stores the new day's weather, and gives each system a logger that has pushed until `at`."""
    readings, weather = pickle.loads((settings.DATA_DIR / "new-day").read_bytes())
    for cell in WeatherCell.objects.all():
        cells.write(cell, weather[cell.pk % fleet.STRIDE])
    actor, loggers = fleet.installer()[0], []
    for system in System.objects.all():
        own, *others = readings[system.pk % fleet.STRIDE]
        logger = Logger(system.pk, create_logger_token(actor=actor, system=system, name="Logger")[1], own)
        store.write(system, [own[own.end <= at], *others], announce=False)
        since = at // HOUR * HOUR
        meter = {"quantity": own.quantity, "component": own.component or ""}
        Counter.objects.create(system=system, time=_time(since), value=logger.kwh(since), **meter)
        loggers.append(logger)
    return loggers


def _midnight() -> int:
    return int(StoredSeries.objects.earliest("last").last.timestamp())


def _time(seconds: int) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


def _written() -> int:
    """What this process has written, to SQLite's log and again to its file. Only Linux counts it."""
    counts = Path("/proc/self/io")
    return int(counts.read_text().split("wchar:")[1].split()[0]) if counts.exists() else 0
