from datetime import date, datetime

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from pvops.accounts.models import Notification
from pvops.agreements import tasks
from pvops.agreements.models import Agreement
from pvops.agreements.services import deadlines, drafts, lifecycle
from pvops.jobs.services.queueing import enqueue
from pvops.maintenance.models import WorkOrder
from pvops.maintenance.services import faults
from pvops.web.text import say
from tests.agreements.conftest import oslo


@pytest.fixture
def on(travel, run_jobs):
    """Runs the daily job on that day, twice, and returns the only agreement."""

    def on(day):
        travel(f"{day} 03:00")
        for _ in range(2):
            enqueue(tasks.DAILY)
            assert {job.status for job in run_jobs()} == {"done"}
        return Agreement.objects.get()

    return on


def subjects(party, kind="agreement"):
    return [say(one.subject) for one in Notification.objects.filter(user=party.user, kind=kind).order_by("pk")]


def test_an_agreement_starts_renews_and_ends_with_one_message_each(system, owner, grid, agree, travel, on):
    travel("2024-12-01 12:00")
    assert agree(system).state == "accepted"
    assert on("2025-01-01").state == "active"
    on("2025-09-15")
    agreement = on("2026-01-01")
    assert agreement.last_day == date(2026, 12, 31)
    lifecycle.give_notice(actor=owner.actor, agreement=agreement)
    assert on("2026-12-31").state == "active"
    assert on("2027-01-01").state == "ended"
    assert subjects(owner) == [
        "Installer company offers terms for Roof care",
        "Roof care will be renewed",
        "Roof care has been renewed",
        "Notice has been given on Roof care",
        "Roof care ends soon",
        "Roof care has ended",
    ]
    assert subjects(grid) == []


def test_only_the_owners_manager_accepts_and_only_what_was_offered(system, owner, reader, installer, draft):
    version = lifecycle.offer(actor=installer.actor, version=draft(system))
    for party in (installer, reader):
        with pytest.raises(PermissionDenied):
            lifecycle.accept(actor=party.actor, version=version)
    with pytest.raises(ValidationError, match="have been offered"):
        drafts.update_draft(actor=installer.actor, version=version, fixed_fee=9999)
    lifecycle.withdraw(actor=installer.actor, version=version)
    with pytest.raises(ValidationError, match="not on offer"):
        lifecycle.accept(actor=owner.actor, version=version)


def test_new_terms_never_reach_back(system, installer, owner, agree, travel):
    travel("2025-03-10 12:00")
    agreement = agree(system)
    with pytest.raises(ValidationError, match="Past days keep their terms"):
        drafts.revise(actor=installer.actor, agreement=agreement, effective_from=date(2025, 3, 1))
    version = lifecycle.offer(actor=installer.actor, version=drafts.revise(actor=installer.actor, agreement=agreement))
    travel("2025-04-05 12:00")
    lifecycle.accept(actor=owner.actor, version=version)
    assert [agreement.version_on(date(2025, 4, day)).number for day in (4, 5)] == [1, 2]


def test_a_system_is_under_one_agreement_at_a_time(system, owner, agree, travel):
    travel("2025-03-10 12:00")
    first = agree(system)
    with pytest.raises(ValidationError, match="already covered"):
        agree(system, effective_from=date(2026, 1, 1))
    lifecycle.give_notice(actor=owner.actor, agreement=first)
    assert agree(system, effective_from=date(2026, 1, 1)).state == "accepted"


def test_recurring_work_is_ordered_once_even_across_versions(system, installer, agree, sign, travel, on):
    travel("2025-01-01 12:00")
    agreement = agree(system, visits=[{"title": "Yearly check", "month": 5, "checklist": ["Clamps"]}])
    assert not WorkOrder.objects.exists()
    on("2025-03-15")
    sign(drafts.revise(actor=installer.actor, agreement=agreement, fixed_fee=1500))
    on("2026-04-01")
    orders = WorkOrder.objects.order_by("date")
    assert [(one.date, one.included) for one in orders] == [(date(2025, 5, 1), True), (date(2026, 5, 1), True)]
    assert orders[0].checklist == [{"text": "Clamps", "done": False}]


def test_a_danger_found_on_site_starts_the_clocks_of_safety_then(system, installer, agree, travel, run_jobs):
    travel("2025-06-02 09:00")
    safety = {"acknowledge": 1, "repair": 24, "working_hours": False}
    agree(system, deadlines={"safety": safety, "normal": {"acknowledge": 16, "repair": 160}})
    fault = faults.report(actor=installer.actor, system=system, symptom="low_production")
    travel("2025-06-03 10:00")
    faults.arrive(actor=installer.actor, fault=fault)
    travel("2025-06-03 11:00")
    faults.update(actor=installer.actor, fault=fault, failure_kind="cabling_connector")
    run_jobs()
    clocks = installer.api.get(f"/api/v1/faults/{fault.pk}/deadlines/").json()["deadlines"]
    assert [(one["hours"], one["outcome"]) for one in clocks] == [(16, "met"), (24, "running")]
    [item] = installer.api.get("/api/v1/queue/").json()["results"]
    assert (item["priority"], item["fix_by"]) == ("safety", None)
    assert datetime.fromisoformat(item["deadline"]) == oslo("2025-06-04 11:00")


def test_a_faults_deadline_follows_its_steps_and_pauses(system, owner, installer, grid, agree, travel, run_jobs):
    travel("2025-04-16 14:30")
    agree(system, deadlines={"high": {"acknowledge": 8, "on_site": 16}})
    fault = faults.report(
        actor=installer.actor, system=system, symptom="no_production", priority="high", at=oslo("2025-04-16 14:00")
    )

    def next_deadline():
        run_jobs()
        fault.refresh_from_db()
        return fault.due_for, fault.due_at

    assert next_deadline() == ("acknowledge", oslo("2025-04-22 14:00"))
    assert deadlines.warn() == 0
    travel("2025-04-22 12:30")
    assert [deadlines.warn(), deadlines.warn()] == [1, 0]
    travel("2025-04-22 14:30")
    assert [deadlines.warn(), deadlines.warn()] == [1, 0]
    assert subjects(installer, "deadline") == ["A deadline is near on Barn roof", "A deadline has passed on Barn roof"]

    faults.pause(actor=installer.actor, fault=fault, reason="parts", at=oslo("2025-04-22 14:15"))
    assert next_deadline() == ("", None)
    travel("2025-04-24 15:00")
    faults.resume(actor=installer.actor, fault=fault, at=oslo("2025-04-24 14:15"))
    assert next_deadline() == ("on_site", oslo("2025-04-25 14:00"))

    url = f"/api/v1/faults/{fault.pk}/deadlines/"
    assert [one["outcome"] for one in owner.api.get(url).json()["deadlines"]] == ["missed", "running"]
    assert grid.api.get(url).json() == {"agreement": None, "deadlines": []}
    assert "Roof care" in owner.client.get(fault.get_absolute_url()).text
    for page in (fault, system):
        assert "Roof care" not in grid.client.get(page.get_absolute_url()).text
