"""What a time zone says about a place: its country, and roughly where it lies."""

import re
from functools import cache
from importlib.resources import files
from math import acos, cos, degrees, radians, sin
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

NEAR, FAR = 15, 30  # degrees of arc from the time zone's own city; Kirkenes is 12 from Oslo


class _Zone(NamedTuple):
    country: str
    city: tuple[float, float]


def country_of(timezone: str) -> str | None:
    zone = _zones().get(timezone)
    return zone.country if zone else None


def look_swapped(latitude: float, longitude: float, timezone: str) -> bool:
    """Coordinates typed the wrong way round are valid numbers, for a place far from the roof."""
    zone = _zones().get(timezone)
    if zone is None or abs(longitude) > 90:
        return False
    return arc((latitude, longitude), zone.city) > FAR and arc((longitude, latitude), zone.city) < NEAR


def refuse_swapped(latitude: float, longitude: float, timezone: str) -> None:
    if look_swapped(latitude, longitude, timezone):
        message = _("This place is far from %(zone)s. Latitude and longitude seem to have changed places.")
        raise ValidationError({"latitude": message % {"zone": timezone}})


def arc(a: tuple[float, float], b: tuple[float, float]) -> float:
    """The degrees between two positions, along the surface."""
    north_a, north_b, apart = radians(a[0]), radians(b[0]), radians(a[1] - b[1])
    return degrees(acos(max(-1, min(1, sin(north_a) * sin(north_b) + cos(north_a) * cos(north_b) * cos(apart)))))


@cache
def _zones() -> dict[str, _Zone]:
    table = (files("tzdata") / "zoneinfo" / "zone.tab").read_text(encoding="utf-8")
    rows = re.findall(r"^(\w\w)\t([+-]\d\d)\d+([+-]\d\d\d)\d+\t(\S+)", table, re.MULTILINE)
    return {zone: _Zone(country, (float(north), float(east))) for country, north, east, zone in rows}
