"""Chromium, through Playwright."""

import shutil
from urllib.parse import urlsplit

import pytest

from tests.servers import PATIENCE_SECONDS


@pytest.fixture
def browser(monkeypatch):
    """One for each test, because Django refuses queries while Playwright's event loop is open."""
    from playwright.sync_api import expect, sync_playwright

    programs = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    program = next(programs, None) or pytest.skip("Chromium is not installed")
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program)
        yield chromium
        chromium.close()


@pytest.fixture
def browser_errors():
    """What the page has complained of. A test that expects an error checks it here, and clears the list."""
    return []


@pytest.fixture
def page(browser, browser_errors):
    """A page that fails its test on a script error, a console error or a request to another host."""

    def refuse(route):
        browser_errors.append(f"Outside request to {route.request.url}")
        route.abort()

    def note(message):
        if message.type == "error":
            browser_errors.append(f"{message.text} ({message.location['url']})")

    context = browser.new_context(locale="en-GB", viewport={"width": 1280, "height": 900})
    context.set_default_timeout(PATIENCE_SECONDS * 1000)
    context.route(lambda url: urlsplit(url).hostname not in ("127.0.0.1", "localhost"), refuse)
    page = context.new_page()
    page.on("console", note)
    page.on("pageerror", lambda error: browser_errors.append(str(error)))
    yield page
    context.close()
    assert not browser_errors
