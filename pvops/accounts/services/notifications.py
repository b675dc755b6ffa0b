"""Telling people what has happened: on their Messages page, and by e-mail as each has chosen."""

from collections.abc import Iterable
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from pvops.accounts.models import Membership, Notification, Organisation, User
from pvops.accounts.services.links import digest
from pvops.jobs.services.outbox import queue_mail
from pvops.text import Text
from pvops.web.text import say

WRITERS = (Membership.Role.MANAGER, Membership.Role.TECHNICIAN)
MOST_IN_AN_HOUR = 10
MOST_IN_A_DIGEST = 100


def users_of(*organisations: Organisation | int, roles: Iterable[str] = Membership.Role.values) -> QuerySet[User]:
    """The active members of these organisations. For a system's parties, see `assets.access.users_of_system`."""
    members = Membership.objects.filter(organisation__in=organisations, role__in=list(roles))
    return User.objects.filter(is_active=True, pk__in=members.values("user_id"))


@transaction.atomic
def notify(
    *, key: str, users: Iterable[User], subject: Text, body: Text, path: str, kind: str, may_wait: bool = False
) -> list[Notification]:
    """Tell each user, unless they have been told under this `key` before. Returns the new messages.

    `key` names the change of state, such as "fault:12:reported". `path` is the page to open, and `kind` a short
    word for programs to filter by. A message that `may_wait` goes in the digest of someone who has just had many.
    """
    content = {"kind": kind, "subject": subject.to_json(), "body": body.to_json(), "path": path}
    made = []
    for user in users:
        if not user.is_active:
            continue
        at_once = user.delivery == User.Delivery.AT_ONCE and not (may_wait and _has_had_many(user, kind))
        defaults = {**content, "awaits_digest": not at_once and user.delivery != User.Delivery.OFF}
        message, new = Notification.objects.get_or_create(user=user, key=digest(key), defaults=defaults)
        if new:
            made.append(message)
        if new and at_once:
            with translation.override(user.language):
                _mail(user, f"message:{message.pk}", say(subject), [say(body), message.url])
    return made


def told_under(keys: Iterable[str], *, among: QuerySet[User]) -> QuerySet[User]:
    """Those who have had a message under any of these keys."""
    return among.filter(notifications__key__in=[digest(key) for key in keys]).distinct()


def _has_had_many(user: User, kind: str) -> bool:
    lately = user.notifications.filter(kind=kind, created_at__gt=timezone.now() - timedelta(hours=1))
    return lately[MOST_IN_AN_HOUR - 1 :].exists()


def send_digests() -> int:
    """One mail to each user who has messages saved up. Returns how many users that was."""
    waiting = Notification.objects.filter(awaits_digest=True)
    users = list(User.objects.filter(pk__in=waiting.values("user_id")))
    for user in users:
        with transaction.atomic(), translation.override(user.language):
            saved = list(waiting.filter(user=user).select_for_update().order_by("pk"))
            if not saved:
                continue
            waiting.filter(user=user, pk__lte=saved[-1].pk).update(awaits_digest=False)
            if user.is_active and user.delivery != User.Delivery.OFF:
                _mail_digest(user, saved)
    return len(users)


def _mail_digest(user: User, saved: list[Notification]) -> None:
    subject = ngettext("%(count)d message from pvops", "%(count)d messages from pvops", len(saved))
    parts = [f"{say(each.subject)}\n{say(each.body)}\n{each.url}" for each in saved[:MOST_IN_A_DIGEST]]
    if len(saved) > MOST_IN_A_DIGEST:
        parts.append(_("The rest are at %(url)s") % {"url": settings.BASE_URL + reverse("accounts:messages")})
    _mail(user, f"digest:{saved[-1].pk}", subject % {"count": len(saved)}, parts)


def _mail(user: User, key: str, subject: str, paragraphs: list[str]) -> None:
    footer = _("Choose how you get these messages: %(url)s") % {"url": settings.BASE_URL + reverse("accounts:profile")}
    queue_mail(key=key, to=user.email, subject=subject, body="\n\n".join([*paragraphs, f"-- \n{footer}\n"]))
