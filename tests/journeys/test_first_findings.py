"""From a new installation to findings, with a real roof's readings."""

import re

import pytest
from playwright.sync_api import expect

from tests.journeys import steps

pytestmark = pytest.mark.slow


def test_an_owner_uploads_readings_and_sees_the_failed_inverter_and_the_snow(shared, page, site):
    aarhus = shared / "field/aarhus"
    steps.create_administrator(page, site)
    steps.add_system_from_file(page, aarhus / "system.toml")
    steps.upload(page, aarhus / "readings.csv.gz", aarhus / "weather.csv.gz")

    expect(page.locator("canvas").first).to_be_visible()
    outages = page.locator("#findings [data-kind=outage]").all_inner_texts()
    assert any("inv2" in text and re.search(r"March (\d+, )?2025|March – .* 2025", text) for text in outages), outages
    page.get_by_role("link", name="past spell").click()
    expect(page.get_by_role("heading", name="Past snow")).to_be_visible()
    snow = page.locator("#findings [data-kind=snow]").all_inner_texts()
    assert any(re.search(r"February (\d+, )?2026", text) for text in snow), snow

    assert site.query("SELECT DISTINCT status FROM jobs_job") == [("done",)]
    assert "Traceback" not in site.output
