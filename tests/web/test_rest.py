import io
from datetime import timedelta

import pytest
from django.core.management import call_command
from rest_framework.test import APIClient

from pvops.text import InputError
from pvops.web.errors import invalid_body
from pvops.web.rest import handle_exception


def refusal(response):
    error = response.json()["error"]
    assert set(error) == {"code", "message", "fields"}
    assert error["message"]
    return response.status_code, error["code"]


@pytest.mark.parametrize(
    ("method", "path", "expected"),
    [
        ("get", "nothing/", (404, "not_found")),
        ("post", "nothing/", (404, "not_found")),
        ("get", f"organisations/{10**30}/", (404, "not_found")),
        ("get", "organisations/?page=99", (404, "not_found")),
        ("get", "organisations/?kind=castle", (400, "invalid")),
        ("get", "organisations/?kind=%00", (400, "parse_error")),
        ("get", "organisations/a%00/", (400, "parse_error")),
        ("delete", "me/", (405, "method_not_allowed")),
        ("post", "tokens", (404, "not_found")),
    ],
)
def test_every_refusal_has_one_shape(owner, method, path, expected):
    assert refusal(getattr(owner.api, method)(f"/api/v1/{path}")) == expected


@pytest.mark.parametrize(
    "body",
    [b"{", b"\xff", rb'{"a": ["\u0000"]}', rb'{"name": "\ud800"}', b'{"a": NaN}', b'{"a": 1e999}', b"[" * 100_000],
    ids=["cut off", "not text", "NUL", "half a pair", "NaN", "infinite", "endless"],
)
def test_json_that_cannot_be_stored_is_refused(owner, body):
    assert refusal(owner.api.post("/api/v1/tokens/", body, content_type="application/json")) == (400, "parse_error")


def test_text_that_only_spells_out_a_nul_is_kept(owner):
    response = owner.api.post("/api/v1/tokens/", {"organisation": owner.organisation.pk, "name": r"C:\u0000"})
    assert response.json()["name"] == r"C:\u0000"


def test_a_call_without_a_token_is_asked_for_one(client):
    response = client.get("/api/v1/me/")
    assert refusal(response) == (401, "not_authenticated")
    assert "Authorization: Bearer" in response.text
    assert response["WWW-Authenticate"] == "Bearer"


def test_a_session_cannot_change_anything_without_the_csrf_token(owner):
    browser = APIClient(enforce_csrf_checks=True)
    browser.force_login(owner.user)
    assert refusal(browser.post("/api/v1/organisations/", {"name": "Forged"})) == (403, "permission_denied")


def test_a_crash_has_the_same_shape_and_hides_its_cause(owner, monkeypatch):
    monkeypatch.setattr("pvops.accounts.api.people.actor_of", lambda request: 1 / 0)
    owner.api.raise_request_exception = False
    response = owner.api.get("/api/v1/me/")
    assert refusal(response) == (500, "server_error")
    assert "division" not in response.text


def test_nested_errors_are_named_by_path():
    detail = {"inverters": [{}, {"ac_kw": ["Too big."], "non_field_errors": ["Twice."]}], "__all__": ["No."]}
    assert invalid_body(detail)["error"] == {
        "code": "invalid",
        "message": "inverters.1.ac_kw: Too big. inverters.1: Twice. No.",
        "fields": {"inverters.1.ac_kw": ["Too big."], "inverters.1": ["Twice."]},
    }


def test_bad_input_from_outside_django_is_a_400():
    response = handle_exception(InputError("Row {row} is odd.", row=3), {})
    assert (response.status_code, response.data["error"]["message"]) == (400, "Row 3 is odd.")


def test_the_schema_needs_no_sign_in_and_describes_tokens_and_errors(client):
    schema = client.get("/api/v1/schema/?format=json").json()
    assert schema["components"]["securitySchemes"]["token"]["scheme"] == "bearer"
    assert "4XX" in schema["paths"]["/api/v1/me/"]["get"]["responses"]


def test_the_schema_is_valid_and_made_without_warnings():
    written = io.StringIO()
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=written)
    assert written.getvalue().startswith("openapi: 3")


def test_a_time_in_an_address_may_have_its_plus_sign_as_typed(owner, system):
    soon = (system.updated_at + timedelta(hours=1)).strftime("%Y-%m-%dT%H:%M")
    found = [owner.api.get(f"/api/v1/systems/?changed_since={soon}{at}").json()["count"] for at in ("+02:00", "Z")]
    assert found == [1, 0]
