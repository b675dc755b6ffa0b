import io
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest
from django.urls import reverse
from pypdf import PdfReader

from pvops import simulation as sim
from pvops.accounts.models import Notification
from pvops.assets import services as assets
from pvops.assets.models import System, Warranty
from pvops.assets.services.describe import describe
from pvops.assets.services.warranties import add_warranty, update_warranty
from pvops.maintenance.services import faults, inspections, warranty_reminders, work_orders, work_parts
from pvops.maintenance.services.cover import covering
from pvops.monitoring.services.analyses import analyse_now
from pvops.readings.services import store

JUNE = datetime(2025, 6, 10, 10, tzinfo=UTC)
TERM = {"provider": "Sølvkraft", "starts": date(2020, 1, 1), "ends": date(2099, 12, 31)}


@pytest.fixture
def warrant(owner, system):
    def warrant(covers="system", **fields):
        inverter = system.inverters.get() if covers == "inverter" else None
        return add_warranty(actor=owner.actor, system=system, covers=covers, inverter=inverter, **TERM | fields)

    return warrant


def report(party, system, kind="", **details):
    return faults.report(actor=party.actor, system=system, symptom="other", failure_kind=kind, at=JUNE, **details)


@pytest.mark.parametrize(
    ("fields", "kind", "certain"),
    [
        ({"covers": "inverter"}, "inverter_cooling", [True]),
        ({"covers": "inverter"}, "", [False]),
        ({"covers": "inverter"}, "module_glass", []),
        ({"covers": "modules"}, "module_hot_spot", [True]),
        ({"covers": "modules"}, "module_degradation", []),
        ({"kind": "performance", "loss_pct_per_year": 0.5}, "module_degradation", [True]),
        ({}, "module_soiling", []),
        ({}, "grid_voltage", []),
        ({"ends": date(2025, 6, 10)}, "mounting_leak", [True]),
        ({"ends": date(2025, 6, 9)}, "mounting_leak", []),
    ],
)
def test_cover_goes_by_date_equipment_and_kind(owner, system, warrant, fields, kind, certain):
    warrant(**fields)
    assert [cover.certain for cover in covering(report(owner, system, kind))] == certain


def test_a_warranty_is_kept_on_the_pages_and_hidden_from_the_grid_company(owner, grid, reader, system):
    add, fields = reverse("assets:add_warranty", args=[system.pk]), TERM | {"kind": "product", "covers": "system"}
    assert "cannot end before" in owner.client.post(add, fields | {"ends": "2019-01-01"}).text
    assert "Choose an inverter" in owner.client.post(add, fields | {"covers": "inverter"}).text
    assert reader.client.post(add, fields).status_code == 403
    assert "Sølvkraft" in owner.client.post(add, fields, follow=True).text
    warranty, fault = Warranty.objects.get(), report(owner, system, "mounting_leak")
    assert "Covered" in owner.client.get(fault.get_absolute_url()).text
    assert owner.api.get(f"/api/v1/faults/{fault.pk}/warranties/").json()[0]["certain"]
    assert "Sølvkraft" not in grid.client.get(fault.get_absolute_url()).text
    for path in (f"warranties/{warranty.pk}/", f"warranties/{warranty.pk}/claim/", f"faults/{fault.pk}/warranties/"):
        assert grid.api.get(f"/api/v1/{path}").status_code == 404


def test_a_stale_change_is_refused(owner, warrant):
    warranty = warrant()
    address = f"/api/v1/warranties/{warranty.pk}/"
    seen = {"If-Match": owner.api.get(address)["ETag"]}
    answers = [owner.api.patch(address, {"reference": text}, headers=seen).status_code for text in "ab"]
    assert answers == [200, 412] and Warranty.objects.get().reference == "a"


def test_a_performance_warranty_in_force_sets_the_degradation_limit(system, warrant):
    before = system.updated_at
    warrant(kind="performance", loss_pct_per_year=2, ends=date(2021, 1, 1))
    assert describe(system).warranted_loss_pct_per_year is None
    warrant(kind="performance", loss_pct_per_year=0.45)
    assert describe(system).warranted_loss_pct_per_year == 0.45
    assert System.objects.get().updated_at > before  # which makes an analysis due


def test_reminders_come_once_at_each_stage(owner, installer, system, warrant):
    today = system.today()
    soon = warrant(ends=today + timedelta(60))
    warrant(ends=today + timedelta(100))
    warrant(ends=today - timedelta(2))
    assert list(Warranty.objects.expiring(90)) == [soon]
    assert [warranty_reminders.remind(), warranty_reminders.remind()] == [2, 0]
    assert {one.user for one in Notification.objects.filter(kind="warranty")} == {owner.user, installer.user}
    update_warranty(actor=owner.actor, warranty=soon, ends=today + timedelta(10))
    assert [warranty_reminders.remind(), warranty_reminders.remind()] == [2, 0]


def test_a_claim_holds_serials_history_and_evidence_but_no_costs(owner, installer, system, warrant):
    run = sim.simulate(sim.Plant(system=sim.roof(), seed=1), date(2025, 5, 1), 60)
    store.write(system, [*run.readings, *run.sensor])
    analyse_now()
    actor, warranty = installer.actor, warrant("inverter")
    old = assets.update_part(actor=actor, part=warranty.inverter, serial="OLD-1")
    fault = report(owner, system, "inverter_end_of_life", component="inv1", description="Død <b>boks</b>")
    test = inspections.create(actor=actor, system=system, kind="insulation", at=JUNE)
    inspections.add_result(actor=actor, inspection=test, component="inv1/1", insulation_mohm=120)
    order = work_orders.create(actor=actor, system=system, fault=fault, title="Swap it", under_warranty=True)
    new = work_parts.replace(actor=actor, order=order, part=old, on=date(2025, 6, 12), serial="NEW-2").new
    work_orders.close(actor=actor, order=order, labour_cost=Decimal(777), labour_price=Decimal("888.88"))

    assert [cover.warranty for cover in covering(fault)] == [warranty]
    assert new.warranties.get().ends == warranty.ends
    answer = owner.api.get(f"/api/v1/warranties/{warranty.pk}/claim/?fault={fault.pk}", HTTP_ACCEPT="application/pdf")
    text = "".join(page.extract_text() for page in PdfReader(io.BytesIO(answer.content)).pages)
    for words in ("Sølvkraft", "OLD-1", "NEW-2", "Død <b>boks</b>", "Swap it", "120 M", "June 2025", "Expected"):
        assert words in text
    assert "777" not in text and "888" not in text
    assert owner.client.get(reverse("maintenance:claim", args=[warranty.pk])).content.startswith(b"%PDF")
    assets.delete_system(actor=owner.actor, system=system)
    assert not Warranty.objects.exists()
