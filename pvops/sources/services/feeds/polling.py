"""Polling the feeds, and storing what they give under the system's own names."""

import re
from collections import defaultdict
from dataclasses import replace
from datetime import timedelta
from functools import partial

import numpy as np
from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone

from pvops.assets.models import Grant
from pvops.readings.services import arrivals, delivery
from pvops.readings.services.exchange import checked
from pvops.sdk.sources import Connection, Days, ReadingSource, Site
from pvops.solar.series import HOUR, Quantity, Series
from pvops.sources.models import Feed
from pvops.sources.services import connections, installed, years
from pvops.sources.services.feeds.sealing import unseal
from pvops.sources.services.fetching import Target, Turn, catch_up
from pvops.text import Text

SLOWEST_PORTAL = timedelta(days=1)  # A portal may have a day's readings only on the next.


def poll_feeds(turn: Turn) -> None:
    granted = Grant.objects.filter(system=OuterRef("system"), organisation=OuterRef("organisation"))
    groups = defaultdict(list)
    for feed in Feed.objects.filter(Exists(granted), system__simulated=False).select_related("system", "key"):
        groups[feed.source, feed.connection_name].append(feed)
    sources = installed.reading_sources()
    for (name, connection_name), feeds in groups.items():
        key = unseal(feeds[0].key.sealed) if feeds[0].key else ""
        if name not in sources:
            _fail(feeds, Text("The plugin for this feed is no longer installed."))
        elif key is None:
            _fail(feeds, Text("The key cannot be read, since the installation's secret changed. Enter it again."))
        else:
            every = connections.interval(sources[name], len(feeds))
            catch_up(turn, connection_name, sources[name], [_target(sources[name], feed, every) for feed in feeds], key)


def _fail(feeds: list[Feed], cause: Text) -> None:
    for feed in feeds:
        if not connections.is_waiting(feed):
            connections.note_failure(feed, cause)


def _target(source: ReadingSource, feed: Feed, every: timedelta) -> Target:
    site = Site(address=feed.address, zone=feed.system.zone, memory=dict(feed.memory))

    def fetch(connection: Connection, days: Days) -> list[Series]:
        return source.fetch(connection, site, days)

    return Target(
        record=feed,
        since=feed.since if source.has_history else feed.system.today(),
        fetch=fetch,
        keep=partial(_keep, feed, site, every),
        zone=site.zone,
        private=bool(source.url) or feed.private_allowed,
    )


def _keep(feed: Feed, site: Site, every: timedelta, series: list[Series]) -> None:
    if not Feed.objects.filter(pk=feed.pk).update(memory=site.memory, updated_at=timezone.now()):
        return  # It was removed while the request was out.
    series = checked(feed.system, _named(feed, years.filled(series)))
    with transaction.atomic():  # So that the analysis that follows knows when to expect more.
        arrivals.push(feed.system, series, sender_id=feed.organisation_id)
        delivery.watch(feed.system, series, every=min(every + SLOWEST_PORTAL, delivery.HISTORY))


def _named(feed: Feed, series: list[Series]) -> list[Series]:
    """Production goes to the inverters that its names or numbers match, and failing that to the feed's part."""
    produced = [one for one in series if one.quantity is Quantity.PRODUCTION]
    others = [one for one in series if one.quantity is not Quantity.PRODUCTION]
    if not produced:
        return others
    names = set(feed.system.inverters.values_list("name", flat=True))
    matches = [_match(one.component, names) for one in produced]
    if not feed.inverter and len(names) > 1 and all(matches):
        return [replace(one, component=name) for one, name in zip(produced, matches, strict=True)] + others
    total = produced[0] if len(produced) == 1 else _hourly_total(produced)
    only = next(iter(names)) if len(names) == 1 and _has_readings(feed, next(iter(names))) else None
    return [replace(total, component=feed.inverter or only), *others]


def _has_readings(feed: Feed, inverter: str) -> bool:
    """If so, the feed continues that series instead of starting a second one beside it."""
    return feed.system.series.filter(quantity=Quantity.PRODUCTION, component=inverter).exists()


def _match(component: str | None, names: set[str]) -> str | None:
    found = [name for name in names if component and re.fullmatch(rf"\D*{re.escape(component)}", name, re.IGNORECASE)]
    return found[0] if len(found) == 1 else None


def _hourly_total(series: list[Series]) -> Series:
    """Inverters log at moments of their own, so they are added up by the hour."""
    middles = np.concatenate([(one.start + one.end) // 2 for one in series])
    start, hour = np.unique(middles // HOUR * HOUR, return_inverse=True)
    kwh = np.bincount(hour, np.concatenate([one.values for one in series])).astype(np.float64)
    return Series(Quantity.PRODUCTION, None, start, start + HOUR, kwh)[start + HOUR <= timezone.now().timestamp()]
