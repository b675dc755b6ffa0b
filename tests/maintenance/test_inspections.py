from datetime import UTC, date, datetime

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from pvops import simulation as sim
from pvops.assets import services as assets
from pvops.assets.models import Array, Module
from pvops.maintenance.models import Inspection, InspectionResult
from pvops.maintenance.services import inspections
from pvops.monitoring.models import Finding, Summary
from pvops.monitoring.services.analyses import analyse_now
from pvops.readings.services import store
from pvops.web.text import say

NOON = datetime(2025, 6, 14, 10, tzinfo=UTC)
TABLE = "module,pattern,delta_t_k\nB7,cell,18.5\nunlisted,cell,1\n"


@pytest.fixture
def module(owner, system):
    return assets.add_part(actor=owner.actor, part_type=Module, array=Array.objects.get(), position="B7", serial="SN-7")


@pytest.fixture
def hot_spots(system, run_jobs):
    run = sim.simulate(sim.Plant(system=sim.roof(), seed=1), date(2025, 6, 1), 20)
    store.write(system, [*run.readings, *run.sensor])

    def found():
        run_jobs()
        analyse_now()
        return list(Finding.objects.standing().filter(kind="hot_spot"))

    return found


def visit(party, system, kind="thermography"):
    return inspections.create(actor=party.actor, system=system, kind=kind, at=NOON, poa_global=850)


def upload(party, inspection, text):
    file = SimpleUploadedFile("roof.csv", text.encode())
    return party.api.post(f"/api/v1/inspections/{inspection.pk}/file/", {"file": file}, format="multipart")


def test_typed_thermography_gives_a_finding_that_ends_with_the_module(installer, system, module, hot_spots):
    client = installer.client
    details = {"kind": "thermography", "at": "2025-06-14T12:00", "poa_global": 850}
    client.post(reverse("maintenance:add_inspection", args=[system.pk]), details)
    inspection = Inspection.objects.get(at=NOON)
    result = {"label": "sn-7", "pattern": "cell", "delta_t_k": "18,5"}
    client.post(reverse("maintenance:add_inspection_result", args=[inspection.pk]), result)
    assert module.results.get().component == "inv1"
    (finding,) = hot_spots()
    assert (finding.confidence, finding.start, finding.end) == ("confirmed", NOON, None)
    assert "SN-7" in say(finding.summary)
    assert finding.get_absolute_url() in client.get(inspection.get_absolute_url()).text

    assets.replace_part(actor=installer.actor, part=module, on=date(2025, 6, 18), serial="SN-8")
    assert [(one.pk, one.end) for one in hot_spots()] == [(finding.pk, datetime(2025, 6, 17, 22, tzinfo=UTC))]


def test_a_file_is_added_once_and_deleting_withdraws_its_finding(installer, system, module, hot_spots):
    inspection = visit(installer, system)
    assert [one["module"] for one in upload(installer, inspection, TABLE).json()] == [module.pk, None]
    assert "already been added" in upload(installer, inspection, TABLE).text
    assert len(hot_spots()) == 1
    assert installer.api.delete(f"/api/v1/inspections/{inspection.pk}/").status_code == 204
    assert hot_spots() == []


def test_the_operator_can_change_the_rules(installer, system, hot_spots, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    upload(installer, visit(installer, system), TABLE)
    assert "class 2" in say(hot_spots()[0].summary)
    (tmp_path / "detectors.toml").write_text("[hot_spot.cell]\nsafety_k = 20\n")
    assert "class 3" in say(hot_spots()[0].summary)
    (tmp_path / "detectors.toml").write_text("[hot_spot")
    assert len(hot_spots()) == 1
    assert "detectors.toml is not valid TOML" in say(Summary.objects.get().problems[0])


def test_a_typed_curve_with_a_step_gives_a_finding_on_its_string(installer, system, hot_spots):
    volts = np.linspace(0, 400, 80)
    amperes = np.where(volts < 150, 9, 6) * (1 - np.exp((volts - 400) / 20))
    points = "\n".join(
        f"{volt:.1f};{ampere:.3f}".replace(".", ",") for volt, ampere in zip(volts, amperes, strict=True)
    )
    address = reverse("maintenance:add_inspection_result", args=[visit(installer, system, "iv_curve").pk])
    assert "Line 81 is not" in installer.client.post(address, {"curve": points + "\nend"}).text
    installer.client.post(address, {"component": "inv1/2", "curve": points})
    assert [(one.component, one.confidence) for one in hot_spots()] == [("inv1/2", "likely")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TABLE + "B8,cell,warm\n", "Row 4"),
        ("component,pattern,delta_t_k\ninv1,cell,12\ninv9,cell,12\n", "inv9"),
        ("voltage_v,current_a\n" + "".join(f"{v},{12 - v}\n" for v in range(12)), "another method"),
        ("hello", "not"),
    ],
)
def test_a_bad_file_names_the_cause_and_stores_nothing(installer, system, text, cause):
    answer = upload(installer, visit(installer, system), text)
    assert cause in answer.json()["error"]["fields"]["file"][0]
    assert not InspectionResult.objects.exists()


@pytest.mark.parametrize(
    ("kind", "fields", "verdict"),
    [
        ("visual", {"verdict": "watch", "note": "Snail trails"}, "watch"),
        ("electroluminescence", {"verdict": "defect", "inactive_pct": 12}, "defect"),
        ("insulation", {"insulation_mohm": 0.4, "test_voltage_v": 1000}, "defect"),
        ("insulation", {"insulation_mohm": 120}, "good"),
    ],
)
def test_each_method_takes_its_own_measures(installer, system, module, kind, fields, verdict):
    inspection = visit(installer, system, kind)

    def post(**more):
        result = {"inspection": inspection.pk, "label": "B7", **more}
        return installer.api.post("/api/v1/inspection-results/", result, format="json")

    assert post().status_code == post(**fields, delta_t_k=3).status_code == 400
    assert post(**fields).json()["verdict"] == module.results.get().verdict == verdict
    assert "B7" in installer.client.get(inspection.get_absolute_url()).text


def test_the_owner_looks_and_the_grid_company_does_not(owner, installer, grid, system):
    inspection = visit(installer, system)
    assert "Thermography" in owner.client.get(reverse("maintenance:system_inspections", args=[system.pk])).text
    assert upload(owner, inspection, TABLE).status_code == 403
    assert grid.client.get(inspection.get_absolute_url()).status_code == 404
    assert grid.api.get("/api/v1/inspections/").json()["count"] == 0
