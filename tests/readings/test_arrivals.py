"""A push only stores, and yet what it shows is told in time."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from django.utils import timezone
from rest_framework.test import APIClient

from pvops import simulation as sim
from pvops.accounts.models import Notification
from pvops.jobs.models import Job, ScheduledRun
from pvops.jobs.services.queueing import run_waiting
from pvops.jobs.services.upkeep import enqueue_due
from pvops.monitoring.models import Summary
from pvops.monitoring.services.analyses import ANALYSE, analyse_now
from pvops.readings.events import ReadingsStored, readings_stored
from pvops.readings.models import Arrival, StoredSeries
from pvops.readings.services import arrivals, store
from pvops.readings.services.loggers import create_logger_token
from pvops.readings.tasks import ANNOUNCE
from pvops.solar.series import DAY, HOUR, Quantity, Series
from tests.monitoring.fixtures import add_system

OSLO = ZoneInfo("Europe/Oslo")
MORNING = datetime(2025, 6, 20, 8, tzinfo=OSLO)


class Clock:
    now = MORNING

    def sweep(self, at):
        """The analyses that follow from the sweep at that time."""
        self.now = at
        ScheduledRun.objects.all().delete()
        ScheduledRun.objects.create(kind=ANNOUNCE, queued_at=at - timedelta(minutes=2))
        enqueue_due(at)
        return [job for job in run_waiting() if job.kind == ANALYSE]


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(timezone, "now", lambda: clock.now.astimezone(UTC))
    return clock


def reading(end, seconds=HOUR, kwh=1.0):
    return Series.regular(Quantity.PRODUCTION, None, int(end.timestamp()) - seconds, seconds, np.array([kwh]))


def logger_of(party, system):
    secret = create_logger_token(actor=party.actor, system=system, name="Logger")[1]
    return APIClient(headers={"Authorization": f"Bearer {secret}"})


def post(client, system, *series):
    rows = [
        {
            "quantity": one.quantity.value,
            "component": one.component,
            "start": datetime.fromtimestamp(start, UTC),
            "end": datetime.fromtimestamp(end, UTC),
            "value": value,
        }
        for one in series
        for start, end, value in zip(one.start.tolist(), one.end.tolist(), one.values.tolist(), strict=True)
    ]
    answer = client.post(f"/api/v1/systems/{system.pk}/readings/", {"readings": rows}, format="json")
    assert answer.status_code == 200, answer.text


def streaming(party, name="Roof", last=MORNING, seconds=HOUR):
    system = add_system(party, name)
    store.write(system, [reading(last, seconds)])
    Job.objects.all().delete()
    return system


def test_pushes_make_no_job_and_are_analysed_together_at_the_next_round(owner, clock):
    systems = [streaming(owner, name) for name in "AB"]
    for system in systems:
        logger = logger_of(owner, system)
        for quarter in range(5):
            clock.now = MORNING + quarter * timedelta(minutes=15)
            assert logger.post(f"/api/v1/systems/{system.pk}/counter/", {"value": quarter}).status_code == 200
    clock.sweep(MORNING.replace(hour=10, minute=59))
    assert not Job.objects.exists()
    [job] = clock.sweep(MORNING.replace(hour=11))
    assert sorted(job.args["system_ids"]) == [system.pk for system in systems]
    assert set(Summary.objects.values_list("last_reading_at", flat=True)) == {MORNING + timedelta(hours=1)}
    assert not Arrival.objects.exists()


@pytest.mark.parametrize(
    ("had_hours_ago", "sent_hours_ago", "seconds", "waits"),
    [
        pytest.param(1, 0, HOUR, True, id="the next hour"),
        pytest.param(12, 0, HOUR, True, id="after a night's sleep"),
        pytest.param(0, 3, HOUR, True, id="a late hour"),
        pytest.param(49, 48, HOUR, True, id="a stream that lags"),
        pytest.param(-16, -16, DAY, True, id="today's total again"),
        pytest.param(72, 0, HOUR, False, id="back from silence"),
        pytest.param(20.5, 19.5, HOUR, False, id="caught up, an hour at a time"),
        pytest.param(32, 8, DAY, False, id="yesterday's total"),
        pytest.param(0, 24 * 60, HOUR, False, id="history"),
    ],
)
def test_only_a_steady_stream_waits_for_a_round(owner, clock, had_hours_ago, sent_hours_ago, seconds, waits):
    system = streaming(owner, last=MORNING - timedelta(hours=had_hours_ago), seconds=seconds)
    post(logger_of(owner, system), system, reading(MORNING - timedelta(hours=sent_hours_ago), seconds, kwh=2))
    assert not Job.objects.exists()
    assert Arrival.objects.get().due_at == (MORNING.replace(hour=11) if waits else MORNING)


def test_history_that_a_person_posts_is_analysed_at_once(owner, clock):
    system = streaming(owner)
    post(owner.api, system, reading(MORNING - timedelta(30)))
    assert [job.user for job in run_waiting() if job.kind == ANALYSE] == [owner.user]


def test_the_event_reaches_back_to_the_earliest_push_and_survives_a_crash(owner, clock, monkeypatch):
    system, old, sent = streaming(owner), MORNING - timedelta(60), []
    for end in (MORNING + timedelta(hours=1), old, MORNING + timedelta(hours=2)):
        arrivals.push(system, [reading(end)], sender_id=None)
    monkeypatch.setattr(readings_stored, "send", lambda event: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        arrivals.announce_due()
    monkeypatch.setattr(readings_stored, "send", sent.append)
    assert (arrivals.announce_due(), arrivals.announce_due()) == (1, 0)
    assert sent == [ReadingsStored([system.pk], old - timedelta(hours=1))]


@pytest.mark.parametrize(
    ("now", "expected"),
    [("06-20T11:00", "06-20T15:00"), ("06-20T23:30", "06-21T11:00"), ("10-25T21:00", "10-26T11:00")],
)
def test_rounds_follow_the_systems_own_clock(now, expected):
    now, expected = (datetime.fromisoformat(f"2025-{one}").replace(tzinfo=OSLO) for one in (now, expected))
    assert arrivals.next_round(now.astimezone(UTC), OSLO) == expected


def watched_twins(owner, clock, until, events=()):
    run = sim.simulate(sim.Plant(system=sim.roof(inverters=2), seed=1), date(2025, 5, 1), 52, events)
    system, clock.now = add_system(owner), until
    store.write(system, [one.between(0, until.timestamp()) for one in run.readings])
    StoredSeries.objects.update(delivery="daily")
    run_waiting()
    return system, run


def test_a_stop_beside_a_twin_is_told_the_same_day(owner, clock):
    system, run = watched_twins(owner, clock, MORNING, [sim.Outage(start=MORNING.date(), component="inv2")])
    logger, told = logger_of(owner, system), Notification.objects.filter(user=owner.user, kind="finding")
    assert not told.exists()
    for hour in range(9, 22):
        clock.now = MORNING.replace(hour=hour)
        end = clock.now.timestamp()
        post(logger, system, *(one.between(end - HOUR, end) for one in run.readings))
        clock.sweep(clock.now)
    assert told.count() == 1
    assert Job.objects.filter(kind=ANALYSE).count() == 1 + len(arrivals.ROUNDS)


def test_a_silent_logger_is_seen_to_be_back_at_the_next_sweep(owner, clock):
    system, run = watched_twins(owner, clock, MORNING - timedelta(5))
    clock.now = MORNING
    analyse_now()

    def status():
        return owner.api.get(f"/api/v1/systems/{system.pk}/").json()["status"]

    assert status() == "data"
    saved_up = (one.between(MORNING.timestamp() - 5 * DAY, MORNING.timestamp()) for one in run.readings)
    post(logger_of(owner, system), system, *saved_up)
    clock.sweep(MORNING)
    assert status() == "healthy"
