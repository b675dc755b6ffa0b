"""Catches coordinates typed the wrong way round, which are valid numbers for a place far from the roof."""

import re
from functools import cache
from importlib.resources import files
from math import acos, cos, degrees, radians, sin

NEAR, FAR = 15, 30  # degrees of arc from the time zone's own city; Kirkenes is 12 from Oslo


def look_swapped(latitude: float, longitude: float, timezone: str) -> bool:
    city = _cities().get(timezone)
    if city is None or abs(longitude) > 90:
        return False
    return _arc((latitude, longitude), city) > FAR and _arc((longitude, latitude), city) < NEAR


def _arc(a: tuple[float, float], b: tuple[float, float]) -> float:
    north_a, north_b, apart = radians(a[0]), radians(b[0]), radians(a[1] - b[1])
    return degrees(acos(max(-1, min(1, sin(north_a) * sin(north_b) + cos(north_a) * cos(north_b) * cos(apart)))))


@cache
def _cities() -> dict[str, tuple[float, float]]:
    table = (files("tzdata") / "zoneinfo" / "zone.tab").read_text(encoding="utf-8")
    rows = re.findall(r"^\w\w\t([+-]\d\d)\d+([+-]\d\d\d)\d+\t(\S+)", table, re.MULTILINE)
    return {zone: (float(north), float(east)) for north, east, zone in rows}
