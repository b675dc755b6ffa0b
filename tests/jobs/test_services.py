from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from pvops.jobs.domain import Recurrence
from pvops.jobs.events import Event
from pvops.jobs.models import Job
from pvops.jobs.services import upkeep
from pvops.jobs.services.queueing import MAX_PROBLEMS, enqueue, report_progress, run_next, run_now
from tests.jobs import tasks

pytestmark = pytest.mark.django_db


def lose(job, attempts):
    silent_since = timezone.now() - timedelta(hours=1)
    Job.objects.filter(pk=job.pk).update(status="running", attempts=attempts, heartbeat_at=silent_since)
    job.refresh_from_db()


def test_a_job_keeps_its_result_and_progress():
    job = run_now(enqueue("test.echo", {"day": date(2026, 2, 1)}))
    assert (job.status, job.result, job.done, job.total) == ("done", {"day": "2026-02-01"}, 1, 4)


def test_a_job_is_claimed_once_by_those_who_saw_it_waiting():
    job = enqueue("test.echo")
    stale = Job.objects.get(pk=job.pk)
    run_now(job)
    assert run_now(stale).attempts == 1


def test_each_queue_runs_its_oldest_job_first():
    bulk, first, second = enqueue("test.echo", queue="bulk"), enqueue("test.echo"), enqueue("test.echo")
    assert [run_next("default") for _ in range(3)] == [first, second, None]
    assert run_next("bulk") == bulk


def test_a_key_joins_only_a_job_that_has_not_started():
    job = enqueue("test.echo", key="roof")
    assert enqueue("test.echo", key="roof") == job
    assert enqueue("test.echo", key="barn") != job
    lose(job, attempts=1)
    assert enqueue("test.echo", key="roof") != job


def test_a_delayed_job_gathers_later_calls_without_a_write_and_starts_on_time(monkeypatch):
    hour = timedelta(hours=1)
    job = enqueue("test.echo", key="roof", delay=hour)
    with CaptureQueriesContext(connection) as statements:
        assert enqueue("test.echo", key="roof", delay=hour).not_before == job.not_before
    assert not [one for one in statements if one["sql"].startswith(("INSERT", "UPDATE"))]
    assert run_next() is None
    monkeypatch.setattr(timezone, "now", lambda: job.not_before)
    assert run_next() == job


def test_a_call_without_a_delay_hastens_the_job_that_it_joins():
    job = enqueue("test.echo", key="roof", delay=timedelta(hours=1))
    assert enqueue("test.echo", key="roof") == job == run_next()


def test_running_all_that_waits_cuts_delays_short(run_jobs):
    later, sooner = enqueue("test.echo", delay=timedelta(hours=1)), enqueue("test.echo")
    assert run_jobs() == [sooner, later]


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ("input", "Row 7 has no date."),
        ("validation", "The tilt is too steep."),
        ("bug", "This stopped on an unexpected error (KeyError). The log has details."),
    ],
)
def test_a_job_fails_alone_and_says_why(run_jobs, how, message):
    enqueue("test.fail", {"how": how})
    enqueue("test.echo")
    failed, other = run_jobs()
    assert (failed.status, failed.error_message, other.status) == ("failed", message, "done")


def test_a_job_whose_handler_is_gone_fails():
    assert run_now(Job.objects.create(kind="removed")).status == "failed"


def test_problems_are_kept_as_written_and_bounded():
    problems = ["{braces}", "{braces}", *map(str, range(MAX_PROBLEMS + 5))]
    messages = run_now(enqueue("test.echo", {"problems": problems})).problem_messages
    assert messages[:2] == ["{braces}", "0"]
    assert messages[MAX_PROBLEMS:] == ["There were more problems than can be listed."]


def test_a_job_is_settled_when_all_that_it_led_to_has_ended():
    job = run_now(enqueue("test.echo", {"follow_up": 2}))
    assert [(job.settled, bool(run_next())) for _ in range(3)] == [(False, True), (False, True), (True, False)]


def test_the_sweep_requeues_lost_jobs_up_to_a_limit_and_leaves_live_ones(settings):
    lost, hopeless, alive = (enqueue("test.echo") for _ in range(3))
    lose(lost, attempts=1)
    lose(hopeless, attempts=settings.JOB_MAX_ATTEMPTS)
    lose(alive, attempts=1)
    report_progress(alive, 1, 2)
    upkeep.sweep()
    assert [Job.objects.get(pk=job.pk).status for job in (lost, hopeless, alive)] == ["queued", "failed", "running"]


def test_a_worker_that_was_given_up_on_cannot_overwrite_its_successor():
    stale = enqueue("test.echo")
    lose(stale, attempts=1)
    upkeep.sweep()
    job = run_next()
    report_progress(stale, 99, 100)
    job.refresh_from_db()
    assert (job.attempts, job.done) == (2, 1)


def test_missed_nights_are_made_up_by_one_run(monkeypatch, run_jobs):
    monkeypatch.setattr(upkeep, "SCHEDULE", {"test.echo": Recurrence(None, time(2))})

    def runs_at(day, hour):
        upkeep.enqueue_due(datetime(2026, 1, day, hour, tzinfo=UTC))
        return len(run_jobs())

    assert [runs_at(1, 12), runs_at(2, 1), runs_at(2, 2), runs_at(2, 3), runs_at(9, 12), runs_at(9, 13)] == [
        0,
        0,
        1,
        0,
        1,
        0,
    ]


def test_a_time_of_day_follows_its_zone_through_a_clock_change():
    nightly = Recurrence(None, time(4, tzinfo=ZoneInfo("Europe/Oslo")))
    assert nightly.next_after(datetime(2026, 3, 28, 3, tzinfo=UTC)) == datetime(2026, 3, 29, 2, tzinfo=UTC)


def test_only_old_finished_jobs_are_tidied_away():
    old, recent, waiting = run_now(enqueue("test.echo")), run_now(enqueue("test.echo")), enqueue("test.echo")
    Job.objects.filter(pk=old.pk).update(finished_at=timezone.now() - timedelta(days=365))
    tidy = run_now(enqueue("jobs.tidy"))
    assert set(Job.objects.all()) == {recent, waiting, tidy}


def test_an_event_reaches_each_subscriber_typed_even_if_another_fails(run_jobs):
    tasks.heard.clear()
    snowfall = tasks.Snowfall(date(2026, 2, 1), (1, 2))
    tasks.snowed.send(snowfall)
    assert tasks.heard == []
    assert [job.status for job in run_jobs()] == ["failed", "done"]
    assert tasks.heard == [snowfall]


def test_an_event_that_waits_through_an_upgrade_reaches_a_renamed_subscriber(run_jobs):
    thawed, heard = Event("test.thawed", int), []
    thawed.subscribe(lambda payload: heard.append(payload))
    thawed.send(7)
    Job.objects.filter(kind="test.thawed").update(args={"to": "an.earlier.name", "payload": 7})
    assert ([job.status for job in run_jobs()], heard) == (["done"], [7])


def test_an_event_is_rolled_back_with_its_sender(run_jobs):
    with transaction.atomic():
        tasks.snowed.send(tasks.Snowfall(date(2026, 2, 1), ()))
        transaction.set_rollback(True)
    assert run_jobs() == []
