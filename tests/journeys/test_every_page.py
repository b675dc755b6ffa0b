"""Every kind of page in a small demo, as each role finds it, on a phone in light and dark."""

import re

import pytest

from tests.journeys import pages
from tests.servers import Pvops

pytestmark = pytest.mark.slow

BY_ROLE = {"overview:home", "overview:system"}  # These differ enough to be looked at for each role.
SOME = {"monitoring:finding", "maintenance:fault", "economics:plugins", "operations:status", "imports:bulk_imports"}


def test_no_page_has_a_serious_barrier_an_error_an_outside_request_or_sideways_scrolling(
    page, browser_errors, tmp_path
):
    problems, looked_at = [], set()

    def look(address):
        page.goto(address)
        problems.extend(f"{address}: {flaw}" for flaw in [*pages.flaws(page), *browser_errors])
        browser_errors.clear()

    page.set_viewport_size(pages.PHONE)
    with Pvops(tmp_path, "demo", "--systems", "6", "--years", "1") as site:
        look(site.url)  # the sign-in page
        for email, password in re.findall(r"(\S+@demo\.example)\s+password (\S+)", site.output):
            pages.sign_in(page, site.url, email, password)
            found, broken = pages.crawl(page, site.url)
            problems += [f"{email}: {link}" for link in broken]
            for route in sorted(found.keys() - (looked_at - BY_ROLE)):
                look(found[route])
            looked_at |= found.keys()

        # A result exists only once someone has asked for it.
        page.goto(f"{site.url}/models/")
        page.locator("main h3 a").first.click()
        page.get_by_role("button", name="Calculate").click()
        page.locator(".viz-verdict").wait_for()
        look(page.url)

        assert page.goto(f"{site.url}/nowhere/").status == 404
        problems += pages.flaws(page)
        assert page.locator("main a[href='/']").is_visible()
        browser_errors[:] = [error for error in browser_errors if "404" not in error]

    assert not problems, "\n".join(problems)
    assert looked_at >= SOME | BY_ROLE
    assert len(looked_at) > 50


def test_the_checks_notice_a_flawed_page(page):
    page.set_content('<html lang="en"><title>Flawed</title><input><p style="width: 900px; color: #eee">Pale</p>')
    found = "\n".join(pages.flaws(page))
    assert all(flaw in found for flaw in ("label at", "color-contrast at", "scrolls sideways"))
