"""Real workers, brokers and databases, and what happens when they die."""

import os
import signal
import subprocess
import sys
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
FAILED = "SELECT error FROM jobs_job WHERE status = 'failed'"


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


def test_a_job_that_hangs_is_stopped_and_the_next_one_runs(tmp_path):
    with Pvops(tmp_path, PVOPS_JOB_TIME_LIMIT=5, **WITH_TEST_JOBS) as site:
        stuck = HeldJob(site, "stuck")
        [(error,)] = wait_until(lambda: site.query(FAILED), "the time limit")
        assert "It took longer" in error and len(stuck.runs) == 1
        assert "in hold" in site.output
        site.run("shell", "-c", "from pvops.jobs.services.queueing import enqueue; enqueue('test.echo', key='next')")
        wait_until(lambda: site.query("SELECT 1 FROM jobs_job WHERE key = 'next' AND status = 'done'"), "the next job")


def test_a_plain_celery_worker_does_the_work_and_celerys_tools_see_it(tmp_path, postgresql, redis):
    site = Pvops(tmp_path, "beat", DATABASE_URL=postgresql.new_database(), REDIS_URL=redis.url, **WITH_TEST_JOBS)
    site.run("migrate")
    celery = [sys.executable, "-m", "celery", "-A", "pvops"]

    def ask(*words):
        return subprocess.run(
            [*celery, *words, "--timeout", "3"], capture_output=True, text=True, **site.options
        ).stdout

    def job_id(key):
        return str(site.query(f"SELECT id FROM jobs_job WHERE key = '{key}'")[0][0])

    with Server([*celery, "worker", "--concurrency", "1"], tmp_path / "celery.log", **site.options):
        first = HeldJob(site, "first", queue="bulk")
        try:
            first.worker()
            active = wait_until(lambda: ask("inspect", "active"), "an answer")
            assert "test.hold" in active and job_id("first") in active
            assert sorted(site.query("SELECT role FROM operations_process")) == [("bulk",), ("default",)]

            unwanted = HeldJob(site, "unwanted")
            (unwanted.folder / "gate").touch()
            ask("control", "revoke", job_id("unwanted"))
        finally:
            first.finish()
        [(error,)] = wait_until(lambda: site.query(FAILED), "the revoked job to fail")
        assert "cancelled" in str(error) and unwanted.runs == []
