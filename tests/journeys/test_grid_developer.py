"""A grid company's developer goes from a new token to findings, with no command but those on the API page."""

import json
import os
import shutil
import subprocess
from datetime import date

import pandas as pd
import pytest
from playwright.sync_api import expect

from pvops.simulation import Outage, Plant, roof, simulate
from tests.cast import PASSWORD
from tests.imports.fleet.conftest import point
from tests.journeys.pages import flaws, sign_in
from tests.servers import wait_until

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")]

DEAD = point(2)


def meter_readings():
    """Three homes through a summer. The second has no coordinates, and its inverter dies on 10 July."""
    for number in 1, 2, 3:
        plant = Plant(system=roof(latitude=63.42, longitude=10.43), seed=number, snow=False, household_kwh=12_000)
        events = [Outage(start=date(2025, 7, 10))] if point(number) == DEAD else []
        meter = {series.quantity.value: series for series in simulate(plant, date(2025, 4, 15), 110, events).meter}
        start = pd.to_datetime(meter["export"].start, unit="s", utc=True)
        energy = {f"{name}_kwh": series.values for name, series in meter.items()}
        yield pd.DataFrame({"metering_point_id": point(number), "start": start, **energy})


def follow(commands, token, folder, run_jobs):
    """The JSON answers that the commands print, when pasted into one shell."""
    script = "\necho\n".join(commands).replace("YOUR_TOKEN", token)
    output, env = folder / "output", {"PATH": os.environ["PATH"]}
    with output.open("w") as out, subprocess.Popen(["sh", "-ec", script], cwd=folder, env=env, stdout=out) as shell:
        try:
            wait_until(lambda: not run_jobs() and shell.poll() is not None, "the commands to end")
        finally:
            shell.kill()
    assert shell.returncode == 0, output.read_text()
    return [json.loads(line) for line in output.read_text().splitlines()]


def test_the_api_page_leads_from_a_new_token_to_a_fleets_findings(live_server, page, grid, run_jobs, tmp_path):
    sign_in(page, live_server.url, grid.user.email, PASSWORD)
    page.locator(".menu summary").click()
    page.get_by_role("link", name="API reference").click()
    expect(page.locator("#api-browser")).to_contain_text("/api/v1/imports/register/")
    commands = page.locator("#recipe pre:not([data-file])").all_text_contents()
    samples = {pre.get_attribute("data-file"): pre.text_content() for pre in page.locator("[data-file]").all()}
    page.screenshot(path=tmp_path / "api.png")
    page.evaluate("document.getElementById('api-browser').remove()")  # Swagger UI is not ours to mend.
    assert not flaws(page)
    page.screenshot(path=tmp_path / "api-phone.png", full_page=True)
    page.get_by_role("link", name="New API token").click()
    page.get_by_label("Name").fill("Meter data hub")
    page.locator("main").get_by_role("button").click()
    token = page.locator("#secret").inner_text()

    for name, text in samples.items():
        (tmp_path / name).write_text(text)
    me, register, problems, placed, readings, *_findings = follow(commands, token, tmp_path, run_jobs)
    assert me["email"] == grid.user.email
    assert (register["added"], problems["count"], placed, readings["added"]) == (2, 0, {"placed": 1}, 4)

    # Then with a fleet of their own, in the columns that the page shows.
    rows = [f"{point(number)},Home {number},5001,9.6,," for number in range(3, 201)]
    (tmp_path / "register.csv").write_text(
        "\n".join([samples["register.csv"].replace(",40,", ",9.6,"), *rows, "7.07E+17,Cut,,,,"])
    )
    columns = samples["readings.csv"].splitlines()[0].split(",")
    pd.concat(meter_readings())[columns].to_csv(tmp_path / "readings.csv", index=False)
    _me, register, problems, placed, readings, findings, changes = follow(commands, token, tmp_path, run_jobs)
    assert (register["status"], register["added"], placed["placed"] >= 198) == ("stored", 198, True)
    assert [problem["row"] for problem in problems["results"]] == [202]
    assert (readings["status"], readings["rows"], readings["rejected"]) == ("stored", 3 * 110 * 24, 0)
    [outage] = [finding for finding in findings["results"] if finding["kind"] == "outage"]
    assert outage["metering_point_id"] == DEAD
    assert abs(date.fromisoformat(outage["start"][:10]) - date(2025, 7, 10)).days <= 2
    assert outage in changes["results"]
