import pytest

from pvops.imports.services import uploads
from pvops.readings.services import store
from tests.imports.fleet.conftest import A, counts, said, send
from tests.readings.helpers import file

COLUMNS = "start,end,battery_charge_kwh,battery_discharge_kwh,battery_soc_pct"
ROW = "2024-06-01T12:00:00+02:00,2024-06-01T13:00:00+02:00,1.5,0.25,80.0"
STORED = {"battery_charge": [1.5], "battery_discharge": [0.25], "battery_soc": [80]}


def stored(system):
    return {each.quantity: each.values.tolist() for each in store.read(system)}


def test_an_upload_is_stored_and_only_the_owner_sees_what_the_house_drew(owner, installer, system, run_jobs):
    uploads.accept(actor=owner.actor, system=system, files=[file(f"{COLUMNS}\n{ROW}\n")])
    run_jobs()
    assert stored(system) == STORED
    url = f"/api/v1/systems/{system.pk}/readings/"
    assert {one["unit"] for one in owner.api.get(url).json()["results"]} == {"kWh", "%"}
    assert [one["quantity"] for one in installer.api.get(url).json()["results"]] == ["battery_charge"]


def test_a_fleet_table_stores_them_and_refuses_an_impossible_level(grid):
    send(grid, "register", f"metering_point_id,kwp\n{A},5\n")
    table = f"metering_point_id,{COLUMNS}\n{A},{ROW}\n"
    assert "0 to 100" in said(send(grid, "readings", table.replace("80.0", "180")))[2]
    assert counts(send(grid, "readings", table))[1] == 3
    assert stored(grid.organisation.systems.get()) == STORED


@pytest.mark.parametrize(("value", "status"), [(55, 200), (101, 400), (-1, 400)])
def test_a_state_of_charge_is_posted_in_per_cent(owner, system, value, status):
    reading = {"quantity": "battery_soc", "start": "2024-06-01T12:00Z", "end": "2024-06-01T13:00Z", "value": value}
    assert owner.api.post(f"/api/v1/systems/{system.pk}/readings/", {"readings": [reading]}).status_code == status


def test_a_logger_pushes_a_batterys_counter(owner, system):
    for hour, value in (12, 100), (13, 102):
        push = {"quantity": "battery_discharge", "time": f"2024-06-01T{hour}:00Z", "value": value}
        owner.api.post(f"/api/v1/systems/{system.pk}/counter/", push)
    assert stored(system) == {"battery_discharge": [2]}
