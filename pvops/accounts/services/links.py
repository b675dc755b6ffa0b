"""Secrets, and the e-mail that carries an invitation's link."""

import hashlib
import secrets
from datetime import timedelta
from urllib.parse import urlencode

from django.core.exceptions import ValidationError
from django.core.signing import BadSignature, Signer
from django.utils import timezone
from django.utils.translation import gettext as _

from pvops.accounts.models import User
from pvops.jobs.models import Mail
from pvops.jobs.services.outbox import queue_mail

INVITATION_LIFETIME = timedelta(days=14)
MAILS_A_DAY = 100


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def digest(secret: str) -> str:
    # 256 random bits need neither a salt nor a slow hash.
    return hashlib.sha256(secret.encode()).hexdigest()


def mail_invitation(*, sender: User, to: str, link: str, offer: str) -> None:
    """Send the link with a proof of the address added, which the sender's own copy lacks."""
    to, by_sender = to.lower(), f"invitation:{sender.pk}:"
    today = Mail.objects.filter(key__startswith=by_sender, created_at__gt=timezone.now() - timedelta(days=1))
    if today.count() >= MAILS_A_DAY:
        raise ValidationError({"email": _("Too many invitations have been sent today. Try again tomorrow.")})
    paragraphs = [
        offer,
        f"{link}?{urlencode({'to': Signer(salt=link).sign(to)})}",
        _("The link works once, for up to %(days)d days. If you did not expect it, ignore this e-mail.")
        % {"days": INVITATION_LIFETIME.days},
    ]
    subject = _("%(name)s invites you to pvops") % {"name": sender}
    queue_mail(key=by_sender + digest(link + to), to=to, subject=subject, body="\n\n".join(paragraphs))


def proven_address(*, link: str, proof: str) -> str | None:
    """The address that this copy of the link was mailed to."""
    try:
        return Signer(salt=link).unsign(proof)
    except BadSignature:
        return None
