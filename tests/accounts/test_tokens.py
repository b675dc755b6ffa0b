import pytest
from rest_framework.test import APIClient

from pvops.accounts.models import ApiToken, Membership


def bearer(secret):
    return APIClient(headers={"Authorization": f"Bearer {secret}"})


def test_a_token_is_shown_once_stored_as_a_digest_and_notes_its_use(owner):
    shown = owner.client.post(
        "/tokens/new/", {"name": "Logger", "organisation": owner.organisation.pk, "scope": "write"}
    )
    secret = shown.context["secret"]
    assert secret in shown.text
    assert "no-store" in shown["Cache-Control"]
    assert secret not in str(ApiToken.objects.values().get()) + owner.client.get("/tokens/").text
    assert ApiToken.objects.get().last_used_at is None

    assert bearer(secret).get("/api/v1/me/").json()["email"] == owner.user.email
    assert ApiToken.objects.get().last_used_at is not None


@pytest.mark.parametrize("ending", ["revoked on the page", "revoked over REST", "member removed", "user switched off"])
def test_a_token_stops_working(owner, reader, ending):
    token = reader.api.get("/api/v1/me/").json()["token"]["id"]
    if ending == "revoked on the page":
        reader.client.post(f"/tokens/{token}/revoke/")
    elif ending == "revoked over REST":
        owner.api.delete(f"/api/v1/tokens/{token}/")
    elif ending == "member removed":
        owner.client.post(f"/members/{reader.membership.pk}/remove/")
    else:
        reader.user.is_active = False
        reader.user.save()
    assert reader.api.get("/api/v1/me/").status_code == 401


def test_a_token_is_hidden_from_all_but_its_holder_and_managers(owner, reader, outsider):
    token = owner.api.get("/api/v1/me/").json()["token"]["id"]
    for party in (reader, outsider):
        assert party.client.post(f"/tokens/{token}/revoke/").status_code == 404
        assert party.api.delete(f"/api/v1/tokens/{token}/").status_code == 404


def test_a_token_acts_in_one_organisation_only(owner, installer):
    Membership.objects.create(user=owner.user, organisation=installer.organisation, role="manager")
    assert [row["id"] for row in owner.api.get("/api/v1/organisations/").json()["results"]] == [owner.organisation.pk]
    assert (
        owner.api.post("/api/v1/tokens/", {"name": "x", "organisation": installer.organisation.pk}).status_code == 400
    )
    assert owner.api.post("/api/v1/organisations/", {"name": "Another"}).status_code == 403


def test_a_read_token_changes_nothing_and_cannot_make_a_wider_one(owner):
    body = {"name": "Dashboard", "organisation": owner.organisation.pk}
    api = bearer(owner.api.post("/api/v1/tokens/", body | {"scope": "read"}).json()["secret"])
    assert api.get("/api/v1/members/").json()["count"] == 1
    assert api.patch(f"/api/v1/organisations/{owner.organisation.pk}/", {"name": "x"}).status_code == 403
    assert api.post("/api/v1/tokens/", body).status_code == 403


@pytest.mark.parametrize("secret", ["", "pvops_unknown", "two words", "blåbær"])
def test_a_wrong_token_is_refused(db, secret):
    assert bearer(secret).get("/api/v1/me/").status_code == 401


def test_a_token_does_not_open_pages(owner):
    assert owner.api.get("/account/").status_code == 302


@pytest.mark.parametrize("organisation", [True, 1.5, 10**30, "x", [1], {}, None])
def test_an_odd_id_is_named_as_the_fault(owner, organisation):
    response = owner.api.post("/api/v1/tokens/", {"name": "x", "organisation": organisation})
    assert list(response.json()["error"]["fields"]) == ["organisation"]
