from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from pvops.maintenance.models import Fault
from pvops.maintenance.services import faults
from pvops.monitoring.models import Finding
from pvops.text import Text


def fill(system):
    """In the order of the queue, though stored in another."""
    now, words = timezone.now(), Text("Words.").to_json()

    def fault(**fields):
        return Fault(system=system, symptom="noise", **fields)

    def finding(**fields):
        return Finding(
            system=system,
            kind="outage",
            start=now,
            confidence="likely",
            summary=words,
            advice=words,
            basis="sensor",
            **fields,
        )

    waiting = [
        fault(priority="safety"),
        fault(due_at=now - timedelta(hours=1), due_for="repair", description="The fan rattles"),
        fault(fix_by=(now + timedelta(days=3)).date(), due_at=now + timedelta(days=9)),
        fault(due_at=now + timedelta(days=5), lost_kwh=900),
        finding(lost_kwh=500),
        fault(lost_kwh=20),
        finding(),
    ]
    accepted = finding()
    done = fault(finding=accepted, reported_at=now, resolved_at=now, status="resolved")
    for record in (*reversed(waiting), finding(dismissed_at=now), finding(end=now), accepted, done):
        record.save()
    return waiting


def shown(party, **asked):
    return [item.record for item in party.client.get("/queue/", asked).context["page"]]


def test_the_queue_is_ordered_by_danger_deadline_and_loss(installer, outsider, system):
    waiting = fill(system)
    assert shown(installer) == waiting
    rows = installer.api.get("/api/v1/queue/").json()["results"]
    assert [row["fault"] or row["finding"] for row in rows] == [record.pk for record in waiting]
    assert shown(outsider) == []


@pytest.mark.parametrize(
    ("asked", "places"),
    [
        ({"q": "barn fan"}, [1]),
        ({"q": "outage"}, [4, 6]),
        ({"q": "%"}, []),
        ({"show": "overdue"}, [1]),
        ({"show": "findings"}, [4, 6]),
        ({"priority": "safety"}, [0]),
        ({"show": "findings", "priority": "low"}, []),
    ],
)
def test_search_and_filters_narrow_it(installer, system, asked, places):
    waiting = fill(system)
    assert shown(installer, **asked) == [waiting[at] for at in places]


def test_a_grid_company_learns_no_deadline(grid, system):
    waiting = fill(system)
    assert shown(grid)[:3] == [waiting[0], waiting[3], waiting[4]]
    assert shown(grid, show="overdue") == []
    assert {row["deadline"] for row in grid.api.get("/api/v1/queue/").json()["results"]} == {None}


def test_more_rows_take_no_more_queries(installer, system):
    client, counts = installer.client, []
    for _ in range(2):
        fill(system)
        with CaptureQueriesContext(connection) as queries:
            client.get("/queue/")
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_the_map_has_a_point_for_each_system(installer, system):
    fill(system)
    assert installer.client.get("/queue/map/points/").json()["points"] == [
        {"id": system.pk, "name": "Barn roof", "at": [59.91, 10.75], "faults": 5, "findings": 2, "urgent": True}
        | {"status": "attention"}
    ]


@pytest.mark.parametrize("offline", [False, True])
def test_the_map_may_load_its_tiles_unless_offline(installer, settings, offline):
    settings.MAP_TILES, settings.OFFLINE = "http://127.0.0.1:9/{z}/{x}/{y}.png", offline
    page = installer.client.get("/queue/map/")
    assert ("127.0.0.1:9" in page["Content-Security-Policy"], "127.0.0.1:9" in page.text) == (not offline, not offline)


def test_snow_is_shown_only_when_findings_are_asked_for(installer, system):
    fill(system)
    Finding.objects.update(kind="snow")
    assert (len(shown(installer)), len(shown(installer, show="findings"))) == (5, 2)


@pytest.mark.parametrize("url", ["/queue/", "/systems/"])
def test_a_filter_ignores_the_case_of_norwegian_letters(installer, system, url):
    system.address = "Åsveien 12"
    system.save()
    fill(system)
    assert installer.client.get(url, {"q": "åsveien"}).context["page"]
    assert not installer.client.get(url, {"q": "øsveien"}).context["page"]


def test_the_customer_number_finds_a_system(installer, system):
    system.reference = "K-17"
    system.save()
    assert [bool(installer.client.get("/systems/", {"q": q}).context["page"]) for q in ("k-17", "k-18")] == [
        True,
        False,
    ]


def test_findings_changed_since_a_time_include_the_dismissed(installer, system):
    fill(system)
    Finding.objects.filter(dismissed_at=None).update(updated_at=timezone.now() - timedelta(days=2))
    rows = installer.api.get("/api/v1/findings/", {"changed_since": timezone.now() - timedelta(days=1)}).json()
    assert [row["state"] for row in rows["results"]] == ["dismissed"]


@pytest.mark.parametrize(("days_ago", "overdue"), [(0, False), (1, True)])
def test_a_day_to_fix_it_by_lasts_to_its_end(installer, grid, system, days_ago, overdue):
    Fault.objects.create(system=system, symptom="noise", fix_by=timezone.localdate() - timedelta(days_ago))
    assert installer.client.get("/queue/").context["page"][0].overdue is overdue
    assert bool(shown(installer, show="overdue")) is overdue
    assert installer.client.get("/queue/map/points/").json()["points"][0]["urgent"] is overdue
    assert not shown(grid, show="overdue")


def test_a_danger_that_outlives_its_fault_returns_to_the_queue(installer, system):
    *_, danger = fill(system)
    Finding.objects.filter(pk=danger.pk).update(danger=True)
    fault = faults.from_finding(actor=installer.actor, finding=danger)
    assert danger not in shown(installer)
    faults.resolve(actor=installer.actor, fault=fault)
    assert danger in shown(installer)[:2]
    assert danger in shown(installer, show="today")
    Finding.objects.filter(pk=danger.pk).update(end=timezone.now())
    assert danger not in shown(installer)
