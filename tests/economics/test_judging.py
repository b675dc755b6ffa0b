from datetime import date

import pytest
from playwright.sync_api import expect

from pvops.economics.models import Judgement
from pvops.maintenance.services import faults
from pvops.sdk import Result, Text
from pvops.tariffs.models import Tariff
from tests.economics.test_runs import install  # noqa: F401
from tests.monitoring.fixtures import finding, script, twin  # noqa: F401
from tests.sdk import strangers
from tests.servers import wait_until

# ruff: noqa: F811
DATES = {"inv1": date(2090, 5, 1), "inv2": date(2090, 3, 1), None: date(2090, 4, 1)}


def judge(given, context):
    trouble = context.records.trouble
    return Result(headline=Text("Mend {what}.", what=trouble.kind), figures=[], fix_by=DATES[trouble.component])


def test_answers_follow_the_analysis_and_order_the_queue(install, twin, script, installer, grid, run_jobs):
    install(strangers.model("any-name", run=judge, judges_trouble=True))
    run_jobs()
    fault = faults.report(actor=installer.actor, system=twin, symptom="noise")
    script.run(finding(10, component="inv1", lost_kwh=99.0), finding(12), finding(12, kind="data_gap"))
    run_jobs()

    def dates(party):
        return [item["fix_by"] for item in party.api.get("/api/v1/queue/?order=fix_by").json()["results"]]

    assert dates(installer) == ["2090-03-01", "2090-04-01", "2090-05-01", None]
    assert "1 March 2090" in installer.client.get("/queue/?order=fix_by").text
    assert dates(grid) == [None] * 4
    outage = twin.findings.get(component="inv1").get_absolute_url()
    assert "Mend outage." in installer.client.get(outage).text
    assert "Mend noise." in installer.client.get(fault.get_absolute_url()).text
    assert "Mend" not in grid.client.get(outage).text
    assert grid.client.get(f"/models/any-name/?fault={fault.pk}").status_code == 403

    faults.resolve(actor=installer.actor, fault=fault, outcome="fixed")
    script.run()
    run_jobs()
    fault.refresh_from_db()
    assert (fault.fix_by, Judgement.objects.count()) == (None, 0)


def test_a_broken_judge_harms_nothing_else(install, system, owner, run_jobs):
    broken = strangers.model("broken", judges_trouble=True, **strangers.BROKEN["ZeroDivisionError"])
    install(broken, strangers.model("sound", run=judge, judges_trouble=True))
    fault = faults.report(actor=owner.actor, system=system, symptom="noise")
    assert not [job.error for job in run_jobs() if job.error]
    text = owner.client.get(fault.get_absolute_url()).text
    assert "The plugin stranger failed" in text
    assert "Mend noise." in text


@pytest.mark.slow
def test_an_owner_goes_from_a_finding_to_whether_to_repair_or_wait(live_server, page, twin, script, owner, run_jobs):
    Tariff.objects.create(system=twin, valid_from=date(2020, 1, 1), price=1.2)
    run_jobs()
    script.run(finding(20))
    run_jobs()
    cookies = [{"name": name, "value": one.value, "url": live_server.url} for name, one in owner.client.cookies.items()]
    page.context.add_cookies(cookies)
    page.goto(live_server.url + twin.findings.get().get_absolute_url())
    panel = page.locator("[data-model=repair-or-wait]")
    expect(panel).to_contain_text("Worth fixing by")
    answer = panel.locator("p").first.inner_text()
    panel.get_by_role("button", name="See why").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    wait_until(run_jobs, "the run")
    expect(page.locator("#answer")).to_have_text(answer)
    expect(page.locator(".viz-result").first).to_be_visible()
    expect(page.locator("[data-origin=records]").first).to_be_visible()
