"""docs/api.md tells the truth."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from pvops.jobs.services.queueing import run_next
from tests.servers import wait_until

MANUAL = (Path(__file__).parents[2] / "docs/api.md").read_text()


def examples(language):
    return re.findall(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_examples_do_what_the_manual_says(live_server, owner, system):
    env = {"PATH": os.environ["PATH"], "PVOPS": live_server.url, "TOKEN": owner.token, "SYSTEM": str(system.pk)}

    def run(command):
        run_next("bulk")
        return json.loads(subprocess.run(["sh", "-c", command], env=env, capture_output=True, check=True).stdout)

    me, systems, stored, readings, counted, accepted, placed = map(run, examples("sh"))
    assert me["email"] == owner.user.email
    assert systems["results"][0]["id"] == system.pk
    assert stored["added"] == 1
    assert readings["results"][0]["value"] == pytest.approx(4.2)
    assert (counted["outcome"], accepted["status"], placed) == ("started", "waiting", {"placed": 1})

    with subprocess.Popen([sys.executable, "-c", *examples("python")], env=env, stdout=subprocess.PIPE) as script:
        wait_until(lambda: not run_next("bulk") and script.poll() is not None, "the script to end")
        assert script.stdout.read().split() == [b"stored", b"2"]


def test_the_home_assistant_snippet_is_the_pages_and_pushes_a_counter(client, owner, system):
    page = owner.client.post(f"/systems/{system.pk}/readings/logger/", {"name": "Home Assistant"})
    shown = yaml.safe_load(re.findall("<code>(rest_command.*?)</code>", page.text, re.DOTALL)[0])
    written, command = yaml.safe_load(examples("yaml")[0]), shown["rest_command"]["pvops"]
    written["rest_command"]["pvops"] |= {"url": command["url"], "headers": command["headers"]}
    assert written == shown
    for state, outcome in ("unavailable", "ignored"), ("18234.6", "started"):
        body = re.sub("{{.*?}}", state, command["payload"])
        answer = client.post(command["url"], body, command["content_type"], headers=command["headers"])
        assert answer.json()["outcome"] == outcome


def test_the_error_is_the_one_that_the_api_gives(owner, system):
    reading = {"quantity": "production", "start": "2025-06-01T12:00Z", "end": "2025-06-01T13:00Z", "value": "much"}
    response = owner.api.post(f"/api/v1/systems/{system.pk}/readings/", {"readings": [reading]})
    assert response.json() == json.loads(examples("json")[0])


def test_every_listed_address_exists(client):
    table = MANUAL.partition("## Resources")[2].partition("\n## ")[0]
    listed = {f"/api/v1/{address}" for address in re.findall(r"`([^`]+/)`", table)}
    assert listed
    assert listed <= set(client.get("/api/v1/schema/?format=json").json()["paths"])
