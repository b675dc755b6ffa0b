"""Setting up feeds and their keys. A feed is never edited, so what was allowed or entrusted cannot be redirected."""

import re
from datetime import date, timedelta

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.assets.access import require_edit
from pvops.assets.models import Grant, System
from pvops.assets.services import saving
from pvops.jobs.services.queueing import enqueue
from pvops.readings.services.exchange import sender_of
from pvops.sdk.http import split
from pvops.sdk.sources import ReadingSource, SourceError
from pvops.sources.models import Feed, FeedKey, SourceConnection
from pvops.sources.services import connections, installed
from pvops.sources.services.feeds.sealing import seal
from pvops.sources.services.status import Failure
from pvops.text import Text
from pvops.web.text import say

POLL = "metering.poll_feeds"


def add_key(*, actor: Actor, organisation: Organisation, source: str, name: str, secret: str) -> FeedKey:
    actor.require_writer(organisation.pk)
    if not _source(source).needs_key:
        raise ValidationError({"source": _("This source needs no key.")})
    key = FeedKey(organisation=organisation, source=source, name=name, sealed=_sealed(secret))
    saving.validate(key)
    key.save()
    return key


@transaction.atomic
def change_key(*, actor: Actor, key: FeedKey, name: str = "", secret: str = "") -> FeedKey:
    actor.require_writer(key.organisation_id)
    key.name = name or key.name
    if secret:
        key.sealed = _sealed(secret)
        key.feeds.update(retry_at=None)
        SourceConnection.objects.filter(name=f"key:{key.pk}").update(**connections.WELL)
        enqueue(POLL, key="scheduled")
    saving.validate(key)
    key.save()
    return key


def delete_key(*, actor: Actor, key: FeedKey) -> None:
    actor.require_writer(key.organisation_id)
    if key.feeds.exists():
        raise ValidationError(_("Feeds still use this key. Remove them first, or replace the key instead."))
    key.delete()


@transaction.atomic
def add_feed(
    *,
    actor: Actor,
    system: System,
    source: str,
    address: str,
    key: FeedKey | None = None,
    secret: str = "",
    inverter: str = "",
    since: date | None = None,
) -> Feed:
    """`secret` is a new key, which is stored for the organisation's other feeds too."""
    require_edit(actor, system)
    saving.lock(system)
    kind = _source(source)
    if system.simulated:
        raise ValidationError(_("A simulated system cannot have a feed."))
    if inverter and not system.inverters.filter(name=inverter).exists():
        raise ValidationError({"inverter": _("The system has no inverter with this name.")})
    taken = set(system.feeds.values_list("inverter", flat=True))
    if taken and (not inverter or taken & {inverter, ""}):
        raise ValidationError({"inverter": _("Another feed covers this already. Remove it, or choose an inverter.")})
    if since and since > system.today():
        raise ValidationError({"since": _("This day is in the future.")})
    since = since or min(system.commissioned or system.today() - timedelta(days=365), system.today())
    feed = Feed(system=system, source=source, address=_address(kind, address), inverter=inverter, since=since)
    feed.key = _key(actor, system, kind, key, secret)
    feed.organisation_id = feed.key.organisation_id if feed.key else sender_of(actor, system)
    saving.validate(feed)
    feed.save()
    enqueue(POLL, key="scheduled")
    return feed


def delete_feed(*, actor: Actor, feed: Feed) -> None:
    """Its readings stay."""
    require_edit(actor, feed.system)
    feed.delete()


def retry_feed(*, actor: Actor, feed: Feed) -> None:
    require_edit(actor, feed.system)
    _poll_soon(feed)


def allow_private(*, actor: Actor, feed: Feed, allowed: bool) -> None:
    if not actor.user.is_admin:
        raise PermissionDenied(_("Only the administrator can let a feed reach a private address."))
    connections.update(feed, private_allowed=allowed)
    _poll_soon(feed)


def drop_ungranted(system_id: int) -> None:
    """A feed ends with the access of the organisation that set it up."""
    granted = Grant.objects.filter(system_id=system_id, organisation=OuterRef("organisation"))
    Feed.objects.filter(~Exists(granted), system_id=system_id).delete()


def with_status(feeds: list[Feed]) -> list[tuple[Feed, str, Failure | None]]:
    """Each feed with its source's title, and why it fails: its own trouble, or that of the key that it shares."""
    sources, shared = (
        installed.reading_sources(),
        SourceConnection.objects.in_bulk({feed.connection_name for feed in feeds}),
    )
    found = []
    for feed in feeds:
        title = sources[feed.source].title if feed.source in sources else feed.source
        bad = next((one for one in (shared.get(feed.connection_name), feed) if one and one.error), None)
        failure = Failure("feeds", title, Text.from_json(bad.error), bad.failing_since, bad.retry_at) if bad else None
        found.append((feed, title, failure))
    return found


@transaction.atomic
def _poll_soon(feed: Feed) -> None:
    connections.update(feed, retry_at=None, refreshed_at=None)
    SourceConnection.objects.filter(name=feed.connection_name).update(retry_at=None)
    enqueue(POLL, key="scheduled")


def _source(name: str) -> ReadingSource:
    sources = installed.reading_sources()
    if name not in sources:
        raise ValidationError({"source": _("Choose one of: %(names)s.") % {"names": ", ".join(sources)}})
    return sources[name]


def _address(source: ReadingSource, typed: str) -> str:
    typed = typed.strip()
    try:
        if not source.url:
            parts = split(typed if "://" in typed else f"http://{typed}")
            return f"{parts.scheme}://{parts.netloc.lower()}"
        if re.fullmatch(source.address_pattern, typed):
            return typed
    except SourceError:
        pass
    raise ValidationError({"address": _("This is not what the source needs.") + " " + say(source.address_hint)})


def _key(actor: Actor, system: System, source: ReadingSource, key: FeedKey | None, secret: str) -> FeedKey | None:
    if not source.needs_key:
        return None
    if secret:
        organisation = Organisation.objects.get(pk=sender_of(actor, system))
        name = f"{source.title} {system.today()}"
        return add_key(actor=actor, organisation=organisation, source=source.name, name=name, secret=secret)
    if key is None or key.source != source.name:
        raise ValidationError({"key": _("Choose a key for this source, or enter a new one.")})
    if key.organisation_id not in actor.writer_ids or not system.grants.filter(organisation=key.organisation_id):
        raise ValidationError({"key": _("The key's organisation must be yours, and have access to the system.")})
    return key


def _sealed(secret: str) -> str:
    if not re.fullmatch(r"[!-~]{8,2000}", secret := secret.strip()):
        raise ValidationError({"secret": _("A key has at least 8 letters, digits or signs, and no spaces.")})
    return seal(secret)
