from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from icalendar import Calendar

from pvops.assets import services as assets
from pvops.assets.models import Array, Module
from pvops.jobs.models import Job
from pvops.maintenance.models import Attachment, WorkOrder
from pvops.maintenance.services import calendar, faults, work_orders, work_parts
from tests.cast import join
from tests.maintenance.pictures import phone_photo


@pytest.fixture
def fault(owner, system):
    return faults.report(actor=owner.actor, system=system, symptom="no_production", component="inv1")


@pytest.fixture
def order(installer, system, fault):
    return work_orders.create(
        actor=installer.actor, system=system, fault=fault, title="Swap it", checklist=["Isolate", "Swap"]
    )


def url(name, record):
    return reverse(f"maintenance:{name}", args=[record.pk])


def test_an_installer_goes_from_fault_to_closed_work_on_the_pages(installer, system, fault):
    client, old = installer.client, system.inverters.get()
    assert "New work order" in client.get(fault.get_absolute_url()).text
    plan = {"title": "Swap it", "assignee": installer.user.pk, "checklist": "Isolate\r\n\r\nSwap"}
    stop = {"downtime_start": "2025-06-02T08:00", "downtime_end": "2025-06-02T12:00"}
    client.post(url("add_work_order", system) + f"?fault={fault.pk}", plan | stop)
    order = WorkOrder.objects.get()
    client.post(url("start_work_order", order))
    client.post(url("tick_work_order", order), {"item": 1, "text": "Swap", "done": ""})
    client.post(url("add_work_part", order), {"name": "Cable", "quantity": "2,5", "unit_cost": 40, "unit_price": 60})
    client.post(url("work_replace_inverter", order), {"part": old.pk, "on": system.today(), "serial": "NEW-1"})
    client.post(url("attach_to_work_order", order), {"attached": [phone_photo()]})
    client.post(url("close_work_order", order), {"hours": 2, "labour_cost": 900, "labour_price": 1500, "fixed": "on"})

    order.refresh_from_db()
    fault.refresh_from_db()
    assert (order.status, order.fix, order.own_cost, order.price) == ("done", "waiting", 1000, 1650)
    assert order.checklist == [{"text": "Isolate", "done": False}, {"text": "Swap", "done": True}]
    assert order.downtime_start.hour == 6  # typed in Oslo's summer time
    assert fault.on_site_at and fault.outcome == "fixed" and fault.repair_cost == 1650
    new = system.inverters.get(removed=None)
    assert (new.serial, new.replaces, new.arrays.count()) == ("NEW-1", old, 1)
    assert Attachment.objects.of(order).count() == 1
    assert "NEW-1" in client.get(order.get_absolute_url()).text
    assert "Swap it" in client.get(url("system_work", system)).text


def test_a_module_is_replaced_over_rest(installer, owner, system, order):
    old = assets.add_part(actor=owner.actor, part_type=Module, array=Array.objects.get(), position="B7", serial="OLD")
    address = f"/api/v1/work-orders/{order.pk}/replace/"
    assert installer.api.post(address, {"serial": "NEW"}, format="json").status_code == 400
    answer = installer.api.post(address, {"module": old.pk, "serial": "NEW"}, format="json").json()
    new = Module.objects.get(removed=None)
    assert (new.position, new.serial) == ("B7", "NEW")
    assert answer["replacements"] == [{"inverter": None, "module": new.pk, "battery": None, "old": old.pk}]


def test_each_party_sees_only_its_share_of_the_money(owner, installer, grid, outsider, system, order):
    work_parts.add_part(actor=installer.actor, order=order, name="Fan", unit_cost=Decimal(317), unit_price=Decimal(529))
    page, api = order.get_absolute_url(), f"/api/v1/work-orders/{order.pk}/"
    assert grid.client.get(page).status_code == grid.api.get(api).status_code == 404
    assert "Swap it" not in grid.client.get(order.fault.get_absolute_url()).text
    assert outsider.api.get(api).status_code == 404
    assets.grant(system=system, organisation=outsider.organisation, role="installer")
    for party, cost, price in ((installer, True, True), (owner, False, True), (outsider, False, False)):
        text, shown = party.client.get(page).text, party.api.get(api).json()
        assert ("317\xa0NOK" in text, ">317<" in text, "529\xa0NOK" in text, ">529<" in text) == (
            cost,
            cost,
            price,
            price,
        )
        assert (bool(shown["own_cost"]), bool(shown["parts"][0]["unit_cost"])) == (cost, cost)
        assert (bool(shown["price"]), bool(shown["parts"][0]["unit_price"])) == (price, price)


def test_only_writers_of_the_working_organisation_change_it(owner, reader, grid, system, order):
    assert owner.client.post(url("cancel_work_order", order)).status_code == 403
    assert owner.api.patch(f"/api/v1/work-orders/{order.pk}/", {"title": "x"}, format="json").status_code == 403
    for party in (reader, grid):
        answer = party.api.post("/api/v1/work-orders/", {"system": system.pk, "title": "x"}, format="json")
        assert answer.status_code == 403


def test_a_second_editor_does_not_silently_overwrite_the_first(installer, order):
    address = f"/api/v1/work-orders/{order.pk}/"
    seen = installer.api.get(address)["ETag"]
    assert installer.api.patch(address, {"title": "First"}, headers={"If-Match": seen}).status_code == 200
    assert installer.api.patch(address, {"title": "Second"}, headers={"If-Match": seen}).status_code == 412
    page = installer.client.post(url("edit_work_order", order), {"title": "Third", "version": seen.strip('"')}).text
    assert "Someone changed this" in page and 'value="Third"' in page
    assert [one.title for one in order.history.all()] == ["First", "Swap it"]


@pytest.mark.parametrize(
    ("field", "value"),
    [("hours", "-1"), ("title", ""), ("downtime_end", "2025-06-02T12:00Z"), ("checklist", [{"done": True}])],
)
def test_bad_input_names_its_field(installer, order, field, value):
    answer = installer.api.patch(f"/api/v1/work-orders/{order.pk}/", {field: value}, format="json")
    assert answer.status_code == 400
    assert field.partition("_")[0] in "".join(answer.json()["error"]["fields"])


def test_an_assignee_must_belong_to_the_organisation(installer, owner, order):
    with pytest.raises(ValidationError, match="assignee"):
        work_orders.update(actor=installer.actor, order=order, assignee=owner.user)


def test_recurring_work_is_made_once_even_if_it_was_cancelled(installer, system):
    fields = {"source_key": "visit:1:2025", "system": system, "organisation": installer.organisation, "title": "Visit"}
    first, new = work_orders.create_once(**fields)
    work_orders.cancel(actor=installer.actor, order=first)
    assert new and work_orders.create_once(**fields) == (first, False)
    assert first.price is None and first.own_cost is None


def test_the_fault_is_resolved_by_its_last_work_order_and_reopened_with_it(installer, system, fault, order):
    actor = installer.actor
    second = work_orders.create(actor=actor, system=system, fault=fault, title="More")
    assert work_orders.close(actor=actor, order=order).fault.is_open
    assert not work_orders.close(actor=actor, order=second).fault.is_open
    assert work_orders.reopen(actor=actor, order=second).fault.is_open
    told = Job.objects.filter(kind__startswith="maintenance.work_order_changed")
    assert {job.args["payload"]["change"] for job in told} == {"closed", "reopened"}


def test_lists_make_the_same_queries_for_many_orders(installer, system, order):
    def queries():
        with CaptureQueriesContext(connection) as made:
            assert "Swap it" in installer.client.get(reverse("maintenance:work_orders")).text
            assert installer.api.get("/api/v1/work-orders/?open=true").json()["count"]
        return len(made)

    queries()
    few = queries()
    for _ in range(5):
        work_orders.create(actor=installer.actor, system=system, title="More", assignee=installer.user)
    assert queries() == few


def test_the_calendar_escapes_and_folds_and_can_be_revoked(installer, system):
    title = "Bytt; vifte, på «låven» \\ " + "æøå" * 40
    attack = "one\r\nEND:VEVENT\rBEGIN:VEVENT\x07"
    day = system.today()
    work_orders.create(actor=installer.actor, system=system, title=title, description=attack, date=day)
    address = installer.client.post(reverse("maintenance:calendar")).context["address"]
    path = address[address.index("/calendar/") :]
    content = Client().get(path).content
    assert all(len(line) <= 75 and b"\n" not in line and line.decode() for line in content.split(b"\r\n")[:-1])
    assert rb"Bytt\; vifte\, " in content
    (event,) = Calendar.from_ical(content).walk("VEVENT")
    assert event["summary"] == f"{title} · Barn roof"
    assert event["description"].startswith("one\nEND:VEVENT\nBEGIN:VEVENT\n")
    assert (event["dtstart"].dt, event["dtend"].dt) == (day, day + timedelta(1))
    assert installer.api.delete("/api/v1/calendar/").status_code == 204
    assert Client().get(path).status_code == 404


def test_a_technicians_calendar_follows_assignment_and_access(installer, system):
    technician = join(installer.organisation, "technician", "technician")
    for title, who in (("Mine", technician.user), ("Theirs", installer.user), ("Anyone's", None)):
        work_orders.create(actor=installer.actor, system=system, title=title, assignee=who, date=date(2100, 1, 1))
    feed = calendar.find(calendar.issue(actor=technician.actor).rpartition("/")[2].removesuffix(".ics"))
    events = Calendar.from_ical(calendar.render(feed)).walk("VEVENT")
    assert [event["summary"].split()[0] for event in events] == ["Mine", "Anyone's"]
    technician.membership.delete()
    assert b"VEVENT" not in calendar.render(feed)
