"""Real workers, brokers and databases, and what happens when they die."""

import os
import signal
from pathlib import Path
from urllib.request import urlopen

import pytest

from tests.servers import PVOPS, Pvops, Server, is_running, wait_until

pytestmark = pytest.mark.slow

WITH_TEST_JOBS = {
    "DJANGO_SETTINGS_MODULE": "tests.jobs.settings",
    "PYTHONPATH": Path(__file__).parents[2],
    "PVOPS_JOB_LOST_AFTER": 12,
}


class HeldJob:
    """A job that stays running until it is let go."""

    def __init__(self, site, name, queue="default"):
        self.site, self.folder = site, site.folder / name
        self.folder.mkdir()
        args = {"folder": str(self.folder)}
        call = f"enqueue('test.hold', {args}, key={name!r}, queue={queue!r})"
        code = f"from pvops.jobs.services.queueing import enqueue; {call}"
        site.run("shell", "--no-imports", "-c", code)

    @property
    def runs(self):
        log = self.folder / "runs"
        return [int(pid) for pid in log.read_text().split()] if log.exists() else []

    def worker(self, run=1):
        """The process id of that run's worker, once it has started."""
        wait_until(lambda: len(self.runs) >= run, f"run {run} of {self.folder.name}")
        return self.runs[run - 1]

    def finish(self):
        (self.folder / "gate").touch()
        status = f"SELECT status FROM jobs_job WHERE key = '{self.folder.name}'"
        wait_until(lambda: self.site.query(status) == [("done",)], f"{self.folder.name} to end")


def test_a_killed_worker_is_replaced_and_bulk_work_holds_nobody_up(tmp_path, set_up):
    with Pvops(tmp_path, **set_up, **WITH_TEST_JOBS) as site:
        bulk = HeldJob(site, "bulk", queue="bulk")
        bulk.worker()
        upload = HeldJob(site, "upload")
        os.kill(upload.worker(), signal.SIGKILL)
        upload.worker(run=2)
        upload.finish()
        bulk.finish()
        assert (len(upload.runs), len(bulk.runs)) == (2, 1)

        assert site.stop(signal.SIGINT) == 0
        assert not is_running(upload.worker(run=2))
        assert not is_running(bulk.worker())
        assert "Traceback" not in site.output


def test_a_job_outlives_a_killed_server_and_then_a_stopped_one(tmp_path):
    with Pvops(tmp_path, **WITH_TEST_JOBS) as site:
        job, link = HeldJob(site, "job"), site.setup_link
        worker = job.worker()
        site.kill()
        wait_until(lambda: not is_running(worker), "the worker to die with its parent")

        site.start()
        job.worker(run=2)
        assert site.stop() == 0

        site.start()
        job.worker(run=3)
        job.finish()
        assert site.setup_link == link


def test_separate_processes_survive_an_emptied_redis_and_a_restarted_postgresql(tmp_path, postgresql, redis):
    site = Pvops(tmp_path, "web", DATABASE_URL=postgresql.new_database(), REDIS_URL=redis.url, **WITH_TEST_JOBS)
    site.run("migrate")
    worker = Server([*PVOPS, "worker", "--queue", "default"], tmp_path / "worker.log", **site.options)
    beat = Server([*PVOPS, "beat"], tmp_path / "beat.log", **site.options)
    with site, worker, beat:
        first = HeldJob(site, "first")
        first.worker()
        redis.kill()
        second = HeldJob(site, "second")
        assert urlopen(f"{site.url}/healthz").status == 200

        postgresql.stop()
        postgresql.start()
        redis.start()
        (second.folder / "gate").touch()
        first.finish()
        second.finish()
        assert len(second.runs) == 1
        assert urlopen(f"{site.url}/healthz").status == 200
