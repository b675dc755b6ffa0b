"""An inspection gives its findings at once, and they keep their ids."""

from datetime import date

import pytest

from pvops import simulation as sim
from pvops.assets import services as assets
from pvops.assets.models import Array, Module, System
from pvops.maintenance.services import faults, inspections
from pvops.monitoring.models import Finding, Summary
from pvops.monitoring.services.analyses import analyse_now
from pvops.readings.services import store
from pvops.web.text import say
from tests.maintenance.test_inspections import TABLE, module, upload, visit  # noqa: F401


def hot_spots():
    return list(Finding.objects.standing().filter(kind="hot_spot"))


@pytest.mark.parametrize("located", [True, False])
def test_findings_come_at_once_and_keep_their_ids(owner, installer, system, located):
    place = {"latitude": system.latitude, "longitude": system.longitude}
    if not located:
        System.objects.update(latitude=None, longitude=None)
        system.refresh_from_db()
    inspection = visit(installer, system)
    upload(installer, inspection, TABLE)
    (finding,) = hot_spots()
    assert [one["id"] for one in owner.api.get("/api/v1/findings/").json()["results"]] == [finding.pk]
    for page in (inspection.get_absolute_url(), system.get_absolute_url(), "/queue/"):
        assert finding.get_absolute_url() in installer.client.get(page).text
    assert "B7" in owner.client.get(finding.get_absolute_url()).text

    analyse_now(full=True)
    assert (hot_spots(), Summary.objects.get().status) == ([finding], "attention")
    System.objects.update(**place)
    run = sim.simulate(sim.Plant(system=sim.roof(), seed=1), date(2025, 6, 1), 20)
    store.write(system, [*run.readings, *run.sensor])
    analyse_now(full=True)
    assert hot_spots() == [finding]
    inspections.delete(actor=installer.actor, inspection=inspection)
    assert hot_spots() == []


def test_a_fault_names_the_module_and_is_linked_to_its_record(installer, system, module):  # noqa: F811
    upload(installer, visit(installer, system), "module,pattern,delta_t_k\nsn-7,cell,18\nC2,cell,18\nD4,cell,18\n")
    later = assets.add_part(actor=installer.actor, part_type=Module, array=Array.objects.get(), position="C2")
    made = [faults.from_finding(actor=installer.actor, finding=one) for one in Finding.objects.order_by("pk")]
    assert [(one.module, one.component) for one in made] == [(module, "inv1"), (later, "inv1"), (None, "")]
    assert made[2].description == "Module: D4"
    assert "inv1 · B7" in installer.client.get(made[0].get_absolute_url()).text


def test_the_camera_confirms_the_finding_that_the_voltage_gave(owner):
    bypass = sim.SubstringLoss(start=date(2025, 5, 10), component="inv1/2")
    run = sim.simulate(sim.Plant(system=sim.roof(), dc_readings=True, snow=False), date(2025, 3, 1), 120, [bypass])
    system = assets.create_from_description(actor=owner.actor, organisation=owner.organisation, description=run.system)
    store.write(system, [*run.readings, *run.sensor])
    analyse_now()
    (suspected,) = hot_spots()
    upload(owner, visit(owner, system), "component,module,pattern,delta_t_k\ninv1,B7,substring,8\n")
    for _ in range(2):
        (finding,) = hot_spots()
        assert (finding.pk, finding.start, finding.lost_kwh) == (suspected.pk, suspected.start, suspected.lost_kwh)
        assert finding.confidence == "confirmed"
        assert all(word in say(finding.summary) for word in ("B7", "voltage"))
        analyse_now()
