import pytest
from django.urls import reverse

from pvops.readings.services import store
from pvops.readings.templatetags.readings import resolution
from pvops.solar.series import DAY, HOUR, Quantity
from tests.readings.helpers import TABLE, file, hourly


@pytest.fixture
def url(system):
    return reverse("imports:readings", args=[system.pk])


def test_an_upload_shows_progress_then_its_result_and_the_way_on(owner, system, url, run_jobs):
    address = owner.client.post(url, {"files": [file(), file(name="<b>again.csv")]}).url
    assert "<progress" in owner.client.get(address).text
    run_jobs()
    preview = owner.client.get(address).text
    assert all(part in preview for part in ("Production by hour", "3.8 kWh", "Store these 2 files"))
    assert not system.series.exists()
    owner.client.post(address)
    run_jobs()
    page = owner.client.get(address).text
    assert "2 new, 0 corrected, 0 already stored" in page
    assert "nothing changed" in page
    assert "&lt;b&gt;again.csv" in page
    assert "See the results" in page
    assert "<progress" not in page
    assert "Production, inv1" in owner.client.get(url).text
    assert "roof.csv" in owner.client.get(reverse("imports:uploads", args=[system.pk])).text


def test_a_bad_file_is_shown_with_its_row(owner, system, url, run_jobs):
    response = owner.client.post(url, {"files": [file(TABLE.replace("2.25", "lots"))]}, headers={"HX-Request": "true"})
    run_jobs()
    page = owner.client.get(response["HX-Redirect"]).text
    assert "row 3" in page.lower()
    assert "See the results" not in page
    assert not system.series.exists()


@pytest.mark.parametrize(("files", "message"), [([], "required"), ([file("")], "empty")])
def test_no_file_or_an_empty_one_is_refused(owner, system, url, files, message):
    assert message in owner.client.post(url, {"files": files}).context["form"].errors["files"][0]
    assert not system.uploads.exists()


def test_the_delivery_interval_can_be_changed(owner, reader, system):
    store.write(system, [hourly([1])])
    address = reverse("readings:delivery", args=[system.series.get().pk])
    assert reader.client.post(address, {"delivery": "daily"}).status_code == 403
    owner.client.post(address, {"delivery": "weekly"})
    store.write(system, [hourly([2])])
    assert system.series.get().delivery == "weekly"


def test_an_installer_neither_sees_nor_exports_consumption(installer, system, url):
    store.write(system, [hourly([1]), hourly([2], quantity=Quantity.CONSUMPTION)])
    assert "Consumption" not in installer.client.get(url).text
    export = installer.client.get(reverse("readings:export", args=[system.pk]))
    assert export.text.startswith("start,end,production_kwh\n")
    assert export["Content-Disposition"] == 'attachment; filename="barn-roof-readings.csv"'


def test_outsiders_get_404_and_readers_cannot_upload(owner, outsider, reader, url):
    progress = owner.client.post(url, {"files": [file()]}).url
    assert {outsider.client.get(each).status_code for each in (url, f"{url}export/", f"{url}uploads/", progress)} == {
        404
    }
    assert 'type="file"' not in reader.client.get(url).text
    assert reader.client.post(url, {"files": [file()]}).status_code == 403


def test_resolutions_are_put_in_words():
    words = [resolution(seconds) for seconds in (10, 900, HOUR, 25 * HOUR, 28 * DAY, 31 * DAY)]
    assert words == ["10 seconds", "15 minutes", "1 hour", "1 day", "1 month", "1 month"]


def test_a_first_tariff_is_offered_from_the_first_reading(owner, system):
    store.write(system, [hourly([1])])
    assert 'value="01.06.2024"' in owner.client.get(reverse("tariffs:tariffs", args=[system.pk])).text
