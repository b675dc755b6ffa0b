"""What a person does in the browser, for journeys to share."""

from playwright.sync_api import expect

from tests.cast import PASSWORD


def create_administrator(page, site):
    page.goto(site.setup_link)
    page.get_by_label("Your name").fill("Owner")
    page.get_by_label("E-mail address").fill("owner@example.org")
    page.locator("[name=password]").fill(PASSWORD)
    page.get_by_label("Repeat the password").fill(PASSWORD)
    page.get_by_role("button", name="Create account").click()


def add_system_from_file(page, file):
    page.get_by_role("link", name="Add").first.click()
    page.get_by_label("System file").set_input_files(file)
    page.get_by_role("button", name="Add from file").click()


def send(page, *files):
    """From a system's page: send files, and wait until they have been read."""
    page.get_by_role("link", name="Readings", exact=True).click()
    page.locator("input[name=files]").set_input_files(files)
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_role("link", name="Upload another file")).to_be_visible()


def press(page, button):
    """On an upload's page: press a button, and wait for the work that it starts."""
    with page.expect_navigation():
        button.click()
    expect(page.get_by_role("link", name="Upload another file")).to_be_visible()


def upload(page, *files):
    """From a system's page: send files, store them as previewed, wait for the analysis, and go to the results."""
    send(page, *files)
    store = page.get_by_role("button", name="Store the").first
    if store.is_visible():
        press(page, store)
    assert not page.locator(".upload-review").count(), page.locator("main").inner_text()
    results = page.get_by_role("link", name="See the results")
    assert results.is_visible(), page.locator("main").inner_text()
    results.click()
    expect(page.locator("#headline")).to_be_visible()
    expect(page.locator("#analysing")).to_be_hidden()
