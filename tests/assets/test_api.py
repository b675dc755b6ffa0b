from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from pvops.assets import services
from pvops.assets.models import Array, System


def test_a_system_is_built_and_its_inverter_replaced_over_rest(installer):
    api = installer.api
    roof = {"name": "Barn roof", "latitude": 63.42, "longitude": 10.43, "timezone": "Europe/Oslo", "kwp": 9.6}
    system = api.post("/api/v1/systems/", roof).json()
    (inverter,) = api.get("/api/v1/inverters/", {"system": system["id"]}).json()["results"]
    array = api.post("/api/v1/arrays/", {"inverter": inverter["id"], "name": "east", "kwp": 2, "inputs": ["2"]}).json()
    assert api.post("/api/v1/modules/", {"array": array["id"], "serial": "M1"}).status_code == 201
    assert api.post("/api/v1/equipment/", {"system": system["id"], "kind": "meter"}).status_code == 201
    assert api.post("/api/v1/inverters/", {"system": system["id"], "name": "inverter"}).status_code == 400
    new = api.post(f"/api/v1/inverters/{inverter['id']}/replace/", {"on": "2025-04-02", "ac_kw": 10}).json()
    assert (new["replaces"], new["installed"], new["ac_kw"]) == (inverter["id"], "2025-04-02", 10)
    assert api.get("/api/v1/inverters/", {"current": True}).json()["results"] == [new]
    assert api.get(f"/api/v1/systems/{system['id']}/").json()["kwp"] == 11.6
    assert api.delete(f"/api/v1/systems/{system['id']}/").status_code == 204
    assert not Array.objects.exists()


def test_what_is_read_can_be_put_back_and_changes_nothing(owner, system, inverter, array):
    for url in (f"/api/v1/systems/{system.pk}/", f"/api/v1/inverters/{inverter.pk}/", f"/api/v1/arrays/{array.pk}/"):
        shown = owner.api.get(url).json()
        assert owner.api.put(url, shown).json() == shown


def test_a_refusal_names_the_field(owner):
    answer = owner.api.post("/api/v1/systems/", {"name": "Roof", "timezone": "Europe/Oslo", "tilt": 120})
    assert (answer.status_code, list(answer.json()["error"]["fields"])) == (400, ["tilt"])
    assert not System.objects.exists()


def test_a_changed_part_shows_its_system_as_changed(owner, system, array):
    since = {"changed_since": timezone.now().isoformat()}
    assert owner.api.get("/api/v1/systems/", since).json()["count"] == 0
    owner.api.patch(f"/api/v1/arrays/{array.pk}/", {"tilt": 35})
    assert owner.api.get("/api/v1/systems/", since).json()["count"] == 1


def test_the_list_is_filtered_and_takes_no_more_queries_for_more_systems(grid, system):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            grid.api.get("/api/v1/systems/")
        return len(captured)

    queries()
    few = queries()
    for n in range(5):
        services.create_system(actor=grid.actor, organisation=grid.organisation, name=f"R{n}", timezone="UTC")
    assert queries() == few
    assert grid.api.get("/api/v1/systems/", {"needs_location": True}).json()["count"] == 5


def test_the_catalogue_is_searchable(owner):
    found = owner.api.get("/api/v1/catalogue/inverters/", {"search": "primo 8.2"}).json()
    assert found
    assert all("Primo 8.2" in entry["name"] for entry in found)
