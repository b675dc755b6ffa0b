import re
import runpy
from pathlib import Path

import pytest
from django.conf import settings
from django.template.loader import render_to_string
from django.test import Client

from pvops.web.lists import paginate

STYLESHEET = Path(__file__).parents[2] / "pvops/web/static/pvops/pvops.css"


def test_a_page_asks_for_sign_in_and_remembers_where_to_return(client):
    assert client.get("/tokens/").url == "/sign-in/?next=/tokens/"


def test_a_fragment_reloads_its_page_when_the_session_has_ended(client):
    assert client.get("/tokens/", headers={"HX-Request": "true"})["HX-Refresh"] == "true"


def test_pages_forbid_inline_code_other_hosts_and_framing(owner):
    policy = owner.client.get("/tokens/")["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy


def test_no_template_holds_what_the_policy_would_block():
    blocked = re.compile(r"""<style|\s(style|on[a-z]+|hx-on[:\w-]*)=["']|<script(?![^>]*(src=|application/json))""")
    templates = settings.TEMPLATES[0]["DIRS"][0].rglob("*.html")
    assert [path.name for path in templates if blocked.search(path.read_text())] == []


@pytest.mark.parametrize(
    "name",
    [
        "pvops/pvops.css",
        "uplot/uPlot.iife.js",
        "uplot/uPlot.min.css",
        "drf_spectacular_sidecar/swagger-ui-dist/swagger-ui-bundle.js",
    ],
)
def test_static_files_are_served_without_collecting_them(client, db, name):
    response = client.get(f"/static/{name}")
    assert response.status_code == 200
    assert response.getvalue()


def test_every_error_page_offers_a_way_on(owner, reader, monkeypatch):
    monkeypatch.setattr("pvops.accounts.views.tokens.paginate", lambda *args: 1 / 0)
    owner.client.raise_request_exception = False
    responses = [
        Client().get("/sign-in/", headers={"Host": "elsewhere.invalid"}),
        owner.client.get("/tokens/?page=%00"),
        reader.client.get(f"/organisations/{owner.organisation.pk}/edit/"),
        Client(enforce_csrf_checks=True).post("/sign-in/"),
        owner.client.get("/nothing/"),
        owner.client.get("/tokens/"),
    ]
    assert [response.status_code for response in responses] == [400, 400, 403, 403, 404, 500]
    assert all("Go to the overview" in response.text for response in responses)


def test_the_language_can_be_chosen_before_signing_in(client, db):
    assert '<html lang="nb">' in client.post("/language/", {"language": "nb", "next": "/sign-in/"}, follow=True).text


def test_paging_keeps_the_filters_and_never_runs_off_the_end(rf):
    request = rf.get("/?q=barn&page=99")
    html = render_to_string("partials/pagination.html", {"page": paginate(request, range(120))}, request)
    assert "101–120 of 120" in html
    assert "?q=barn&amp;page=2" in html


def test_hosts_and_cookies_follow_the_base_url(monkeypatch):
    monkeypatch.setattr("pvops.settings.base.BASE_URL", "https://solar.example.org:8443")
    made = runpy.run_path(str(Path(__file__).parents[2] / "pvops/settings/web.py"))
    assert "solar.example.org" in made["ALLOWED_HOSTS"]
    assert made["CSRF_TRUSTED_ORIGINS"] == ["https://solar.example.org:8443"]
    assert made["SESSION_COOKIE_SECURE"] is made["CSRF_COOKIE_SECURE"] is True


def luminance(colour):
    digits = colour if len(colour) == 6 else "".join(digit * 2 for digit in colour)
    channels = [value / 255 for value in bytes.fromhex(digits)]
    red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


@pytest.mark.parametrize("theme", [0, 1], ids=["light", "dark"])
def test_text_has_the_contrast_that_wcag_asks_for(theme):
    block = re.findall(r":root \{([^}]*)\}", STYLESHEET.read_text())[theme]
    colours = dict(re.findall(r"--([\w-]+): #(\w+);", block))
    tones = ("accent", "good", "warn", "bad")
    pairs = [(ink, paper) for ink in ("text", "muted", *tones) for paper in ("page", "surface", "sunken")]
    pairs += [(ink, f"{tone}-soft") for tone in tones for ink in (tone, "text", "muted", "accent")]
    for pair in [*pairs, ("on-accent", "accent")]:
        darker, lighter = sorted(luminance(colours[name]) for name in pair)
        assert (lighter + 0.05) / (darker + 0.05) >= 4.5, pair
