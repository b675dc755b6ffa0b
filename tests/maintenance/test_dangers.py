"""Danger comes before money, and what is over costs nothing more."""

from datetime import UTC, date, datetime

import pytest
from django.core.exceptions import ValidationError

from pvops.accounts.models import Notification
from pvops.economics.models import Judgement
from pvops.jobs.services.queueing import run_waiting
from pvops.maintenance.domain.hazards import hazards
from pvops.maintenance.models import Fault
from pvops.maintenance.services import faults
from pvops.monitoring.models import Finding
from pvops.monitoring.services.dismissal import dismiss
from pvops.sdk import Records, Result, Text, Trouble
from pvops.sdk.host.overruling import NEVER_WAITS, overruled
from pvops.simulation import roof
from tests.monitoring.fixtures import finding, script, twin  # noqa: F401

HOT = {"kind": "hot_spot", "component": "inv1", "lost_kwh": 1.0}


@pytest.mark.parametrize(
    ("words", "danger"),
    [
        ("Melted MC4 connector behind the inverter", True),
        ("The plug has melted", True),
        ("No output. Burn marks on the backsheet", True),
        ("Display shows insulation fault", True),
        ("No output and arcing", True),
        ("Smeltet DC-kontakt", True),
        ("Kabelen er svidd", True),
        ("The snow has melted, and the cable is loose", False),
        ("No burn marks or arcing", False),
        ("The connector is not melted", False),
        ("Snøen har smeltet", False),
        ("Searching since March", False),
    ],
)
def test_plain_words_for_a_danger_count_unless_denied(words, danger):
    assert bool(hazards(symptom="damage", failure_kind="", description=words)) is danger


@pytest.mark.parametrize(
    "record",
    [
        {"symptom": "scorched"},
        *({"symptom": "other", "failure_kind": f"cabling_{one}"} for one in ("arc", "connector", "insulation")),
    ],
)
def test_what_can_arc_is_safety_and_stays_so(owner, system, record):
    fault = faults.report(actor=owner.actor, system=system, priority="low", **record)
    assert fault.priority == "safety"
    with pytest.raises(ValidationError, match="keeps the priority Safety"):
        faults.update(actor=owner.actor, fault=fault, priority="low")
    assert (
        faults.update(actor=owner.actor, fault=fault, priority="low", symptom="noise", failure_kind="").priority
        == "low"
    )


def test_a_person_can_overrule_words_that_were_misread(owner, system):
    fault = faults.report(actor=owner.actor, system=system, symptom="noise", description="Like arcing, but a bird")
    assert fault.priority == "safety"
    assert faults.update(actor=owner.actor, fault=fault, priority="low").priority == "low"


def test_a_dangerous_finding_leads_the_queue_and_is_told_however_old_the_readings(twin, script, installer):  # noqa: F811
    script.run(finding(1, lost_kwh=900.0), finding(20, **HOT, danger=True))
    run_waiting()
    first, second = installer.api.get("/api/v1/queue/").json()["results"]
    assert (first["title"], first["priority"], first["fix_by"], second["priority"]) == (
        "Hot spot on inv1",
        "safety",
        None,
        None,
    )
    assert installer.api.get("/api/v1/queue/?priority=safety").json()["count"] == 1
    assert "Danger at" in Notification.objects.get(user=installer.user).subject["template"]
    hot = Finding.objects.get(pk=first["finding"])
    assert Text.from_json(Judgement.objects.get(finding=hot).answer) == NEVER_WAITS
    assert str(NEVER_WAITS) in installer.client.get(hot.get_absolute_url()).text
    assert faults.from_finding(actor=installer.actor, finding=hot).priority == "safety"


def test_a_finding_that_becomes_a_danger_raises_its_fault_or_comes_back_from_dismissal(twin, script, owner):  # noqa: F811
    script.run(finding(20, **HOT, cause="a"), finding(20, **HOT, cause="b"))
    fault = faults.from_finding(actor=owner.actor, finding=Finding.objects.get(cause="a"))
    dismiss(actor=owner.actor, finding=Finding.objects.get(cause="b"), reason="Only a leaf")
    script.run(*(finding(20, **HOT, cause=cause, danger=True) for cause in "ab"))
    run_waiting()
    fault.refresh_from_db()
    assert (fault.priority, fault.raised_from, Finding.objects.open().count()) == ("safety", "normal", 2)
    assert Notification.objects.filter(user=owner.user, kind="fault").count() == 1


def test_no_model_can_tell_a_danger_to_wait():
    trouble = Trouble(kind="hot_spot", component=None, since=date(2025, 11, 1), lost_share=0.01, safety=True)
    records = Records(system=roof(), today=date(2025, 11, 15), currency="NOK", trouble=trouble)
    answer = overruled(Result(headline=Text("It can wait."), figures=[], fix_by=date(2026, 3, 11)), records)
    assert (answer.headline, answer.fix_by) == (NEVER_WAITS, records.today)


def test_what_is_over_has_no_date_and_no_future_loss(twin, script, owner, time_machine):  # noqa: F811
    time_machine.move_to(datetime(2025, 7, 1, tzinfo=UTC))
    script.run(finding(20))
    fault = faults.from_finding(actor=owner.actor, finding=Finding.objects.get())
    page = owner.client.post(f"/models/repair-or-wait/?fault={fault.pk}", {"_as_offered": ""}).url
    run_waiting()
    assert Fault.objects.get().fix_by and "Worth fixing by" in owner.client.get(page).text
    script.run(finding(20, 25))
    assert owner.api.get("/api/v1/queue/").json()["results"][0]["fix_by"] is None
    again = owner.client.post(f"/models/repair-or-wait/?finding={fault.finding_id}", {"_as_offered": ""}).url
    run_waiting()
    assert Fault.objects.get().fix_by is None
    for url in (page, again, fault.get_absolute_url()):
        text = owner.client.get(url).text
        assert "It is over" in text and "Worth fixing by" not in text and "Loss in the next" not in text
