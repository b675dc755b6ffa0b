"""What nearby systems say about the sky, without saying whose they are."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import lru_cache

import numpy as np
from django.db.models import F, QuerySet

from pvops.assets.models import System
from pvops.monitoring.domain.packing import pack, unpack
from pvops.monitoring.models import Finding, Sky
from pvops.sdk import Symptom
from pvops.sdk.host.kinds import kinds_where
from pvops.solar.series import HOUR, Floats, Quantity, Series

RADIUS_KM = 15
KM_PER_DEGREE = 111.2
ANONYMOUS = 5  # the fewest systems of other organisations that may speak for an hour
NEAREST = 7  # of one's own, and of others': more would cost time and add little

Hours = tuple[int, Floats]  # the first hour's start, and a value for each hour from it


def encode_sky(system: System, sky: Series | None) -> Sky | None:
    if sky is None or not len(sky) or system.latitude is None or system.longitude is None:
        return None
    at = (sky.start - sky.start[0]) // HOUR
    hours = np.full(at[-1] + 1, np.nan)
    hours[at] = sky.values
    place = {"latitude": system.latitude, "longitude": system.longitude}
    return Sky(system=system, first_hour=int(sky.start[0]), data=pack(hours), **place)


def extend_sky(system: System, sky: Series | None, since: int) -> Sky | None:
    """The stored sky before `since`, and the given one from then on."""
    stored = Sky.objects.filter(system=system).first()
    if stored is None:
        return encode_sky(system, sky)
    old = Series.regular(Quantity.GHI, None, stored.first_hour, HOUR, _decoded(bytes(stored.data))).between(0, since)
    return encode_sky(system, old.overlaid(sky.between(since, int(sky.end[-1]))) if sky else old)


def nearby(system: System) -> tuple[list[int], list[int]]:
    """The nearest systems with a sky: those kept by the same organisation, and others if they are enough to hide in."""
    if system.latitude is None or system.longitude is None:
        return [], []
    reach, narrowing = RADIUS_KM / KM_PER_DEGREE, max(math.cos(math.radians(system.latitude)), 0.01)
    north, east = F("latitude") - system.latitude, (F("longitude") - system.longitude) * narrowing
    skies = (
        Sky.objects.filter(
            latitude__range=(system.latitude - reach, system.latitude + reach),
            longitude__range=(system.longitude - reach / narrowing, system.longitude + reach / narrowing),
            system__simulated=system.simulated,
        )
        .exclude(system=system)
        .alias(squared=north * north + east * east)
        .filter(squared__lte=reach**2)
        .order_by("squared", "pk")
    )

    def nearest(some: QuerySet[Sky]) -> list[int]:
        return list(some.values_list("pk", flat=True)[:NEAREST])

    others = nearest(skies.exclude(system__organisation=system.organisation_id))
    own = nearest(skies.filter(system__organisation=system.organisation_id))
    return own, others if len(others) >= ANONYMOUS else []


def neighbours_sky(system: System, since: int | None = None) -> Series | None:
    """The hourly median of the neighbours' skies."""
    own, others = nearby(system)
    if not own and not others:
        return None
    rows = Sky.objects.filter(pk__in=own + others).values_list("pk", "first_hour", "data")
    skies = {pk: _from((first, _decoded(bytes(data))), since or first) for pk, first, data in rows}
    votes = [skies[pk] for pk in own if pk in skies]
    if strangers := [skies[pk] for pk in others if pk in skies]:
        # Their median is taken first: in one pool, made-up systems of one's own could single out each stranger.
        votes += [_median(strangers, ANONYMOUS)] * ANONYMOUS
    if not votes:
        return None
    first, hours = _median(votes, 1)
    return Series.regular(Quantity.GHI, None, first, HOUR, hours) or None


def nearby_losses(system: System) -> list[list[date]]:
    """For each of its organisation's nearby systems that has had unexplained losses, the days on which they began."""
    found = Finding.objects.filter(system__in=nearby(system)[0], kind__in=unexplained_kinds(), withdrawn_at=None)
    days = defaultdict(list)
    for pk, start in found.order_by("system", "start").values_list("system", "start"):
        days[pk].append(start.date())
    return list(days.values())


def unexplained_kinds() -> list[str]:
    return kinds_where(lambda kind: kind.symptom is Symptom.LOW_PRODUCTION and kind.stands_for_symptom)


@lru_cache(maxsize=4 * NEAREST)
def _decoded(data: bytes) -> Floats:
    """A batch lies close together, so its systems mostly share their neighbours."""
    return unpack(data)


def _from(sky: Hours, since: int) -> Hours:
    first, hours = sky
    skipped = max(since - first, 0) // HOUR
    return first + skipped * HOUR, hours[skipped:]


def _median(skies: Sequence[Hours], fewest: int) -> Hours:
    first = min(start for start, _ in skies)
    placed = [((start - first) // HOUR, hours) for start, hours in skies]
    table = np.full((len(skies), max(at + len(hours) for at, hours in placed)), np.nan)
    for row, (at, hours) in zip(table, placed, strict=True):
        row[at : at + len(hours)] = hours
    count = np.isfinite(table).sum(axis=0)
    table.sort(axis=0)
    middle = np.take_along_axis(table, np.stack([np.maximum(count - 1, 0) // 2, count // 2]), axis=0).mean(axis=0)
    return first, np.where(count >= fewest, middle, np.nan)
