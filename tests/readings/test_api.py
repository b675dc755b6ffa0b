import pytest

from pvops.readings.services import store
from pvops.solar.series import Quantity
from tests.readings.helpers import file, hourly, rows


@pytest.fixture
def url(system):
    return f"/api/v1/systems/{system.pk}/readings/"


def reading(hour=12, **changes):
    start, end = (f"2024-06-01T{h:02}:00:00+02:00" for h in (hour, hour + 1))
    return {"quantity": "production", "component": "inv1", "start": start, "end": end, "value": 1.5} | changes


def test_posted_readings_come_back_and_can_be_posted_again(owner, url):
    posted = owner.api.post(url, {"readings": [reading(13), reading(12), reading(14, value=None)]})
    assert posted.json() == {"added": 2, "changed": 0, "unchanged": 0}
    got = owner.api.get(url).json()["results"]
    assert got[0] == reading(start="2024-06-01T10:00:00Z", end="2024-06-01T11:00:00Z", unit="kWh")
    assert owner.api.post(url, {"readings": got}).json() == {"added": 0, "changed": 0, "unchanged": 2}


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"start": "2024-06-01T12:00:00"}, "start"),
        ({"start": "0001-01-01T00:00:00+14:00"}, "start"),
        ({"start": "2024-06-01T08:30:00+02:00"}, "start"),
        ({"end": "2024-06-01T11:00:00+02:00"}, "end"),
        ({"unit": "Wh"}, "unit"),
        ({"value": -1}, "value"),
        ({"value": "NaN"}, "value"),
        ({"quantity": "power"}, "quantity"),
    ],
)
def test_a_bad_reading_is_named_and_nothing_is_stored(owner, system, url, changes, field):
    response = owner.api.post(url, {"readings": [reading(8), reading(**changes)]})
    assert (response.status_code, list(response.json()["error"]["fields"])) == (400, [f"readings.1.{field}"])
    assert not system.series.exists()


def test_readings_are_paged_across_series_and_filtered(owner, system, url):
    store.write(system, [hourly([1, 2, 3], quantity=Quantity.EXPORT), hourly([4, 5, 6])])

    def values(**query):
        return [each["value"] for each in owner.api.get(url, query).json()["results"]]

    assert [values(page_size=2, page=page) for page in (1, 2, 3)] == [[1, 2], [3, 4], [5, 6]]
    assert values(quantity="production", first="2024-06-01T01:00:00Z", last="2024-06-01T02:00:00Z") == [5]
    assert values(component="inv1") == []


def test_a_file_is_accepted_and_its_upload_can_be_polled(owner, system, run_jobs):
    response = owner.api.post(f"/api/v1/systems/{system.pk}/uploads/", {"file": file()}, format="multipart")
    assert (response.status_code, response.json()["status"]) == (202, "waiting")
    run_jobs()
    upload = owner.api.get(response["Location"]).json()
    assert (upload["status"], upload["added"]) == ("stored", 2)
    assert owner.api.get("/api/v1/uploads/", {"system": system.pk}).json()["results"] == [upload]


def test_an_export_imports_to_the_same_readings(owner, system, url, run_jobs):
    store.write(system, [hourly([1.234567, 0, 3], component="inv1"), hourly([-4.5], 1, Quantity.TEMP_AIR)])
    before = [rows(series) for series in store.read(system)]
    table = owner.api.get(f"{url}export/", headers={"Accept": "text/csv"}).content.decode()
    system.series.all().delete()
    owner.api.post(f"/api/v1/systems/{system.pk}/uploads/", {"file": file(table)}, format="multipart")
    run_jobs()
    assert [rows(series) for series in store.read(system)] == before


def test_only_the_delivery_of_a_series_can_be_changed(owner, reader, outsider, system):
    store.write(system, [hourly([1])])
    [listed] = owner.api.get("/api/v1/series/", {"system": system.pk}).json()["results"]
    assert (listed["delivery"], listed["resolution"], listed["readings"]) == ("manual", 3600, 1)
    change = {"delivery": "daily", "quantity": "export"}
    answers = [party.api.patch(f"/api/v1/series/{listed['id']}/", change) for party in (outsider, reader, owner)]
    assert [answer.status_code for answer in answers] == [404, 403, 200]
    assert (system.series.get().quantity, system.series.get().delivery_interval.days) == ("production", 1)


def test_a_grid_company_gets_only_its_meter(grid, system, url):
    store.write(system, [hourly([1]), hourly([2], quantity=Quantity.EXPORT)])
    for address in (url, "/api/v1/series/"):
        assert [each["quantity"] for each in grid.api.get(address).json()["results"]] == ["export"]
    assert grid.api.get(f"{url}export/").content.startswith(b"start,end,export_kwh\n")


def test_outsiders_get_404_and_readers_cannot_send(outsider, reader, system, url):
    assert [outsider.api.get(address).status_code for address in (url, f"{url}export/")] == [404, 404]
    for address in (url, f"/api/v1/systems/{system.pk}/uploads/"):
        assert [party.api.post(address).status_code for party in (outsider, reader)] == [404, 403]
