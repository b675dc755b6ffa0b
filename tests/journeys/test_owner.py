"""An owner with a phone and one exported file, who knows neither the jargon nor the roof's tilt."""

import re
from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest
from playwright.sync_api import expect

from pvops.simulation import Plant, roof, simulate
from tests.journeys import pages, steps
from tests.servers import Pvops

pytestmark = pytest.mark.slow

ROOF = roof()
DAYS = 365


def export(path):
    """Writes a year up to yesterday as a portal would, and returns the kWh of its latest calendar year."""
    run = simulate(Plant(system=ROOF, seed=1, snow=False), datetime.now(UTC).date() - timedelta(DAYS), DAYS)
    hours = pd.date_range(run.times.hour_start(0), periods=DAYS * 24, freq="h").tz_convert(ROOF.timezone)
    table = pd.DataFrame({"Time": hours.strftime("%d.%m.%Y %H:%M"), "PV production (kWh)": run.produced_kwh.ravel()})
    table.to_csv(path, sep=";", decimal=",", float_format="%.3f", index=False)
    return table["PV production (kWh)"][hours.year == hours[-12].year].sum()


def earned(page):
    sentence = page.locator("#answer").inner_text()
    return float(
        re.search(r"^Your system is all right, and it has earned about ([\d,]+)\sNOK [^.]+\.$", sentence)[1].replace(
            ",", ""
        )
    )


def test_from_first_start_to_is_it_all_right_and_what_has_it_earned(page, tmp_path):
    produced = export(file := tmp_path / "export.csv")
    page.set_viewport_size(pages.PHONE)
    page.context.grant_permissions(["geolocation"])
    page.context.set_geolocation({"latitude": ROOF.latitude, "longitude": ROOF.longitude})
    with Pvops(tmp_path) as site:
        steps.create_administrator(page, site)
        page.get_by_role("link", name="Add a system").click()
        page.get_by_role("textbox", name="Name").fill("Home")
        page.get_by_role("button", name="Use my location").click()
        expect(page.get_by_label("Where is it?")).not_to_be_empty()
        page.get_by_label("Time zone").select_option(ROOF.timezone)
        page.get_by_role("button", name="Add system").click()
        steps.upload(page, file)

        page.get_by_role("link", name="pvops").click()
        expect(page.locator("#answer")).to_be_in_viewport(ratio=1)
        assert earned(page) == pytest.approx(produced, abs=1), page.locator("#answer").inner_text()
        expect(page.get_by_text(re.compile(r"which is \d+\s% of what it would give with no clouds"))).to_be_visible()
        expect(page.get_by_role("row", name="Clouds and the rest")).to_be_visible()
        headings = page.get_by_role("heading", level=2).all_inner_texts()
        assert headings[1:4] == ["Measured against expected", "Where the energy went", "What to do next"]
        expect(page.locator("#next")).to_contain_text("Facing south")
        assert not pages.flaws(page)

        page.get_by_text("is assumed to be worth").press("Enter")
        page.get_by_label("What is a kWh worth to you").fill("1,5")
        with page.expect_navigation():
            page.keyboard.press("Enter")
        assert earned(page) == pytest.approx(1.5 * produced, abs=1)
        expect(page.get_by_text("is assumed to be worth")).to_have_count(0)
        assert "Traceback" not in site.output
