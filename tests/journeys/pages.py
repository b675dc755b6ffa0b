"""Finds every kind of page by following links, and says what is wrong with one."""

import html
import re
from collections import deque
from importlib import resources
from urllib.parse import urldefrag, urljoin, urlsplit

from django.urls import Resolver404, resolve

AXE = resources.files("axe_playwright_python").joinpath("axe.min.js").read_text("utf-8")
PHONE = {"width": 360, "height": 740}
# Records of one kind link to different things, so several are read, although only one is looked at.
READ_PER_ROUTE = 3
SERIOUS = """async (options) => (await axe.run(document, {resultTypes: ["violations"], ...options})).violations
    .filter((one) => ["serious", "critical"].includes(one.impact))
    .map((one) => `${one.id} at ${one.nodes.slice(0, 3).map((node) => node.target).join("; ")}`)"""


def sign_in(page, url, email, password):
    page.context.clear_cookies()
    page.goto(url)
    page.get_by_label("E-mail address").fill(email)
    page.locator("[name=password]").fill(password)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def crawl(page, url):
    """The address of one page for each route that links lead to, and the links that are broken."""
    found, broken, reads = {}, [], {}
    waiting, seen = deque([f"{url}/"]), set()
    while waiting:
        address = waiting.popleft()
        route = _route(address)
        reads[route] = reads.get(route, 0) + 1
        if reads[route] > READ_PER_ROUTE:
            continue
        response = page.request.get(address)
        if not response.ok:
            broken.append(f"{address} answers {response.status}")
        if not response.ok or "text/html" not in response.headers["content-type"]:
            reads[route] = READ_PER_ROUTE
            continue
        if "attachment" not in response.headers.get("content-disposition", ""):
            found.setdefault(_route(response.url), response.url)
        for link in re.findall(r'<a\b[^>]*?\shref="([^"]+)"', response.text()):
            link = urldefrag(urljoin(response.url, html.unescape(link))).url
            if link.startswith(f"{url}/") and (path := urlsplit(link).path) not in seen:
                seen.add(path)
                waiting.append(link)
    return found, broken


def _route(address):
    try:
        return resolve(urlsplit(address).path).view_name
    except Resolver404:
        return address


def flaws(page):
    """Of the open page, on a phone, in light and dark."""
    page.set_viewport_size(PHONE)
    page.emulate_media(color_scheme="light")
    page.evaluate(AXE)
    found = page.evaluate(SERIOUS, {})
    if (width := page.evaluate("document.documentElement.scrollWidth")) > PHONE["width"]:
        found.append(f"scrolls sideways to {width} px")
    page.emulate_media(color_scheme="dark")
    # Only the colours differ in the dark.
    colours = {"runOnly": ["color-contrast", "link-in-text-block"]}
    return found + [f"{flaw} in the dark" for flaw in page.evaluate(SERIOUS, colours)]
