"""Loggers are watched for silence from their first reading, and a person's choice stands."""

from datetime import timedelta
from importlib import import_module
from types import SimpleNamespace

import numpy as np
import pytest
from django.apps import apps
from django.db import connection
from django.utils import timezone
from rest_framework.test import APIClient

from pvops.accounts.models import ApiToken, Notification
from pvops.imports.models import Layer, Upload
from pvops.jobs.services.queueing import run_waiting
from pvops.monitoring.services.analyses import analyse_now
from pvops.readings.models import Counter, StoredSeries
from pvops.readings.services import store
from pvops.readings.services.loggers import create_logger_token
from pvops.solar.series import Quantity, Series
from pvops.sources.models import Feed


@pytest.fixture
def logger(owner, system):
    secret = create_logger_token(actor=owner.actor, system=system, name="Logger")[1]
    return APIClient(headers={"Authorization": f"Bearer {secret}"})


def push(client, system, days_ago=0.1, length=timedelta(hours=1)):
    end = timezone.now().replace(microsecond=0) - timedelta(days_ago)
    reading = {"quantity": "production", "start": end - length, "end": end, "value": 1}
    answer = client.post(f"/api/v1/systems/{system.pk}/readings/", {"readings": [reading]}, format="json")
    assert answer.status_code == 200, answer.text
    return StoredSeries.objects.get().delivery


@pytest.mark.parametrize(("days_ago", "delivery"), [(1, "daily"), (5, "weekly"), (20, "monthly"), (400, "manual")])
def test_a_program_is_expected_as_often_as_its_readings_are_fresh(owner, system, days_ago, delivery):
    assert push(owner.api, system, days_ago) == delivery


def test_a_logger_of_monthly_totals_is_expected_monthly(logger, system):
    assert push(logger, system, length=timedelta(30)) == "monthly"


def test_a_counter_is_watched(owner, system):
    for hours, value in ((2, 10), (1, 11)):
        given = {"value": value, "time": timezone.now() - timedelta(hours=hours)}
        owner.api.post(f"/api/v1/systems/{system.pk}/counter/", given, format="json")
    assert StoredSeries.objects.get().delivery == "daily"


def test_a_persons_choice_outlasts_the_next_push(owner, logger, system):
    assert push(logger, system, 1) == "daily"
    owner.api.patch(f"/api/v1/series/{StoredSeries.objects.get().pk}/", {"delivery": "manual"})
    assert push(logger, system) == "manual"


def test_a_logger_that_has_been_silent_for_90_days_is_told_of_once(owner, logger, system):
    push(logger, system, 90)
    for _ in range(2):
        analyse_now(full=True)
        run_waiting()
    assert owner.api.get(f"/api/v1/systems/{system.pk}/").json()["status"] == "data"
    assert Notification.objects.filter(user=owner.user, kind="finding").count() == 1


@pytest.mark.parametrize(
    ("had", "delivery", "chosen"),
    [
        ((), "manual", False),
        (("counter",), "daily", False),
        (("token",), "daily", False),
        (("token", "upload"), "manual", False),
        (("token", "old upload"), "daily", False),
        (("token", "weekly"), "weekly", True),
        (("feed",), "daily", False),
        (("feed", "put back"), "manual", True),
    ],
)
def test_the_upgrade_watches_what_loggers_and_feeds_have_sent(owner, system, had, delivery, chosen):
    now = timezone.now()
    hour = Series.regular(Quantity.PRODUCTION, None, int(now.timestamp()) - 90 * 86400, 3600, np.ones(1))
    store.write(system, [hour], sender_id=owner.organisation.pk)
    if "counter" in had:
        Counter.objects.create(system=system, quantity="production", time=now, value=1)
    if "token" in had:
        create_logger_token(actor=owner.actor, system=system, name="Logger")
        ApiToken.objects.update(last_used_at=now)
    if {"upload", "old upload"} & set(had):
        Layer.objects.create(upload=Upload.objects.create(system=system, size=1), quantity="production")
        Upload.objects.update(created_at=now - timedelta(200 if "old upload" in had else 0))
    if "weekly" in had:
        StoredSeries.objects.update(delivery="weekly")
    if "feed" in had:
        memory = {"delivery_set": True} if "put back" in had else {}
        Feed.objects.create(system=system, organisation=owner.organisation, since=now.date(), memory=memory)
    migration = import_module("pvops.sources.migrations.0002_watch_loggers_and_feeds")
    migration.watch(apps, SimpleNamespace(connection=connection))
    assert StoredSeries.objects.values_list("delivery", "delivery_chosen").get() == (delivery, chosen)
