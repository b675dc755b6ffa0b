"""From an offered agreement, through a dead inverter and its repair, to a statement that can be checked by hand."""

import csv
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from django.conf import settings
from django.test import Client
from playwright.sync_api import expect

from pvops.assets import services as assets
from pvops.assets.services.warranties import add_warranty
from pvops.simulation import Plant, roof, simulate
from tests.agreements.conftest import oslo
from tests.maintenance.pictures import phone_photo

pytestmark = pytest.mark.slow

DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 360, "height": 740}
ROOF = roof(name="Barn roof")
KWP = sum(array.kwp for array in ROOF.inverters[0].arrays)


def hours_of_spring():
    """April to June 2025. The inverter is dead from 10 to 16 June, and the logger is off on 25 June."""
    run = simulate(Plant(system=ROOF, seed=1, snow=False), date(2025, 4, 1), 91)
    healthy = run.healthy_kwh.ravel().round(3)
    start = pd.date_range(run.times.hour_start(0), periods=len(healthy), freq="h")
    hours = pd.DataFrame({"healthy": healthy, "production_kwh": healthy}, start)
    hours["poa_global"] = np.floor(healthy / KWP / 0.87 * 1000) + 0.5 * (healthy > 0)  # never on the threshold
    hours.loc["2025-06-10":"2025-06-16", "production_kwh"] = 0
    hours.loc["2025-06-25", "production_kwh"] = np.nan
    return hours


class Story:
    def __init__(self, page, url, run_jobs, time_machine):
        self.page, self.url, self.run_jobs, self.time_machine = page, url, run_jobs, time_machine

    def scene(self, when, party, path, screen=DESKTOP):
        self.time_machine.move_to(oslo(when).timestamp())
        self.run_jobs()
        client = Client()
        client.force_login(party.user)
        session = client.cookies[settings.SESSION_COOKIE_NAME]
        self.page.context.add_cookies([{"name": session.key, "value": session.value, "url": self.url}])
        self.page.set_viewport_size(screen)
        self.page.goto(self.url + path.removeprefix(self.url))

    def follow(self, name):
        self.page.locator("main").get_by_role("link", name=name).first.click()

    def press(self, name):
        with self.page.expect_navigation():
            self.page.get_by_role("button", name=name, exact=True).click()
        assert not self.page.locator(".errorlist, .notice.bad:visible").all_inner_texts()
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    def fill(self, **fields):
        for name, value in fields.items():
            self.page.locator(f"main [name={name}]").fill(value)

    def upload(self, hours):
        self.page.get_by_role("link", name="Readings", exact=True).click()
        table = hours[["production_kwh", "poa_global"]].rename(pd.Timestamp.isoformat).to_csv(index_label="start")
        file = {"name": "readings.csv", "mimeType": "text/csv", "buffer": table.encode()}
        self.page.locator("input[name=files]").set_input_files(file)
        self.press("Upload")
        preview = self.page.url
        self.work()
        self.page.goto(preview)
        if (store := self.page.get_by_role("button", name="Store the")).count():
            self.press(store.first.inner_text())
            self.work()

    def work(self):
        self.page.goto("about:blank")  # the page polls, and this test's database has one connection
        assert {job.status for job in self.run_jobs()} == {"done"}


def test_from_fault_to_fix(live_server, owner, installer, page, run_jobs, time_machine):
    story, hours = Story(page, live_server.url, run_jobs, time_machine), hours_of_spring()
    time_machine.move_to(oslo("2025-03-01 12:00").timestamp())
    system = assets.create_from_description(actor=owner.actor, organisation=owner.organisation, description=ROOF)
    assets.grant(system=system, organisation=installer.organisation, role="installer")
    cover = {"covers": "inverter", "provider": "The maker", "starts": date(2023, 1, 1), "ends": date(2033, 1, 1)}
    add_warranty(actor=owner.actor, system=system, inverter=system.inverters.get(), **cover)
    home = system.get_absolute_url()

    # The installer offers an agreement, and the owner accepts it.
    story.scene("2025-05-20 09:00", installer, "/agreements/")
    story.follow("New agreement")
    story.press("Continue")
    story.fill(name="Roof care", effective_from="2025-06-01", fixed_fee="2400", fee_per_kwp="100", hourly_rate="900")
    story.fill(guarantee_pct="98", price_per_kwh="1,20", cap_pct="50")
    story.fill(high_acknowledge="4", high_on_site="16", high_repair="40")
    page.get_by_label("Statements").select_option("Monthly")
    story.press("Save")
    story.press("Offer to the owner")
    agreement = page.url
    story.scene("2025-05-21 19:00", owner, "/agreements/", PHONE)
    story.follow("Roof care")
    story.press("Accept these terms")
    expect(page.locator("h1")).to_contain_text("Accepted")

    # New readings give a finding. The owner logs the fault on a phone, and adds the finding to it.
    story.scene("2025-06-13 07:00", owner, home)
    story.upload(hours.loc[:"2025-06-12"])
    story.scene("2025-06-13 10:00", owner, home, PHONE)
    finding = page.locator("#findings [data-kind=outage] a").first.get_attribute("href")
    story.follow("Report a fault")
    page.locator("[name=symptom][value=no_production]").check()
    story.fill(description="The display is dark.")
    photo = {"name": "display.jpg", "mimeType": "image/jpeg", "buffer": phone_photo().read()}
    page.get_by_label("Photos").set_input_files(photo)
    story.press("Send the report")
    fault = page.url
    expect(page.get_by_alt_text("display.jpg")).to_be_visible()
    page.goto(live_server.url + finding)
    story.press("Add the evidence to it")

    # Reported on Friday at 10. In working hours, 4 run to Friday at 14, 16 to Tuesday at 10, and 40 to Friday at 10.
    story.scene("2025-06-13 11:00", installer, fault)
    story.press("Acknowledge")
    expect(page.locator("#deadlines .badge")).to_have_text(["Met", "Running", "Running"])
    story.follow("New work order")
    story.fill(title="Replace the inverter")
    page.get_by_label("Under warranty").check()
    story.press("Save")
    order = page.url

    # The installer comes on Tuesday at 11, an hour late. The warranty pays for the inverter but not for the trip.
    story.scene("2025-06-17 11:00", installer, order, PHONE)
    story.press("Start on site")
    story.follow("Replace an inverter")
    story.fill(serial="NEW-0002", on="2025-06-17")
    story.press("Replace")
    story.follow("Close as done")
    story.fill(hours="2", labour_cost="400", labour_price="650")
    story.press("Close as done")
    expect(page.get_by_text("Waiting for readings")).to_be_visible()
    assert system.inverters.get(removed=None).serial == "NEW-0002"

    story.scene("2025-07-01 07:00", owner, home)
    story.upload(hours.loc["2025-06-13":])
    story.scene("2025-07-01 08:00", owner, fault)
    expect(page.get_by_text("Confirmed by the readings").first).to_be_visible()
    expect(page.get_by_text("From The maker")).to_be_visible()
    expect(page.locator("#deadlines .badge")).to_have_text(["Met", "Missed", "Met"])

    story.scene("2025-07-01 09:00", installer, agreement)
    page.get_by_label("Period").select_option("2025-06")
    story.press("Show the figures")
    story.press("Issue this statement")
    story.scene("2025-07-01 18:00", owner, page.url, PHONE)
    with page.expect_download() as download:
        story.follow("CSV")
    with Path(download.value.path()).open(encoding="utf-8-sig", newline="") as file:
        stated = {(row["section"], row["item"], row["column"]): row["value"] for row in csv.DictReader(file)}

    def figure(*key):
        return float(stated[key])

    # The statement, worked out by hand.
    june = hours.loc["2025-06"]
    useful = june[june.poa_global >= 50]
    unknown = useful.loc["2025-06-25"]
    down = useful.loc["2025-06-10":"2025-06-16"]
    availability = 1 - len(down) / (len(useful) - len(unknown))
    possible_kwh = useful.production_kwh.sum() + down.healthy.sum()
    shortfall_kwh = (0.98 - availability) * possible_kwh
    fees = 2400 / 12 + round(100 * KWP / 12, 2)
    compensation = min(shortfall_kwh * 1.20, 0.50 * fees)
    total = fees + 650 - compensation

    assert figure("Production", "Barn roof", "Measured") == pytest.approx(june.production_kwh.sum(), abs=0.05)
    assert figure("Availability", "In daylight", "By time") == len(useful)
    assert figure("Availability", "Unknown", "By time") == len(unknown)
    assert figure("Availability", "Down", "By time") == len(down)
    assert figure("Availability", "Contractual availability", "By time") == round(100 * availability, 2)
    # What was lost is pvops's estimate, and is held against the simulation's truth.
    assert figure("Guarantee", "Shortfall", "Value") == pytest.approx(shortfall_kwh, rel=0.02)
    assert figure("Guarantee", "Compensation", "Value") == pytest.approx(compensation, abs=0.006)
    assert figure("Amounts", "Total", "Amount") == pytest.approx(total, abs=0.006)
    assert stated["Deadlines", "Note", ""] == "2 of 3 met."
    expect(page.locator(".stats")).to_contain_text(f"{total:.2f} NOK")
    with page.expect_download() as download:
        story.follow("PDF")
    assert Path(download.value.path()).read_bytes().startswith(b"%PDF")

    story.scene("2025-07-01 18:05", owner, agreement)
    expect(page.locator("#margin")).to_have_count(0)
    story.scene("2025-07-01 18:10", installer, agreement)
    margin = total - 400 + fees / 31  # with the first day of July's fees
    shown = page.locator("#margin strong").first.inner_text()
    assert float(shown.split()[0]) == pytest.approx(margin, abs=0.02)
