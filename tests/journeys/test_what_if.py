"""Each what-if model, run from a demo system's page."""

import re

import pytest
from django.conf import settings
from django.test import Client
from django.utils import timezone
from playwright.sync_api import expect

from pvops import demo
from pvops.demo.plan import Plan
from pvops.economics.models import Run

pytestmark = pytest.mark.slow

MODELS = ("system-sizing", "heat-pump", "chp", "hot-water", "carbon-price")


def test_each_what_if_model_runs_from_a_demo_systems_page(live_server, page, run_jobs, tmp_path):
    loaded = demo.load(Plan(today=timezone.localdate(), systems=1, years=1.1))
    run_jobs()
    client = Client()
    client.force_login(loaded.owner.user)
    session = client.cookies[settings.SESSION_COOKIE_NAME]
    page.context.add_cookies([{"name": session.key, "value": session.value, "url": live_server.url}])
    system = loaded.systems.get()

    for name in MODELS:
        page.set_viewport_size({"width": 1280, "height": 900})
        page.goto(live_server.url + system.get_absolute_url())
        page.locator(f"main a[href='/systems/{system.pk}/models/']").first.click()
        page.locator(f".model-list a[href^='/models/{name}/']").click()
        with page.expect_navigation():
            page.get_by_role("button", name="Calculate").click()
        result = page.url
        assert "/models/runs/" in result, page.locator("main").inner_text()
        page.goto("about:blank")  # the page polls, and this test's database has one connection
        run_jobs()
        page.goto(result)

        run = Run.objects.get(model=name)
        assert (run.system, run.status) == (system, "done"), page.locator("main").inner_text()
        expect(page.locator("#answer")).to_contain_text(re.compile(r"\d.*\.$"))
        expect(page.locator(".viz-verdict svg:visible").first).to_be_visible()
        expect(page.get_by_text("From this system's own hours")).to_contain_text("production")
        assert "{" not in page.locator("main").inner_text()
        page.screenshot(path=tmp_path / f"{name}.png", full_page=True)
        page.set_viewport_size({"width": 360, "height": 740})
        page.screenshot(path=tmp_path / f"{name}-phone.png")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
