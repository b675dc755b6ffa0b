import re
from datetime import timedelta

import pytest
from django.utils import timezone
from rest_framework.test import APIClient

from pvops.assets.services import create_system
from pvops.readings.services import store

READING = {"quantity": "production", "start": "2025-06-01T12:00Z", "end": "2025-06-01T13:00Z", "value": 1}


@pytest.fixture
def logger(owner, system):
    secret = owner.api.post(f"/api/v1/systems/{system.pk}/loggers/", {"name": "Logger"}).json()["secret"]
    return APIClient(headers={"Authorization": f"Bearer {secret}"})


@pytest.fixture
def paths(client):
    return client.get("/api/v1/schema/?format=json").json()["paths"]


def test_a_loggers_token_can_only_add_readings_to_its_system(owner, system, logger, paths, caplog):
    caplog.set_level("ERROR", "django.request")
    let_in = {
        (method, path)
        for path, operations in paths.items()
        for method in operations
        if getattr(logger, method)(re.sub("{.*?}", str(system.pk), path)).status_code not in (403, 404)
    }
    assert let_in == {("post", "/api/v1/systems/{id}/readings/"), ("post", "/api/v1/systems/{id}/counter/")}
    other = create_system(actor=owner.actor, organisation=owner.organisation, name="Other", timezone="UTC")
    answers = [logger.post(f"/api/v1/systems/{each.pk}/readings/", {"readings": [READING]}) for each in (system, other)]
    assert [answer.status_code for answer in answers] == [200, 403]


def test_a_loggers_token_is_not_made_without_a_system(owner):
    fields = {"organisation": owner.organisation.pk, "name": "Logger", "scope": "logger"}
    assert "scope" in owner.api.post("/api/v1/tokens/", fields).json()["error"]["fields"]


@pytest.mark.parametrize(
    ("values", "energies"),
    [
        ([5000, 5001.5, 5001.5, 5004], [1.5, 0, 2.5]),
        ([5000, "unavailable", 0, 0, 5003], [3]),
        ([5000, 5001, 0, 2, 3], [1, 2, 1]),
        ([5000, 900_000, 5002], [2]),
        ([0, 5000, 5002], [2]),
    ],
    ids=["rising", "drop-out", "reset", "spike", "zero at first"],
)
def test_a_pushed_counter_becomes_energy(system, logger, values, energies):
    for hour, value in enumerate(values):
        for _ in range(2):  # A retry changes nothing.
            push = {"value": value, "time": f"2025-06-01T1{hour}:00Z"}
            assert logger.post(f"/api/v1/systems/{system.pk}/counter/", push).status_code == 200
    assert store.read(system)[0].values.tolist() == energies


def test_every_list_of_records_can_be_asked_for_what_has_changed(owner, system, paths):
    now, lists = timezone.now(), 0
    for path, operations in paths.items():
        names = {each["name"] for each in operations.get("get", {}).get("parameters", [])}
        # The queue is a view of other lists, and models are installed code: neither holds records of its own.
        if "page" in names and "{" not in path and path not in ("/api/v1/queue/", "/api/v1/models/"):
            lists += 1
            assert "changed_since" in names, path
            earlier, later = (owner.api.get(path, {"changed_since": now + timedelta(days)}) for days in (-1, 1))
            assert (earlier.json()["count"], later.json()["count"]) == (owner.api.get(path).json()["count"], 0), path
            assert owner.api.get(path, {"changed_since": "lately"}).status_code == 400
    assert lists > 20


def test_each_token_is_throttled_by_itself(owner, installer, settings):
    settings.API_CALLS_PER_MINUTE = 2
    *allowed, refused = (owner.api.get("/api/v1/me/") for _ in range(3))
    assert [each.status_code for each in (*allowed, refused)] == [200, 200, 429]
    assert refused.json()["error"]["code"] == "throttled"
    assert int(refused["Retry-After"]) > 0
    assert installer.api.get("/api/v1/me/").status_code == 200
