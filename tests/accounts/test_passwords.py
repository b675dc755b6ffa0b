from datetime import timedelta

from axes.models import AccessAttempt
from django.test import Client
from django.utils import timezone
from rest_framework.test import APIClient

from tests.cast import PASSWORD

NEW = "snow on the shed roof"


def sign_in(address, password=PASSWORD):
    return Client().post("/sign-in/", {"username": address, "password": password}).status_code


def test_five_wrong_passwords_make_that_address_wait(owner, outsider):
    spellings = ["owner@example.org", "OWNER@example.org", " Owner@example.org"] * 2
    assert [sign_in(address, "wrong") for address in spellings] == [200] * 4 + [429] * 2
    assert (sign_in(owner.user.email), sign_in(outsider.user.email)) == (429, 302)
    assert [sign_in("nobody@example.org") for _ in range(5)][-1] == 429
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    for attempt in AccessAttempt.objects.all():
        assert PASSWORD not in attempt.post_data
    assert sign_in(owner.user.email) == 302


def test_a_forgotten_password_is_replaced_by_a_link_that_works_once(mailbox, client, owner):
    assert owner.client.get("/account/").status_code == 200
    assert [sign_in(owner.user.email, "wrong") for _ in range(5)][-1] == 429
    for address in ("nobody@example.org", "Owner@example.org"):
        assert "If that address" in client.post("/forgotten-password/", {"email": address}, follow=True).text
    path = mailbox.link()
    client.post(client.get(path).url, {"new_password1": NEW, "new_password2": NEW})
    assert (sign_in(owner.user.email), sign_in(owner.user.email, NEW)) == (200, 302)
    assert "no longer works" in Client().get(path, follow=True).text
    assert owner.client.get("/account/").status_code == 302


def test_without_mail_the_page_says_what_to_do(client, db):
    assert "changepassword" in client.get("/forgotten-password/").text


def test_tokens_end_with_the_token_that_made_them(owner):
    line = [owner.api]
    for _ in range(2):
        made = line[-1].post("/api/v1/tokens/", {"organisation": owner.organisation.pk, "name": "Next"}).json()
        line.append(APIClient(headers={"Authorization": f"Bearer {made['secret']}"}))
    assert line[-1].get("/api/v1/me/").status_code == 200
    owner.client.post(f"/tokens/{owner.membership.tokens.get(parent=None).pk}/revoke/")
    assert [api.get("/api/v1/me/").status_code for api in line] == [401] * 3


def test_deleting_an_account_needs_the_password_and_leaves_a_manager(owner, reader):
    assert "is wrong" in reader.client.post("/account/delete/", {"password": "no"}).text
    assert "needs a manager" in owner.client.post("/account/delete/", {"password": PASSWORD}).text
    assert reader.client.post("/account/delete/", {"password": PASSWORD}).status_code == 302
    assert sign_in("reader@example.org") == 200
