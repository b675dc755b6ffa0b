import pytest
from playwright.sync_api import expect

from tests.cast import PASSWORD


@pytest.mark.slow
def test_from_first_start_to_an_api_call_on_a_phone(site, page):
    def fits():
        return page.evaluate("document.documentElement.scrollWidth") <= 360

    page.set_viewport_size({"width": 360, "height": 720})
    page.goto(site.setup_link)
    page.get_by_label("Your name").fill("Administrator")
    page.get_by_label("E-mail address").fill("administrator@example.org")
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Repeat the password").fill(PASSWORD)
    assert fits()
    page.get_by_role("button", name="Create account").click()

    page.locator(".menu summary").click()
    page.get_by_role("link", name="API tokens").click()
    page.get_by_role("link", name="New API token").click()
    page.get_by_label("Name").fill("Logger")
    page.get_by_role("button", name="Create token").click()
    expect(page.locator("#secret")).to_contain_text("pvops_")
    assert fits()

    page.get_by_role("main").get_by_role("link", name="API reference").click()
    page.locator(".opblock-summary-get:has([data-path='/api/v1/me/'])").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text("administrator@example.org")
    assert fits()
