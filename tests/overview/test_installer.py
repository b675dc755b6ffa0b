"""The installer's home page and the search box."""

from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from pvops.agreements.models import Agreement
from pvops.assets.models import Equipment, Module, System, Warranty
from pvops.maintenance.models import Fault
from pvops.maintenance.services import work_orders
from tests.agreements.conftest import agree, draft, sign  # noqa: F401
from tests.imports.fleet.conftest import A, send
from tests.overview.test_queue import fill


def warranty(system, days):
    return Warranty.objects.create(
        system=system, provider="Maker", starts=date(2020, 1, 1), ends=timezone.localdate() + timedelta(days)
    )


def test_home_sorts_faults_into_today_and_soon(installer, system):
    def fault(hours, **fields):
        due = hours and timezone.now() + timedelta(hours=hours)
        return Fault.objects.create(system=system, symptom="noise", due_at=due, **{"status": "acknowledged"} | fields)

    today = [fault(None, priority="safety"), fault(-5), fault(5), fault(70, status="reported")]
    soon = [fault(30), fault(160)]
    fault(200), fault(None)
    shown = installer.client.get("/").context
    assert [[item.fault for item in shown[part]["rows"]] for part in ("urgent", "soon")] == [today, soon]


def test_home_lists_what_runs_out(installer, outsider, system, agree):  # noqa: F811
    agreement, ending = agree(system, effective_from=timezone.localdate()), warranty(system, 30)
    warranty(system, -1), warranty(system, 400)
    assert installer.client.get("/").context["agreements"]["count"] == 0
    Agreement.objects.update(last_day=timezone.localdate() + timedelta(110))
    home = installer.client.get("/")
    assert (list(home.context["warranties"]["rows"]), home.context["agreements"]["rows"][0][0]) == ([ending], agreement)
    assert "Notice by" in home.text
    for page, text in ("agreements", "Roof care"), ("warranties", "Maker"):
        assert [text in party.client.get(f"/running-out/{page}/").text for party in (installer, outsider)] == [
            True,
            False,
        ]


@pytest.mark.parametrize("url", ["/", "/search/?q=barn"])
def test_more_rows_take_no_more_queries(installer, system, url):
    client, counts = installer.client, []
    for _ in range(2):
        fill(system)
        Fault.objects.update(status="acknowledged")
        warranty(system, 9)
        work_orders.create(actor=installer.actor, system=system, title="Visit", date=timezone.localdate())
        with CaptureQueriesContext(connection) as queries:
            client.get(url)
        counts.append(len(queries))
    assert counts[1] <= counts[0]


def found(party, words):
    groups = party.client.get("/search/", {"q": words}).context["groups"]
    return {group["name"]: [hit.title for hit in group["hits"]] for group in groups}


def test_search_finds_by_name_address_serial_and_metering_point(installer, outsider, system):
    System.objects.update(address="Åsveien 12", metering_point_id=A)
    system.inverters.update(serial="INV-778")
    Module.objects.create(array=system.inverters.get().arrays.get(), serial="MOD-991")
    Equipment.objects.create(system=system, kind=Equipment.Kind.values[0], serial="BAT-5")
    wanted = dict.fromkeys(("roof BARN", "åsveien 12", A, f"{A[:6]} {A[6:]}", "household"), ("systems", "Barn roof"))
    wanted |= {"inv-77": ("inverters", "INV-778"), "mod-991": ("modules", "MOD-991"), "bat-5": ("equipment", "BAT-5")}
    for words, (kind, title) in wanted.items():
        assert (found(installer, words), found(outsider, words)) == ({kind: [title]}, {})
    assert found(installer, "%") == found(installer, "") == found(installer, "#" + "9" * 30) == {}


def test_an_exact_name_comes_first_and_a_house_number_fits_no_id(installer):
    send(installer, "register", f"name,metering_point_id\nGård 175,\nGård 75,\nGård 1,{A}\n")
    assert found(installer, "gård 75") == {"systems": ["Gård 75", "Gård 175"]}


def test_search_shows_a_grid_company_no_work_or_agreement(installer, grid, system, agree):  # noqa: F811
    agree(system)
    fault = fill(system)[0]
    work_orders.create(actor=installer.actor, system=system, title="Visit")
    assert set(found(installer, "roof")) == {"systems", "faults", "work", "agreements"}
    assert set(found(grid, "roof")) == {"systems", "faults"}
    assert found(grid, f"#{fault.pk}") == {"faults": [f"#{fault.pk} {fault}"]}
