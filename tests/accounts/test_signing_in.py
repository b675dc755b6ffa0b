import pytest
from django.test import Client

from pvops.accounts.models import Organisation, User
from pvops.accounts.services.setup import setup_path
from tests.cast import PASSWORD

FIRST = {
    "name": "Administrator",
    "email": "Admin@Example.org",
    "password": PASSWORD,
    "password_again": PASSWORD,
    "kind": "installer",
    "currency": "SEK",
}


def signed_in(client):
    return client.get("/account/").status_code == 200


def test_the_set_up_link_creates_the_administrator_once(client, db):
    path = setup_path()
    client.post(path, FIRST)
    Client().post(path, FIRST | {"email": "second@example.org"})

    user = User.objects.get()
    member = user.memberships.get()
    assert (user.email, user.is_admin, member.role) == ("admin@example.org", True, "manager")
    assert (member.organisation.name, member.organisation.currency) == ("Administrator", "SEK")
    assert signed_in(client)
    assert setup_path() is None


def test_nobody_can_set_up_without_the_link(client, db):
    assert client.post("/setup/guess/", FIRST).status_code == 404
    page = client.get("/sign-in/").text
    assert "Nobody has an account yet" in page
    assert setup_path() not in page


def test_a_demo_says_where_its_sign_ins_are(client, owner, monkeypatch, tmp_path):
    monkeypatch.setenv("PVOPS_DATA_DIR", str(tmp_path))
    assert "This is a demo" not in client.get("/sign-in/").text
    (tmp_path / "demo.json").touch()
    assert "This is a demo" in client.get("/sign-in/").text


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"password": "short", "password_again": "short"}, "password"),
        ({"password_again": "something else"}, "password_again"),
        ({"email": "admin"}, "email"),
    ],
)
def test_a_faulty_set_up_names_the_field_and_stores_nothing(client, db, change, field):
    assert list(client.post(setup_path(), FIRST | change).context["form"].errors) == [field]
    assert not User.objects.exists()
    assert not Organisation.objects.exists()


def test_signing_in_ignores_letter_case_and_signing_out_ends_it(client, owner):
    response = client.post("/sign-in/", {"username": "OWNER@example.org", "password": PASSWORD, "next": "/tokens/"})
    assert response.url == "/tokens/"
    assert signed_in(client)
    client.post("/sign-out/")
    assert not signed_in(client)


@pytest.mark.parametrize("email", ["owner@example.org", "nobody@example.org"])
def test_a_failed_sign_in_does_not_tell_whether_the_account_exists(client, owner, email):
    response = client.post("/sign-in/", {"username": email, "password": "wrong"})
    assert "The e-mail address or the password is wrong." in response.text


def test_changing_the_password_signs_out_other_devices(client, owner):
    client.force_login(owner.user)
    new = "snow on the barn roof"
    owner.client.post("/account/password/", {"old_password": PASSWORD, "new_password1": new, "new_password2": new})
    assert signed_in(owner.client)
    assert not signed_in(client)
    assert client.post("/sign-in/", {"username": owner.user.email, "password": new}).status_code == 302


def test_a_name_can_be_changed_and_stays_text(owner):
    page = owner.client.post("/account/", {"name": "<i>Keeper"}, follow=True).text
    assert "&lt;i&gt;Keeper" in page
    assert "<i>" not in page
