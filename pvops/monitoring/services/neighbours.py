"""What nearby systems say about the sky, without saying whose they are."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property, lru_cache, reduce
from operator import or_
from typing import NamedTuple

import numpy as np
from django.db.models import Q

from pvops.assets.models import System
from pvops.monitoring.domain.packing import pack, unpack
from pvops.monitoring.models import Finding, RecentDays, Sky
from pvops.sdk import Symptom
from pvops.sdk.host.kinds import kinds_where
from pvops.solar.series import HOUR, Floats, Quantity, Series

RADIUS_KM = 15
KM_PER_DEGREE = 111.2
REACH = RADIUS_KM / KM_PER_DEGREE  # in degrees of latitude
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


def encode_recent_sky(sky: Series | None, first_hour: int, length: int) -> bytes:
    hours = np.full(length, np.nan)
    if sky:
        sky = sky.between(first_hour, first_hour + length * HOUR)
        hours[(sky.start - first_hour) // HOUR] = sky.values
    return pack(hours)


class _Place(NamedTuple):
    pk: int
    latitude: float
    longitude: float
    simulated: bool
    organisation_id: int


class Neighbourhood:
    """The skies around some systems as they are when first asked for, in queries that do not grow with the systems."""

    def __init__(self, systems: Iterable[System]) -> None:
        self._systems = list(systems)

    def nearby(self, system: System) -> tuple[list[int], list[int]]:
        """The nearest systems with a sky: those of the same organisation, and others if they are enough to hide in."""
        return self._nearby[system.pk]

    def sky(self, system: System, since: int | None = None) -> Series | None:
        """The hourly median of the neighbours' skies."""
        votes, strangers = (
            [_from(self._skies[pk], since) for pk in some if pk in self._skies] for some in self.nearby(system)
        )
        if strangers:
            # Their median is taken first: in one pool, made-up systems of one's own could single out each stranger.
            votes += [_median(strangers, ANONYMOUS)] * ANONYMOUS
        if not votes:
            return None
        first, hours = _median(votes, 1)
        return Series.regular(Quantity.GHI, None, first, HOUR, hours) or None

    @cached_property
    def _nearby(self) -> dict[int, tuple[list[int], list[int]]]:
        around = reduce(or_, filter(None, map(_around, self._systems)), Q(pk=0))
        fields = "pk", "latitude", "longitude", "system__simulated", "system__organisation"
        places = [_Place(*row) for row in Sky.objects.filter(around).values_list(*fields)]
        return {system.pk: _nearest(system, places) for system in self._systems}

    @cached_property
    def _skies(self) -> dict[int, Hours]:
        wanted = {pk for own, others in self._nearby.values() for pk in own + others}
        rows = Sky.objects.filter(pk__in=wanted).values_list("pk", "first_hour", "data")
        skies = {pk: (first, _decoded(bytes(data))) for pk, first, data in rows}
        for pk, newer, data in RecentDays.objects.filter(pk__in=list(skies)).values_list("pk", "first_hour", "sky"):
            first, hours = skies[pk]
            settled = np.full(max((newer - first) // HOUR, 0), np.nan)
            settled[: len(hours)] = hours[: len(settled)]
            skies[pk] = min(first, newer), np.append(settled, unpack(data))
        return skies


def nearby(system: System) -> tuple[list[int], list[int]]:
    return Neighbourhood([system]).nearby(system)


def neighbours_sky(system: System, since: int | None = None) -> Series | None:
    return Neighbourhood([system]).sky(system, since)


def nearby_losses(system: System) -> list[list[date]]:
    """For each of its organisation's nearby systems that has had unexplained losses, the days on which they began."""
    found = Finding.objects.filter(system__in=nearby(system)[0], kind__in=unexplained_kinds(), withdrawn_at=None)
    days = defaultdict(list)
    for pk, start in found.order_by("system", "start").values_list("system", "start"):
        days[pk].append(start.date())
    return list(days.values())


def unexplained_kinds() -> list[str]:
    return kinds_where(lambda kind: kind.symptom is Symptom.LOW_PRODUCTION and kind.stands_for_symptom)


def _around(system: System) -> Q | None:
    if system.latitude is None or system.longitude is None:
        return None
    across = REACH / _narrowing(system.latitude)
    return Q(
        latitude__range=(system.latitude - REACH, system.latitude + REACH),
        longitude__range=(system.longitude - across, system.longitude + across),
    )


def _narrowing(latitude: float) -> float:
    return max(math.cos(math.radians(latitude)), 0.01)


def _nearest(system: System, places: Sequence[_Place]) -> tuple[list[int], list[int]]:
    if system.latitude is None or system.longitude is None:
        return [], []
    narrowing, own, others = _narrowing(system.latitude), list[int](), list[int]()
    apart = (
        (math.hypot(one.latitude - system.latitude, (one.longitude - system.longitude) * narrowing), one)
        for one in places
        if one.pk != system.pk and one.simulated == system.simulated
    )
    for _, one in sorted(pair for pair in apart if pair[0] <= REACH):
        (own if one.organisation_id == system.organisation_id else others).append(one.pk)
    return own[:NEAREST], others[:NEAREST] if len(others) >= ANONYMOUS else []


@lru_cache(maxsize=4 * NEAREST)
def _decoded(data: bytes) -> Floats:
    """A batch lies close together, so its systems mostly share their neighbours."""
    return unpack(data)


def _from(sky: Hours, since: int | None) -> Hours:
    first, hours = sky
    skipped = max((since or first) - first, 0) // HOUR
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
