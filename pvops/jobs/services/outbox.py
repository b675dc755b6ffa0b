"""E-mail that survives a restart or a mail server that is down: stored with its cause, and sent afterwards."""

import logging
import smtplib
from contextlib import suppress
from datetime import timedelta
from email.utils import parseaddr

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.smtp import EmailBackend
from django.db import transaction
from django.utils import timezone
from django.utils.text import Truncator

from pvops.jobs.models import Mail
from pvops.jobs.services.queueing import enqueue

logger = logging.getLogger(__name__)

SEND = "jobs.send_mail"
THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
# The wait after each failed attempt, about three days in all. The first outlasts any conversation with the server.
PAUSES = [timedelta(minutes=minutes) for minutes in (5, 10, 30, 60, 180, 360, 720, 1440, 1440)]


def can_send() -> bool:
    return bool(settings.EMAIL_HOST) and (not settings.OFFLINE or settings.EMAIL_HOST in THIS_MACHINE)


@transaction.atomic
def queue_mail(*, key: str, to: str, subject: str, body: str) -> Mail | None:
    """Store a mail in the caller's transaction, once for each `key`.

    Without a mail server nothing is stored, so that setting one up later lets loose no old news.
    """
    if not can_send():
        return None
    one_line = " ".join("".join(c if c.isprintable() else " " for c in subject).split())
    content = {"to": to, "subject": Truncator(one_line).chars(200), "body": body}
    mail, new = Mail.objects.get_or_create(key=key, defaults=content)
    if new:
        enqueue(SEND, key="due")
    return mail


def send_due() -> int:
    """Send what is waiting, and say how many the server took."""
    sent = 0
    due = Mail.objects.filter(status=Mail.Status.WAITING).order_by("next_attempt_at")
    while can_send() and (mail := due.filter(next_attempt_at__lte=timezone.now()).first()):
        if not _claim(mail):
            continue
        try:
            _deliver(mail)
        except (OSError, ValueError) as error:
            logger.warning("Mail %s was not sent: %s", mail.pk, error)
            _note_failure(mail, error)
            if not isinstance(error, ValueError | smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError):
                break  # The server is at fault, and waiting for it once for each mail would hold up other jobs.
        else:
            sent += 1
    return sent


def _claim(mail: Mail) -> bool:
    """Book the next attempt before making this one: only one worker can, and a crash then loses nothing."""
    unclaimed = Mail.objects.filter(pk=mail.pk, status=Mail.Status.WAITING, attempts=mail.attempts)
    retry_at = timezone.now() + PAUSES[min(mail.attempts, len(PAUSES) - 1)]
    mail.attempts += 1
    return bool(unclaimed.update(attempts=mail.attempts, next_attempt_at=retry_at))


def _deliver(mail: Mail) -> None:
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
    # The same id on every attempt lets a mailbox drop the copy, should we die just as the server accepts it.
    headers = {"Message-ID": f"<{mail.pk}@{domain}>", "Auto-Submitted": "auto-generated"}
    server = EmailBackend()
    try:
        server.open()
        server.send_messages([EmailMessage(mail.subject, mail.body, to=[mail.to], headers=headers)])
        _close(mail, Mail.Status.SENT)
    finally:
        with suppress(OSError):
            server.close()


def _note_failure(mail: Mail, error: Exception) -> None:
    Mail.objects.filter(pk=mail.pk).update(error=str(error).replace("\0", "")[:500])
    no_such_address = isinstance(error, smtplib.SMTPRecipientsRefused) and all(
        code >= 500 for code, _reason in error.recipients.values()
    )
    if no_such_address or mail.attempts > len(PAUSES):
        _close(mail, Mail.Status.FAILED)


def _close(mail: Mail, status: str) -> None:
    # The text goes, since it may hold a link that opens an account.
    Mail.objects.filter(pk=mail.pk).update(status=status, body="")
