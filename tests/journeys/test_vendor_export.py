"""An inverter portal's export, untouched, through the browser."""

import http.client
import io
import json
import re
from urllib.parse import urlsplit

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.journeys import steps

pytestmark = pytest.mark.slow


def test_fusionsolars_export_is_asked_about_stored_with_its_total_and_undone(shared, page, site):
    aarhus = shared / "field/aarhus"
    converted = pd.read_csv(aarhus / "readings.csv.gz")
    months = pd.to_datetime(converted["start"], utc=True).dt.strftime("%Y-%m")
    october = converted["production_kwh:inv1"][months == "2024-10"].sum()
    steps.create_administrator(page, site)
    steps.add_system_from_file(page, aarhus / "system.toml")

    steps.send(page, aarhus / "original/Inverter_1_2024_10.xlsx")
    expect(page.get_by_text("no inverter named “bygning 1”")).to_be_visible()
    page.get_by_role("radio", name="inv1").check()
    steps.press(page, page.get_by_role("button", name="Continue"))
    expect(page.get_by_role("img", name="Production by day")).to_be_visible()
    assert site.query("SELECT count(*) FROM metering_storedseries") == [(0,)]

    steps.press(page, page.get_by_role("button", name="Store the readings"))
    shown = page.get_by_role("row", name="Production, inv1").inner_text()
    assert float(re.search(r"([\d,.]+) kWh", shown)[1].replace(",", "")) == pytest.approx(october, rel=0.01)
    export = page.request.get(page.url.split("uploads/")[0] + "export/").text()
    stored = pd.read_csv(io.StringIO(export))
    assert stored["production_kwh:inv1"].sum() == pytest.approx(october, rel=0.01)
    assert {f"dc_current_a:inv1/{n}" for n in range(1, 9)} <= set(stored.columns)

    page.get_by_role("link", name="Undo").click()
    steps.press(page, page.get_by_role("button", name="Undo"))
    assert site.query("SELECT count(*) FROM metering_storedseries") == [(0,)]
    assert "Traceback" not in site.output


def test_too_large_a_request_is_refused_before_it_is_sent(site):
    connection = http.client.HTTPConnection(urlsplit(site.setup_link).netloc)
    connection.request("POST", "/api/v1/systems/1/uploads/", headers={"Content-Length": "250000000"})
    response = connection.getresponse()
    assert (response.status, json.load(response)["error"]["code"]) == (413, "too_large")
    connection.close()
