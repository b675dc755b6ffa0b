from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import timezone

from pvops.maintenance.domain.catalogue import FailureKind, Group
from pvops.maintenance.models import Fault
from pvops.maintenance.services import faults
from pvops.web.text import say
from tests.monitoring.fixtures import add_system


@pytest.fixture
def fault(owner, system):
    return faults.report(actor=owner.actor, system=system, symptom="no_production", at=ago(10))


def ago(hours):
    return timezone.now() - timedelta(hours=hours)


def form_data(response):
    return {field.name: "" if field.value() is None else field.value() for field in response.context["form"]}


def test_an_owner_reports_in_their_own_time_zone(owner, system):
    typed = {"symptom": "noise", "description": "<b>Rattles</b>", "started_at": "2025-06-01T12:00"}
    page = owner.client.post(reverse("maintenance:report", args=[system.pk]), typed, follow=True)
    assert Fault.objects.get().started_at == datetime(2025, 6, 1, 10, tzinfo=UTC)
    assert "&lt;b&gt;Rattles" in page.text
    assert "Do this first" not in page.text


def test_a_refused_report_keeps_what_was_typed(owner, system):
    typed = {"symptom": "noise", "description": "Rattles", "started_at": "2999-01-01T00:00"}
    page = owner.client.post(reverse("maintenance:report", args=[system.pk]), typed)
    assert list(page.context["form"].errors) == ["started_at"]
    assert "Rattles" in page.text
    assert not Fault.objects.exists()


@pytest.mark.parametrize("symptom", ["smoke", "arcing", "exposed_wire"])
def test_a_danger_gets_top_priority_and_advice(owner, system, symptom):
    fault = faults.report(actor=owner.actor, system=system, symptom=symptom, priority="low")
    assert fault.priority == "safety"
    assert "Do this first" in owner.client.get(fault.get_absolute_url()).text


def test_a_fault_goes_through_its_steps_on_the_pages(installer, fault):
    steps = [
        ("acknowledge", {}, "acknowledged"),
        ("arrive", {}, "in_progress"),
        ("pause", {"reason": "parts"}, "paused"),
        ("resume", {}, "in_progress"),
        ("pause", {"reason": "owner"}, "paused"),
        ("resolve", {"outcome": "fixed", "text": "New {fuse}."}, "resolved"),
        ("reopen", {}, "in_progress"),
    ]
    for name, typed, status in steps:
        page = installer.client.post(reverse("maintenance:fault_step", args=[fault.pk, name]), typed, follow=True)
        assert page.context["fault"].status == status
    assert [(one.reason, bool(one.end)) for one in fault.pauses.all()] == [("parts", True), ("owner", True)]
    assert [say(entry.text) for entry in fault.timeline.all()][-4:] == [
        *("Paused: Waiting for the owner.", "Resolved: Fixed.", "New {fuse}.", "Reopened.")
    ]
    assert fault.history.first().history_user == installer.user


def test_steps_out_of_order_are_refused(installer, fault):
    who = {"actor": installer.actor, "fault": fault}
    faults.pause(**who, reason="parts", at=ago(5))
    for step, given, cause in [
        (faults.pause, {"reason": "owner"}, "already paused"),
        (faults.resume, {"at": ago(6)}, "before the pause"),
        (faults.arrive, {"at": ago(11)}, "before the fault was reported"),
        (faults.resolve, {"at": ago(-1)}, "future"),
        (faults.reopen, {}, "already open"),
    ]:
        with pytest.raises(ValidationError, match=cause):
            step(**who, **given)


def test_the_installer_sets_the_details_later_and_only_those_change(installer, system, fault):
    url, inverter = reverse("maintenance:edit_fault", args=[fault.pk]), system.inverters.get()
    typed = {
        "failure_kind": "inverter_end_of_life",
        "inverter": inverter.pk,
        "repair_cost": "12 000",
        "downtime": "1,5",
    }
    shown = form_data(installer.client.get(url))
    installer.client.post(
        url, shown | {"started_at": f"{fault.started_at.astimezone(system.zone):%Y-%m-%dT%H:%M}"} | typed
    )
    changed = Fault.objects.end_of_life().get()
    assert (changed.component, changed.repair_cost, changed.downtime) == ("inv1", 12000, timedelta(minutes=90))
    assert (changed.started_at, changed.lost_kwh) == (fault.started_at, None)


def test_two_editors_do_not_overwrite_each_other(owner, installer, fault):
    url, read = (
        reverse("maintenance:edit_fault", args=[fault.pk]),
        {"If-Match": owner.api.get(f"/api/v1/faults/{fault.pk}/")["ETag"]},
    )
    opened = form_data(owner.client.get(url))
    faults.update(actor=installer.actor, fault=fault, priority="low")
    assert "Someone changed this" in owner.client.post(url, opened | {"description": "Mine"}).text
    assert owner.api.patch(f"/api/v1/faults/{fault.pk}/", {"priority": "high"}, headers=read).status_code == 412
    current = owner.api.get(f"/api/v1/faults/{fault.pk}/")
    assert (current.json()["priority"], current.json()["description"]) == ("low", "")
    read = {"If-Match": current["ETag"]}
    assert (
        owner.api.patch(f"/api/v1/faults/{fault.pk}/", {"priority": "high"}, headers=read).json()["priority"] == "high"
    )


def test_a_part_of_another_system_is_refused(owner, fault):
    other = add_system(owner).inverters.first()
    assert (
        "inverter" in owner.api.patch(f"/api/v1/faults/{fault.pk}/", {"inverter": other.pk}).json()["error"]["fields"]
    )


def test_a_likely_duplicate_is_pointed_out(owner, system, fault):
    def report(symptom):
        return owner.api.post("/api/v1/faults/", {"system": system.pk, "symptom": symptom}).json()

    second = report("low_production")
    assert (second["likely_duplicates"], report("noise")["likely_duplicates"]) == ([fault.pk], [])
    assert "This may be the same as" in owner.client.get(f"/faults/{second['id']}/").text


def test_a_grid_company_sees_the_fault_but_no_costs_or_talk(installer, grid, system, fault):
    faults.update(actor=installer.actor, fault=fault, repair_cost=Decimal(777))
    installer.api.post(f"/api/v1/faults/{fault.pk}/timeline/", {"text": "It comes to 777 in all."})
    Fault.objects.update(lost_value=777, due_at=ago(1), fix_by=date(2030, 1, 1))
    for url in (fault.get_absolute_url(), f"/systems/{system.pk}/faults/"):
        assert "777\N{NO-BREAK SPACE}NOK" in installer.client.get(url).text
        assert "NOK" not in grid.client.get(url).text
    for shown in (
        grid.api.get(f"/api/v1/faults/{fault.pk}/").json(),
        *grid.api.get("/api/v1/faults/").json()["results"],
    ):
        assert [shown[name] for name in ("repair_cost", "lost_value", "due_at", "fix_by")] == [None] * 4
    timelines = [party.api.get(f"/api/v1/faults/{fault.pk}/timeline/").json() for party in (grid, installer)]
    assert [one["count"] for one in timelines] == [1, 3]


def test_only_those_who_may_change_the_system_change_its_faults(installer, grid, reader, outsider, fault):
    url = f"/api/v1/faults/{fault.pk}/acknowledge/"
    assert [party.api.post(url).status_code for party in (outsider, grid, reader, installer)] == [404, 403, 403, 200]


def test_the_catalogue_covers_every_group(owner):
    kinds = owner.api.get("/api/v1/failure-kinds/").json()
    assert {kind["group"] for kind in kinds} == set(Group.values)
    assert [kind["value"] for kind in kinds if kind["end_of_life"]] == [FailureKind.INVERTER_END_OF_LIFE]
