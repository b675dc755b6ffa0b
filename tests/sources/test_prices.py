from dataclasses import replace

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from pvops.assets import services as assets
from pvops.solar.series import Quantity, Series
from pvops.sources.services.prices import origins, spot
from tests.sources.conftest import at


def in_area(owner, system, area):
    return assets.update_system(actor=owner.actor, system=system, price_area=area)


def test_an_areas_prices_are_fetched_when_a_system_joins_it(clock, service, system, owner, run_jobs, monkeypatch):
    def day(asked):
        date = asked.path[1:11].replace("/", "-")
        hour = {"time_start": f"{date}T12:00:00+02:00", "time_end": f"{date}T13:00:00+02:00"}
        return (404, b"") if date > "2025-06-20" else [hour | {"NOK_per_kWh": -0.02, "EUR_per_kWh": 0}]

    service.answer = day
    monkeypatch.setenv("PVOPS_HVAKOSTERSTROMMEN_URL", service.url)
    in_area(owner, system, "NO1")
    run_jobs()
    np.testing.assert_array_equal(spot(system, at("2025-06-01T09:00Z"), 3), [np.nan, -0.02, np.nan])
    assert len({asked.path for asked in service.asked}) == len(service.asked) == 33
    assert "Hva koster strømmen.no" in owner.client.get(reverse("sources:sources", args=[system.pk])).text


def test_euros_count_only_with_a_rate(service, system, owner, run_jobs, monkeypatch, settings, recorded):
    service.answer = recorded("entsoe/ES_day_ahead_price.xml")
    monkeypatch.setenv("PVOPS_ENTSOE_URL", service.url)
    monkeypatch.setenv("PVOPS_ENTSOE_KEY", "token")
    in_area(owner, system, "SE3")
    run_jobs()
    assert np.isnan(spot(system, at("2025-10-02T21:00Z"), 1)).all()
    settings.EURO_RATES = {"NOK": 10}
    assert spot(system, at("2025-10-02T21:00Z"), 1) == pytest.approx([np.mean([106.57, 105.1, 103.84, 103.27]) / 100])


def test_an_hour_is_the_mean_of_its_quarters_and_unknown_if_one_is_missing(system, owner):
    quarters = Series.regular(Quantity.PRICE, None, at("2025-12-31T23:00Z"), 900, np.array([1, 2, 3, -2, 1, 1, 1.0]))
    origins.add_prices(actor=owner.actor, system=system, series=[replace(quarters, currency="NOK")])
    np.testing.assert_array_equal(spot(system, at("2025-12-31T23:00Z"), 2), [1, np.nan])


def test_an_uploaded_file_needs_its_area_and_a_rate_and_can_be_deleted(system, owner, shared):
    def send(**more):
        file = SimpleUploadedFile("prices.csv", (shared / "samples/entsoe/day_ahead_SE3_2024.csv").read_bytes())
        return owner.client.post(reverse("sources:upload_prices", args=[system.pk]), {"file": file, **more})

    in_area(owner, system, "NO1")
    assert "The file has prices for SE3" in send(rate="11,5").text
    in_area(owner, system, "SE3")
    assert "Give the worth of one EUR in NOK" in send().text
    assert send(rate="11,5").status_code == 302
    url = f"/api/v1/systems/{system.pk}/prices/?first_day=2024-04-01&days=30"
    assert 0.3 < np.mean(owner.api.get(url).json()["series"][0]["values"]) < 0.9
    assert owner.api.delete(url).status_code == 204
    assert set(owner.api.get(url).json()["series"][0]["values"]) == {None}


PRICES = b"Fra;Spotpris\n21.06.2025 10:00;45,5\n21.06.2025 11:00;-2\n"


def test_prices_that_were_sent_as_readings_are_stored_without_sending_them_again(system, owner, grid, run_jobs):
    sent = {"files": SimpleUploadedFile("spot.csv", PRICES)}
    page = owner.client.post(reverse("imports:readings", args=[system.pk]), sent)["Location"]
    run_jobs()
    url = f"{reverse('sources:upload_prices', args=[system.pk])}?upload={system.uploads.get().pk}"
    assert url in owner.client.get(page).text
    assert grid.client.get(url).status_code == 404
    assert "Which unit is “Spotpris” in?" in owner.client.post(url).text
    assert "Which currency" in owner.client.post(url, {"unit": "cent/kWh"}).text
    assert owner.client.post(url, {"unit": "cent/kWh", "currency": "nok"}).status_code == 302
    assert spot(system, at("2025-06-21T08:00Z"), 2).tolist() == [0.455, -0.02]
    assert not system.uploads.exists()


def test_what_a_price_file_says_goes_before_the_senders_unit_and_currency(system, owner):
    def send(data):
        given = {"file": SimpleUploadedFile("spot.csv", data), "unit": "/MWh", "currency": "EUR"}
        return owner.api.post(f"/api/v1/systems/{system.pk}/prices/", given, format="multipart")

    assert send(PRICES.replace(b"Spotpris", b"Spotpris (NOK/kWh)")).json() == {"prices": 2}
    assert spot(system, at("2025-06-21T08:00Z"), 1) == [45.5]
    assert "holds no prices" in send(PRICES.replace(b"Spotpris", b"Produksjon (kWh)")).text
