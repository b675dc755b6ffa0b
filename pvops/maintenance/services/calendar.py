"""A user's work orders as an iCalendar feed, at an address that only they know."""

import hashlib
import re
import secrets
from datetime import date, timedelta
from urllib.parse import urlsplit

from django.conf import settings
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from icalendar import Calendar, Event

from pvops.accounts.access import Actor
from pvops.maintenance.models import CalendarFeed, WorkOrder

PAST, MOST_EVENTS = timedelta(days=90), 2000
CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f]")


def issue(*, actor: Actor) -> str:
    """Returns a new address, which cannot be shown again. An earlier one stops working."""
    actor.require_writing_token()
    secret = secrets.token_urlsafe(32)
    fields = {"digest": _digest(secret), "token": actor.token, "created_at": timezone.now()}
    CalendarFeed.objects.update_or_create(user=actor.user, defaults=fields)
    return settings.BASE_URL + reverse("maintenance:calendar_feed", args=[secret])


def revoke(*, actor: Actor) -> None:
    actor.require_writing_token()
    CalendarFeed.objects.filter(user=actor.user).delete()


def find(secret: str) -> CalendarFeed | None:
    return CalendarFeed.objects.filter(digest=_digest(secret), user__is_active=True, token__revoked_at=None).first()


def render(feed: CalendarFeed) -> bytes:
    """The dated work that the user may see today, less what is a colleague's. A manager gets that too."""
    actor = Actor.for_token(feed.token) if feed.token else Actor.for_user(feed.user)
    colleagues = Q(organisation_id__in=actor.organisation_ids - actor.manager_ids)
    orders = (
        WorkOrder.objects.visible_to(actor)
        .filter(~colleagues | Q(assignee=None) | Q(assignee=actor.user))
        .filter(date__gte=timezone.localdate() - PAST, date__lt=date.max)
        .select_related("system")
        .order_by("date", "pk")
    )
    calendar = Calendar()
    calendar.add("prodid", "-//pvops//work orders//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", _("pvops work orders"))
    for order in orders[:MOST_EVENTS]:
        calendar.add_component(_event(order))
    return calendar.to_ical()


def _event(order: WorkOrder) -> Event:
    assert order.date is not None
    system, url = order.system, settings.BASE_URL + order.get_absolute_url()
    event = Event()
    event.add("uid", f"work-order-{order.pk}@{urlsplit(settings.BASE_URL).hostname}")
    event.add("dtstamp", order.updated_at)
    # It must rise with every change, or calendars keep their old copy.
    event.add("sequence", max(0, int((order.updated_at - order.created_at).total_seconds())))
    event.add("dtstart", order.date)
    event.add("dtend", order.date + timedelta(1))
    event.add("status", "CANCELLED" if order.status == WorkOrder.Status.CANCELLED else "CONFIRMED")
    event.add("url", url)
    texts = {
        "summary": f"{order.title} · {system.name}",
        "description": f"{order.description}\n\n{url}".strip(),
        "location": ", ".join(filter(None, (system.address, f"{system.postcode} {system.municipality}".strip()))),
    }
    for name, text in texts.items():
        if text:
            event.add(name, CONTROL.sub("", "\n".join(text.splitlines())))
    return event


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
