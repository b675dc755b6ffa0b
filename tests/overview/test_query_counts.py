from datetime import UTC, datetime

from django.db import connection
from django.test.utils import CaptureQueriesContext

from pvops.maintenance.models import Fault
from pvops.monitoring.models import Finding, Status, Summary
from pvops.text import Text
from tests.monitoring.fixtures import add_system

PAGES = ("/", "/systems/", "/queue/", "/queue/map/points/")
LISTS = ("systems", "findings", "faults", "series", "queue")


def add_troubled(party, count):
    words = Text("It gave nothing.").to_json()
    for _ in range(count):
        system = add_system(party)
        Summary.objects.create(system=system, status=Status.ATTENTION, headline=words, open_findings=1)
        Fault.objects.create(system=system, symptom="no_production")
        Finding.objects.create(
            system=system,
            kind="outage",
            start=datetime(2025, 6, 1, tzinfo=UTC),
            confidence="likely",
            basis="sensor",
            summary=words,
            advice=words,
        )


def queries(party):
    counts = {}
    for client, url in [*((party.client, url) for url in PAGES), *((party.api, f"/api/v1/{name}/") for name in LISTS)]:
        client.get(url)
        with CaptureQueriesContext(connection) as captured:
            assert client.get(url).status_code == 200
        counts[url] = len(captured)
    return counts


def test_pages_and_lists_make_no_more_queries_for_a_larger_fleet(installer):
    add_troubled(installer, 2)
    few = queries(installer)
    add_troubled(installer, 6)
    assert {url: count for url, count in queries(installer).items() if count > few[url]} == {}
