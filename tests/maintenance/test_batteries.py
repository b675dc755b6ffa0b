from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from pvops.assets import services as assets
from pvops.assets.models import Equipment, System
from pvops.assets.services.describe import describe
from pvops.assets.services.warranties import add_warranty
from pvops.formats.system_file import read_system, write_system
from pvops.maintenance.services import work_orders
from pvops.maintenance.services.cover import covering
from tests.maintenance.test_warranties import TERM, report

DETAILS = {"make": "Volt", "model": "H10", "serial": "B-1", "capacity_kwh": 10, "power_kw": 5}


@pytest.fixture
def battery(owner, system):
    fields = {"kind": "battery", "installed": date(2023, 5, 1), **DETAILS}
    return assets.add_part(actor=owner.actor, part_type=Equipment, system=system, **fields)


@pytest.fixture
def warranty(owner, system, battery):
    return add_warranty(actor=owner.actor, system=system, covers="battery", battery=battery, **TERM)


def test_a_battery_is_shown_and_survives_the_system_file(owner, system, battery):
    assert "Volt H10" in owner.client.get(reverse("assets:equipment", args=[system.pk])).text
    assert owner.api.get(f"/api/v1/equipment/{battery.pk}/").json().items() >= DETAILS.items()
    description = read_system(write_system(describe(System.objects.get(pk=system.pk))))
    copy = assets.create_from_description(actor=owner.actor, organisation=owner.organisation, description=description)
    assert copy.batteries.values(*DETAILS, "installed").get() == DETAILS | {"installed": date(2023, 5, 1)}


def test_a_batterys_warranty_covers_its_faults_and_no_others(owner, system, battery, warranty):
    add_warranty(actor=owner.actor, system=system, covers="modules", **TERM)
    fault = report(owner, system, "battery_cells")
    assert fault.battery == battery
    assert [(cover.warranty, cover.certain) for cover in covering(fault)] == [(warranty, True)]
    assert [cover.warranty for cover in covering(report(owner, system, battery=battery))] == [warranty]
    assert covering(report(owner, system, "inverter_cooling")) == []


def test_a_work_order_replaces_a_battery_and_passes_on_its_warranty(owner, system, battery, warranty):
    order = work_orders.create(actor=owner.actor, system=system, title="Swap", under_warranty=True)
    form = {"part": battery.pk, "on": "2025-06-12", "serial": "B-2", "capacity_kwh": "12"}
    page = owner.client.post(reverse("maintenance:work_replace_battery", args=[order.pk]), form, follow=True)
    assert "Serial number out: B-1. In: B-2." in page.text
    new = system.batteries.get(removed=None)
    assert (new.make, new.capacity_kwh, new.warranties.get().starts) == ("Volt", 12, date(2025, 6, 12))
    again = owner.api.post(f"/api/v1/work-orders/{order.pk}/replace/", {"battery": new.pk, "power_kw": 6}).json()
    assert [one["old"] for one in again["replacements"]] == [battery.pk, new.pk]


def test_only_a_battery_can_be_named_as_one(owner, system, battery, warranty):
    meter = assets.add_part(actor=owner.actor, part_type=Equipment, system=system, kind="meter")
    with pytest.raises(ValidationError, match="Choose a battery"):
        add_warranty(actor=owner.actor, system=system, covers="battery", battery=meter, **TERM)
    with pytest.raises(ValidationError, match="not a battery"):
        report(owner, system, battery=meter)
    with pytest.raises(ValidationError, match="must stay one"):
        assets.update_part(actor=owner.actor, part=battery, kind="meter")
