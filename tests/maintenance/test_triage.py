import pytest

from pvops.maintenance.models import Fault
from pvops.maintenance.services import faults
from pvops.monitoring.models import Finding, Summary
from pvops.sdk import Text
from tests.monitoring.fixtures import finding, june, script, twin  # noqa: F401

# ruff: noqa: F811


@pytest.fixture
def found(twin, script):
    script.run(finding(10))
    return Finding.objects.get()


def test_one_click_makes_a_fault_whose_evidence_stays(owner, grid, script, found, run_jobs):
    assert "Make it a fault" in owner.client.get(found.get_absolute_url()).text
    assert "Make it a fault" not in grid.client.get(found.get_absolute_url()).text
    owner.client.post(f"/findings/{found.pk}/fault/")
    fault = Fault.objects.get()
    assert (fault.symptom, fault.started_at, fault.inverter.name) == ("no_production", june(10), "inv2")
    assert fault.get_absolute_url() in owner.client.get(found.system.get_absolute_url()).text

    script.run(finding(10, summary=Text("Other words."), lost_kwh=90.0))
    run_jobs()
    again = owner.api.post(f"/api/v1/findings/{found.pk}/fault/").json()
    assert (again["id"], again["lost_kwh"]) == (fault.pk, 90)
    assert (again["evidence"]["summary"], again["evidence"]["lost_kwh"]) == ("inv2 gave nothing.", 40)
    assert owner.api.post(f"/api/v1/findings/{found.pk}/dismissal/", {"reason": "No"}).status_code == 400
    assert owner.api.delete(f"/api/v1/systems/{found.system_id}/").status_code == 204


def test_the_evidence_can_join_a_fault_that_was_already_reported(owner, twin, found):
    fault = faults.report(actor=owner.actor, system=twin, symptom="error_shown")
    assert "may already be reported" in owner.client.get(found.get_absolute_url()).text
    owner.client.post(f"/findings/{found.pk}/fault/", {"fault": fault.pk})
    fault = Fault.objects.get()
    assert (fault.finding, fault.inverter.name, fault.started_at, fault.lost_kwh) == (found, "inv2", june(10), 40)


def test_a_dismissed_finding_stays_dismissed_until_it_is_restored(owner, reader, script, found):
    url = f"/findings/{found.pk}/dismiss/"
    assert reader.client.post(url, {"reason": "No"}).status_code == 403
    assert owner.client.post(url, {"reason": " "}).context["form"].errors
    assert "&lt;b&gt;Roof work" in owner.client.post(url, {"reason": "<b>Roof work"}, follow=True).text
    assert Summary.objects.get().status == "healthy"
    assert owner.api.post(f"/api/v1/findings/{found.pk}/fault/").status_code == 400

    for says in ([finding(9)], [], [finding(9)], [finding(9, 12), finding(14, cause="fuse")]):
        script.run(*says)
        assert not Finding.objects.standing().exists()

    assert owner.api.delete(f"/api/v1/findings/{found.pk}/dismissal/").status_code == 204
    assert Finding.objects.standing().get() == found
    assert [verdict.dismissed for verdict in found.verdicts.all()] == [True, False]


def test_new_trouble_is_not_hidden_by_an_old_dismissal(owner, script, found):
    owner.api.post(f"/api/v1/findings/{found.pk}/dismissal/", {"reason": "Roof work"})
    Summary.objects.update(last_reading_at=june(15))
    script.run(finding(10, 16), finding(20))
    assert Finding.objects.standing().get().start == june(20)
