"""One status, the same on every page and in the API, which says "healthy" only when that is known."""

import re
from datetime import UTC, datetime, timedelta

import pytest

from pvops.accounts.models import Notification, User
from pvops.jobs.services.queueing import run_waiting
from pvops.maintenance.services import faults
from pvops.monitoring.models import Status
from pvops.monitoring.services.analyses import analyse_now, start_analysis
from pvops.readings.services import store
from tests.monitoring.fixtures import add_system, finding, summer

JULY = datetime(2025, 7, 1, 9, tzinfo=UTC)


@pytest.fixture(autouse=True)
def july(time_machine):
    time_machine.move_to(JULY)


@pytest.fixture
def status(twin, owner, installer, grid, settings):
    """Asks everywhere, as every party, and gives the API's record once all agree."""
    settings.METRICS_TOKEN = "secret"

    def ask():
        records = []
        for party in (owner, installer, grid):
            party.client.force_login(party.user)
            [listed] = party.api.get("/api/v1/systems/").json()["results"]
            summary = party.api.get(f"/api/v1/systems/{twin.pk}/performance/").json()["summary"]
            records += [
                {key: one[key] for key in ("status", "danger", "headline", "unknowns")} for one in (listed, summary)
            ]
        assert all(one == records[0] for one in records)
        value = records[0]["status"]
        assert grid.api.get(f"/api/v1/systems/?status={value}").json()["count"] == 1
        for party, page in ((owner, twin.get_absolute_url()), (grid, f"/systems/?status={value}")):
            badges = re.findall(r'<span class="badge[^"]*">([^<]*)', party.client.get(page).text)
            assert [one for one in badges if one in Status.labels] == [Status(value).label]
        assert f"{Status(value).label} (1)" in installer.client.get("/").text
        metrics = grid.client.get("/metrics", headers={"Authorization": "Bearer secret"}).text
        assert f'pvops_systems_by_status{{status="{value}"}} 1.0' in metrics
        return records[0]

    return ask


def test_health_expires_with_no_new_reading_or_analysis(status, script, owner, twin, time_machine):
    script.run()
    assert status()["status"] == "healthy"
    time_machine.shift(timedelta(days=15))
    assert (now := status())["status"] == "unknown"
    assert "Upload newer readings" in now["headline"]
    assert "Nothing needs mending" not in owner.client.get(twin.get_absolute_url()).text
    assert owner.api.get("/api/v1/systems/?status=healthy").json()["count"] == 0


def test_a_watched_series_is_missed_within_days(status, script, owner, time_machine):
    script.run()
    series = owner.api.get("/api/v1/series/?quantity=production&component=inv2").json()["results"][0]
    owner.api.patch(f"/api/v1/series/{series['id']}/", {"delivery": "daily"})
    run_waiting()
    time_machine.shift(timedelta(days=2))
    assert "network connection" in status()["headline"]


def test_an_open_fault_counts_until_it_is_resolved(status, script, owner, grid, twin):
    script.run()
    fault = faults.report(actor=owner.actor, system=twin, symptom="exposed_wire", description="Quoted 900 kroner")
    now = status()
    assert (now["status"], now["danger"]) == ("attention", True)
    assert now["headline"].endswith("A bare or damaged wire.")
    assert "Your system may be dangerous." in owner.client.get(twin.get_absolute_url()).text
    assert [grid.api.get(f"/api/v1/systems/?danger={one}").json()["count"] for one in ("true", "false")] == [1, 0]
    assert grid.client.get("/queue/map/points/").json()["points"][0]["status"] == "attention"
    faults.resolve(actor=owner.actor, fault=fault)
    assert status()["status"] == "healthy"


def test_a_failed_analysis_is_shown_and_told_once_for_each_spell(status, script, owner, installer, grid):
    admin = User.objects.create_user("admin@example.org", "a long enough password", is_admin=True)
    told = Notification.objects.filter(kind="analysis")
    script.error = RuntimeError("Broken")
    script.run(), script.run(), run_waiting()
    assert status()["status"] == "failed"
    assert sorted(told.values_list("user", flat=True)) == sorted([owner.user.pk, installer.user.pk, admin.pk])
    assert "Twin roof" not in str(told.filter(user=admin).values("subject", "body").get())
    script.error = None
    script.run()
    script.error = RuntimeError("Broken again")
    script.run()
    assert told.filter(user=owner.user).count() == 2


def test_a_failure_does_not_hide_what_was_found_before(status, script, monkeypatch):
    script.run(finding(20))
    monkeypatch.setattr("pvops.monitoring.services.batch.stamps", lambda *_: 1 / 0)
    analyse_now(full=True)
    assert status()["status"] == "attention"
    assert Notification.objects.filter(kind="analysis").exists()


def test_an_analysis_that_is_stuck_in_the_queue_is_no_all_clear(status, script, owner, twin, time_machine):
    script.run()
    time_machine.shift(timedelta(minutes=1))
    start_analysis(actor=owner.actor, system=twin)
    time_machine.shift(timedelta(hours=4))
    assert "waiting for hours" in status()["headline"]


def test_the_home_pages_count_what_cannot_be_checked(twin, owner, script):
    other = add_system(owner, "Short record")
    store.write(other, [one[-72:] for one in summer().readings])
    script.run()
    page = owner.client.get("/").text
    assert "1 system cannot be checked just now." in page
    assert "fewer than 14 days" in page
    assert "systems are all right" not in page


@pytest.mark.parametrize(
    ("description", "start"), [("A connector has melted", "A fault that may be dangerous"), ("Birds", "A fault")]
)
def test_a_fault_with_no_symptom_is_not_named_something_else(owner, twin, description, start):
    faults.report(actor=owner.actor, system=twin, symptom="other", description=description)
    headline = owner.api.get(f"/api/v1/systems/{twin.pk}/").json()["headline"]
    assert headline == f"{start} has been open since 1 July 2025."
