"""What is handed to Celery, through the folder that is the broker of one machine, and what its tasks do."""

import errno
from datetime import timedelta
from pathlib import Path

import pytest
from django.db import OperationalError
from django.utils import timezone

from pvops.jobs.domain import Queue
from pvops.jobs.models import Job
from pvops.jobs.services import broker, celery_tasks, upkeep
from pvops.jobs.services.heartbeat import worker_name
from pvops.jobs.services.queueing import enqueue, run_next, run_now
from pvops.jobs.services.registry import HANDLERS, Handler
from tests.jobs import tasks  # noqa: F401  It declares the kinds of job.

HOUR = timedelta(hours=1)


@pytest.fixture(autouse=True)
def folder(db, settings, monkeypatch):
    monkeypatch.setattr(celery_tasks, "close_old_connections", lambda: None)  # It would end the test's transaction.
    monkeypatch.setattr(broker, "_paused_until", 0)
    take_all()
    return Path(settings.CELERY_BROKER_TRANSPORT_OPTIONS["data_folder_in"])


def take_all():
    """The task and the id of each message in the default queue, in the order that a worker would get them."""
    with broker.app.connection_for_read() as line:
        taken = iter(lambda: line.default_channel.basic_get("pvops.default", no_ack=True), None)
        return [(message.headers["task"], message.headers["id"]) for message in taken]


def named(*jobs):
    return [(job.kind, str(job.pk)) for job in jobs]


def test_every_kind_of_job_is_a_task_of_that_name():
    assert {kind for kind in HANDLERS if not kind.startswith("test.")} <= set(broker.app.tasks)


def test_a_persons_job_and_all_that_it_leads_to_pass_the_loggers(owner, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        loggers = [enqueue("test.echo") for _ in range(3)]
        upload = enqueue("test.echo", {"follow_up": 2}, user=owner.user)
    assert take_all() == named(upload, *loggers)
    assert [run_next().origin for _ in range(3)] == [None, upload, upload]


def test_a_person_who_joins_a_waiting_job_moves_it_to_the_front(owner):
    enqueue("test.echo")
    shared = enqueue("test.echo", key="roof", delay=HOUR)
    enqueue("test.echo", key="roof", user=owner.user)
    assert run_next() == shared


def test_a_delayed_job_is_sent_once_when_its_time_has_come(monkeypatch):
    job = enqueue("test.echo", delay=HOUR)
    upkeep.sweep()
    assert take_all() == []
    monkeypatch.setattr(timezone, "now", lambda: job.not_before)
    upkeep.sweep()
    upkeep.sweep()
    assert take_all() == named(job)


def test_lost_messages_are_replaced_and_copies_do_not_pile_up(folder):
    jobs = [enqueue("test.echo") for _ in range(3)]
    for _ in range(5):
        upkeep.sweep()
    assert take_all() == named(*jobs)
    assert [file for file in folder.iterdir() if "bulk" not in file.name] == []


def test_a_message_that_a_power_cut_emptied_is_dropped(folder):
    (folder / "0-1_a.pvops.default.msg").touch()
    broker.send(job := enqueue("test.echo"))
    assert take_all() == named(job)


def test_a_copy_of_a_message_runs_nothing():
    job = enqueue("test.echo")
    for _ in range(2):
        celery_tasks.run_job(str(job.pk))
    assert Job.objects.values_list("status", "attempts").get() == ("done", 1)


def test_a_message_of_the_first_release_runs_the_next_job_and_a_kind_that_is_gone_fails():
    job = Job.objects.create(kind="removed")
    upkeep.sweep()
    assert take_all() == [("pvops.work", str(job.pk))]
    broker.app.tasks["pvops.work"]("default")
    assert Job.objects.get().status == "failed"


def test_a_failed_job_is_a_failed_task():
    with pytest.raises(celery_tasks.JobFailed):
        celery_tasks.run_job(str(enqueue("test.fail", {"how": "bug"}).pk))


@pytest.mark.parametrize("trouble", [OperationalError("locked"), OSError(errno.ENOSPC, "No space left on device")])
def test_passing_trouble_is_retried_ever_more_slowly_and_at_last_given_up(trouble, monkeypatch, settings):
    def stumble(job):
        raise trouble

    monkeypatch.setitem(HANDLERS, "test.echo", Handler(stumble, Queue.DEFAULT))
    settings.JOB_MAX_RETRIES = 3
    job, now, pauses = enqueue("test.echo"), timezone.now(), []
    monkeypatch.setattr(timezone, "now", lambda: now)
    for _ in range(4):
        with pytest.raises(type(trouble)):
            celery_tasks.run_job(str(job.pk))
        celery_tasks.run_job(str(job.pk))  # A copy of the message does not cut the pause short.
        job.refresh_from_db()
        pauses.append((job.not_before - now).total_seconds())
        now = job.not_before
    assert (pauses, job.status) == ([10, 20, 40, 0], "failed")


@pytest.mark.parametrize(
    ("ran", "excused", "status"), [(HOUR, 0, "failed"), (HOUR / 2, 0, "queued"), (HOUR, 1, "queued")]
)
def test_a_job_that_ran_out_of_time_is_repeated_only_if_it_was_advancing(ran, excused, status):
    now = timezone.now()
    times = {"started_at": now - ran, "heartbeat_at": now}
    Job.objects.create(kind="test.echo", status="running", attempts=1, excused=excused, worker=worker_name(1), **times)
    upkeep.release(1)
    assert Job.objects.get().status == status


def test_routine_jobs_are_soon_tidied_away_but_not_failures_last_night_or_a_persons(owner):
    run_now(enqueue("test.echo", delay=HOUR, user=owner.user))
    run_now(enqueue("test.echo"))
    night = Job.objects.create(kind="monitoring.nightly", status="done")
    kept = {
        night,
        Job.objects.create(kind="test.echo", status="done", origin=night),
        run_now(enqueue("test.echo", user=owner.user)),
        run_now(enqueue("test.fail", {"how": "bug"})),
    }
    Job.objects.update(finished_at=timezone.now() - 2 * HOUR)
    tidy = run_now(enqueue("jobs.tidy"))
    assert set(Job.objects.all()) == {*kept, tidy}
