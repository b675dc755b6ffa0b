"""docs/api.md tells the truth."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

MANUAL = (Path(__file__).parents[2] / "docs/api.md").read_text()


def examples(language):
    return re.findall(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_commands_store_a_reading_and_read_it_back(live_server, owner, system):
    env = {"PATH": os.environ["PATH"], "PVOPS": live_server.url, "TOKEN": owner.token, "SYSTEM": str(system.pk)}
    me, systems, stored, readings = (
        json.loads(subprocess.run(["sh", "-c", command], env=env, capture_output=True, check=True).stdout)
        for command in examples("sh")
    )
    assert me["email"] == owner.user.email
    assert systems["results"][0]["id"] == system.pk
    assert stored["added"] == 1
    assert readings["results"][0]["value"] == pytest.approx(4.2)


def test_the_error_is_the_one_that_the_api_gives(owner, system):
    reading = {"quantity": "production", "start": "2025-06-01T12:00Z", "end": "2025-06-01T13:00Z", "value": "much"}
    response = owner.api.post(f"/api/v1/systems/{system.pk}/readings/", {"readings": [reading]})
    assert response.json() == json.loads(examples("json")[0])


def test_every_listed_address_exists(client):
    table = MANUAL.partition("## Resources")[2].partition("\n## ")[0]
    listed = {f"/api/v1/{address}" for address in re.findall(r"`([^`]+/)`", table)}
    assert listed
    assert listed <= set(client.get("/api/v1/schema/?format=json").json()["paths"])
