from dataclasses import replace

import pytest
from playwright.sync_api import expect

from pvops.analysis import AnalysisInput, analyse
from pvops.charts.report import render_report
from pvops.sdk.host.plugins import Plugins
from tests.monitoring.fixtures import finding, summer

NAME = "Barn </script><i>{roof}"
SHADED = """share => {
  const canvas = document.querySelector("canvas");
  return canvas.getContext("2d").getImageData(canvas.width * share, 10, 1, 1).data[3] > 0;
}"""


@pytest.fixture(scope="module")
def report():
    run = summer()
    analysis = analyse(AnalysisInput(system=run.system, series=run.readings + run.sensor), Plugins(()))
    return render_report(replace(run.system, name=NAME), replace(analysis, findings=(finding(10),)))


def test_the_report_holds_the_findings_and_refers_to_no_other_file(report):
    for words in (
        "There has been no production from inv2",
        "Look at its display.",
        "Performance ratio",
        "Unexplained",
        "viz-heat",
    ):
        assert words in report
    for markup in (NAME, "<link", " src=", " href="):
        assert markup not in report


@pytest.mark.slow
def test_the_chart_turns_from_days_to_hours_by_button_and_by_dragging(report, page):
    page.set_content(report)
    unit, days = page.locator("[data-unit]"), page.locator("[data-range]")
    expect(unit).to_have_text("kWh a day")
    page.get_by_role("button", name="Week").press("Enter")
    expect(unit).to_have_text("kWh an hour")
    expect(days).to_contain_text("29 Jun 2025")
    page.get_by_role("button", name="All").click()
    expect(unit).to_have_text("kWh a day")
    plot, tip = page.locator(".u-over"), page.locator(".viz-tip")
    plot.hover(position={"x": 800, "y": 50})
    expect(tip).to_contain_text("Outage on inv2")
    assert page.evaluate(SHADED, 0.8) and not page.evaluate(SHADED, 0.3)
    page.get_by_label("Inverter").select_option("inv1")
    plot.hover(position={"x": 780, "y": 50})
    expect(tip).not_to_contain_text("Outage")
    page.mouse.down()
    plot.hover(position={"x": 860, "y": 50})
    page.mouse.up()
    expect(unit).to_have_text("kWh an hour")
