import socket

import pytest
from django.db import transaction
from django.utils import timezone

from pvops.accounts.models import Notification, User
from pvops.accounts.services.notifications import MOST_IN_AN_HOUR, notify, send_digests, users_of
from pvops.jobs.models import Mail
from pvops.jobs.services import outbox
from pvops.text import Text


def tell(party, key="one", name="Barn", **more):
    subject, body = Text("{name} is down", name=name), Text("It lost {kwh:.1f} kWh.", kwh=1.5)
    users = users_of(party.organisation)
    return notify(key=key, users=users, subject=subject, body=body, path="/systems/1/", kind="finding", **more)


def retry():
    Mail.objects.update(next_attempt_at=timezone.now())
    return outbox.send_due()


def test_each_user_is_told_once_in_their_language(mailbox, owner, reader, outsider):
    assert reader.api.patch("/api/v1/me/", {"language": "nb"}).status_code == 200
    assert (len(tell(owner)), tell(owner)) == (2, [])
    bodies = {mail["To"]: mail.get_content() for mail in mailbox.collect()}
    assert sorted(bodies) == ["owner@example.org", "reader@example.org"]
    assert "1.5 kWh" in bodies["owner@example.org"]
    assert "1,5 kWh" in bodies["reader@example.org"]
    assert retry() == 0
    assert "Barn is down" in owner.client.get("/messages/").text
    assert [api.get("/api/v1/messages/").json()["count"] for api in (owner.api, outsider.api)] == [1, 0]


def test_a_change_that_is_rolled_back_tells_nobody(mailbox, owner):
    with transaction.atomic():
        tell(owner)
        transaction.set_rollback(True)
    assert mailbox.collect() == []


def test_text_cannot_add_a_header_or_a_recipient(mailbox, owner):
    tell(owner, name="Låve\r\nBcc: other@example.org\u2028")
    [mail] = mailbox.collect()
    assert mail["Subject"] == "Låve Bcc: other@example.org is down"
    assert (mail["Bcc"], mail.recipients, mail.get_content_type()) == (None, ["owner@example.org"], "text/plain")


def test_a_digest_gathers_the_day_and_off_sends_nothing(mailbox, owner, reader):
    owner.client.post("/account/", {"name": "Owner", "language": "en", "delivery": "digest"})
    User.objects.filter(pk=reader.user.pk).update(delivery="off")
    tell(owner, "one", "Barn")
    tell(owner, "two", "Shed")
    assert mailbox.collect() == []
    assert (send_digests(), send_digests()) == (1, 0)
    [mail] = mailbox.collect()
    assert mail["Subject"] == "2 messages from pvops"
    assert all(name in mail.get_content() for name in ("Barn", "Shed"))


def test_a_burst_of_what_may_wait_goes_in_the_digest(mailbox, owner):
    for number in range(MOST_IN_AN_HOUR + 3):
        tell(owner, str(number), may_wait=True)
    tell(owner, "urgent")
    assert len(mailbox.collect()) == MOST_IN_AN_HOUR + 1
    send_digests()
    assert [mail["Subject"] for mail in mailbox.collect()] == ["3 messages from pvops"]


def test_mail_waits_for_a_server_that_is_down_and_then_arrives_once(mailbox, owner, settings):
    port = settings.EMAIL_PORT
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        settings.EMAIL_PORT = not_listening.getsockname()[1]
        tell(owner)
        assert mailbox.collect() == []
    settings.EMAIL_PORT = port
    assert outbox.send_due() == 0
    assert (retry(), retry(), len(mailbox.collect())) == (1, 0, 1)
    assert Mail.objects.get().body == ""


@pytest.mark.parametrize(("refusal", "attempts"), [("550 No such user", 1), ("451 Later", len(outbox.PAUSES) + 1)])
def test_a_refused_mail_is_given_up_in_the_end(mailbox, owner, refusal, attempts):
    mailbox.refusal = refusal
    tell(owner)
    assert not any(retry() for _ in range(12))
    assert Mail.objects.values_list("status", "attempts").get() == ("failed", attempts)


def test_only_one_of_two_workers_gets_a_mail(mailbox, owner):
    tell(owner)
    first, second = Mail.objects.get(), Mail.objects.get()
    assert (outbox._claim(first), outbox._claim(second)) == (True, False)


@pytest.mark.parametrize("host", ["", "mail.invalid"])
def test_without_a_server_that_may_be_used_the_message_is_only_listed(owner, settings, host):
    settings.EMAIL_HOST, settings.OFFLINE = host, True
    tell(owner)
    assert (Notification.objects.count(), Mail.objects.count()) == (1, 0)
