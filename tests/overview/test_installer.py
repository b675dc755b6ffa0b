"""The installer's home page, acting on many rows, and the search box."""

from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from pvops.agreements.models import Agreement
from pvops.assets.models import Equipment, Module, System, Warranty
from pvops.maintenance.models import Fault, WorkOrder
from pvops.maintenance.services import work_orders
from tests.agreements.conftest import agree, draft, sign  # noqa: F401
from tests.cast import join
from tests.fleet.conftest import A, send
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


def act(party, action, records, **answers):
    data = {"action": action, "next": "/queue/", "confirmed": "1", **answers}
    for record in records:
        data.setdefault({"workorder": "order"}.get(name := record._meta.model_name, name), []).append(record.pk)
    return [str(message) for message in party.client.post("/act/", data, follow=True).context["messages"]]


def test_an_action_says_what_was_done_and_what_was_refused(installer, system):
    done, refused = act(installer, "acknowledge", fill(system))
    assert done == "Acknowledge: done for 5 of 7 rows."
    assert refused.startswith("This is for faults.")
    assert refused.count("Barn roof") == 2
    assert Fault.objects.filter(status="acknowledged").count() == 5


def test_findings_are_dismissed_with_one_reason_or_made_faults(installer, system):
    first, second = fill(system)[4::2]
    assert act(installer, "dismiss", [first], reason="Planned stop") == ["Dismiss: done for 1 of 1 row."]
    assert "dismissed or withdrawn" in act(installer, "make_faults", [first, second])[1]
    first.refresh_from_db()
    assert (first.dismissed_reason, Fault.objects.filter(finding=second).count()) == ("Planned stop", 1)


def test_work_is_planned_once_then_assigned_dated_and_closed(installer, system):
    rows, technician = fill(system), join(installer.organisation, "technician", "technician")
    assert act(installer, "plan_repairs", rows) == ["Make work orders: done for 7 of 7 rows."]
    assert "already has an open work order" in act(installer, "plan_repairs", rows)[1]
    orders = list(WorkOrder.objects.all())
    act(installer, "assign", orders, assignee=technician.user.pk)
    act(installer, "schedule", orders, date="21.12.2026")
    act(installer, "cancel", orders[:2])
    assert act(installer, "close", orders, fixed="on")[0] == "Mark as done: done for 5 of 7 rows."
    assert list(WorkOrder.objects.values_list("assignee", "date")) == [(technician.user.pk, date(2026, 12, 21))] * 7
    assert Fault.objects.open().count() == 2


def test_faults_are_prioritised_and_resolved_and_systems_analysed(installer, system):
    two = fill(system)[1:3]
    act(installer, "prioritise", two, priority="low")
    act(installer, "resolve", two, outcome="passed")
    assert Fault.objects.filter(priority="low", outcome="passed").count() == 2
    act(installer, "analyse", [system])
    assert System.objects.get().summary.analysing


def test_a_missing_answer_is_asked_for_and_nothing_is_done(installer, system):
    page = installer.client.post("/act/", {"action": "plan_work", "system": system.pk, "confirmed": "1"})
    assert (list(page.context["form"].errors), WorkOrder.objects.count()) == (["title"], 0)


def test_nobody_acts_beyond_their_rights(system, reader, grid, outsider):
    fault = fill(system)[0]
    for party in reader, grid:
        assert act(party, "acknowledge", [fault])[0] == "Acknowledge: done for 0 of 1 row."
    assert act(outsider, "acknowledge", [fault])[1] == "1 row has been deleted, or is not shared with you."
    assert not Fault.objects.exclude(acknowledged_at=None).exists()
    assert 'form="bulk"' not in reader.client.get("/queue/").text


def test_nothing_ticked_leads_back_but_never_to_another_site(installer):
    assert "Tick from 1" in act(installer, "acknowledge", [], fault="x")[0]
    assert installer.client.post("/act/", {"next": "//example.org/"})["Location"] == "/"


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
