from urllib.parse import urlsplit

import pytest
from django.test import Client
from django.utils import timezone

from pvops.accounts.models import MemberInvitation, User
from pvops.accounts.services import links
from tests.cast import PASSWORD, join

ACCOUNT = {"name": "Newcomer", "password": PASSWORD, "password_again": PASSWORD}


def invite(party, **more):
    body = {"organisation": party.organisation.pk, "role": "technician", **more}
    return party.api.post("/api/v1/member-invitations/", body)


def link(party, **more):
    return urlsplit(invite(party, **more).json()["url"]).path


def test_a_newcomer_joins_from_the_e_mail_once(mailbox, client, owner):
    page = owner.client.post(
        f"/organisations/{owner.organisation.pk}/invite/", {"email": "New@example.org", "role": "read_only"}
    )
    assert "on its way to new@example.org" in page.text
    path = mailbox.link()
    assert "Owner household" in client.post(path, ACCOUNT | {"email": "other@example.org"}, follow=True).text
    assert User.objects.get(email="new@example.org").memberships.get().role == "read_only"
    assert Client().get(path).status_code == 404


def test_someone_with_an_account_must_accept_and_is_not_revealed(mailbox, owner, installer, outsider):
    known, unknown = (invite(owner, email=to).json() for to in (installer.user.email, "nobody@example.org"))
    assert (known.keys(), known["mailed"]) == (unknown.keys(), unknown["mailed"])
    path = urlsplit(known["url"]).path
    assert "another e-mail address" in outsider.client.post(path).text
    assert owner.organisation.memberships.count() == 1
    assert installer.client.post(path).status_code == 302
    assert owner.organisation.pk in installer.actor.writer_ids


def test_the_senders_copy_of_the_link_neither_claims_an_address_nor_reveals_one(mailbox, client, owner, outsider):
    path = link(owner)
    for address in (outsider.user.email, "new@example.org"):
        assert client.post(f"{path}?to={address}:wrong", ACCOUNT | {"email": address}).status_code == 302
        proven = mailbox.link()
    assert not User.objects.filter(email="new@example.org").exists()
    client.post(proven, ACCOUNT)
    assert owner.organisation.memberships.filter(user__email="new@example.org").exists()


def test_without_mail_the_link_alone_is_enough_but_takes_over_no_account(client, owner, outsider):
    path = link(owner)
    assert "Sign in instead" in client.post(path, ACCOUNT | {"email": outsider.user.email}).text
    assert client.post(path, ACCOUNT | {"email": "new@example.org"}).status_code == 302
    assert owner.organisation.memberships.count() == 2


@pytest.mark.parametrize("end", ["expired", "cancelled", "demoted", "revoked"])
def test_an_invitation_ends(client, owner, end):
    path, other = link(owner), join(owner.organisation, "second")
    if end == "expired":
        MemberInvitation.objects.update(expires_at=timezone.now())
    elif end == "cancelled":
        other.client.post(f"/member-invitations/{MemberInvitation.objects.get().pk}/cancel/")
    elif end == "demoted":
        other.api.patch(f"/api/v1/members/{owner.membership.pk}/", {"role": "technician"})
    else:
        other.api.delete(f"/api/v1/tokens/{owner.membership.tokens.get().pk}/")
    assert client.get(path).status_code == 404


def test_invitations_cannot_be_used_for_bulk_mail(mailbox, owner, monkeypatch):
    monkeypatch.setattr(links, "MAILS_A_DAY", 2)
    assert [invite(owner, email=f"n{n}@example.org").status_code for n in range(3)] == [201, 201, 400]
