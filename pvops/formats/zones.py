"""Time zones by name, and clock times in them."""

import re
from datetime import timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from pvops.solar.series import DAY, Bools, Ints
from pvops.text import InputError

_STATED = re.compile(
    r"(?P<name>[a-z]+/[a-z_-]+(/[a-z_-]+)?)|(?<![a-z])(?P<short>ces?t|mes?z|ees?t)(?![a-z])"
    r"|(?<![a-z])(utc|gmt)(?![a-z]) ?((?P<sign>[-+])(?P<hours>1[0-4]|0?\d)(:?(?P<minutes>[0-5]\d))?(?!\d))?"
)


@cache
def _names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}


def zone_name(name: str, field: str = "timezone") -> str:
    """The proper spelling of a zone's name."""
    try:
        return _names()[name.strip().lower()]
    except KeyError:
        raise InputError(
            "{field}: “{name}” is not a known time zone. Use a name such as Europe/Oslo.", field=field, name=name[:60]
        ) from None


def stated_zone(text: str) -> tzinfo | None:
    """The zone that a heading or a cell names: Europe/Oslo, CET/CEST, UTC or UTC+01:00."""
    for match in _STATED.finditer(re.sub(r"(?<=[ce]et)/", " ", text.lower())):
        if match["name"] in _names():
            return ZoneInfo(_names()[match["name"]])
        if match["short"]:
            return ZoneInfo("Europe/Helsinki" if match["short"].startswith("e") else "Europe/Berlin")
        if not match["name"]:
            offset = timedelta(hours=int(match["hours"] or 0), minutes=int(match["minutes"] or 0))
            return timezone(-offset if match["sign"] == "-" else offset)
    return None


def get_zone(name: str) -> tzinfo:
    """A zone by its name, or a clock without summer time, such as UTC+01:00."""
    fixed = re.fullmatch(r"(utc|gmt) ?[-+](1[0-4]|0?\d)(:?[0-5]\d)?", name.strip().lower()) and stated_zone(name)
    return fixed or ZoneInfo(zone_name(name))


def to_wall(seconds: Ints, zone: tzinfo) -> Ints:
    """What the zone's clock showed at these moments."""
    return pd.DatetimeIndex(seconds.astype("M8[s]"), tz="UTC").tz_convert(zone).tz_localize(None).as_unit("s").asi8


def from_wall(wall: Ints, zone: tzinfo) -> tuple[Ints, Ints, Bools]:
    """The first and the last moment at which the clock showed each time, and which times it skipped.

    A skipped time is read as if the clock had not yet been put forward.
    """
    before, after = (wall - (to_wall(wall + shift, zone) - wall - shift) for shift in (-DAY, DAY))
    fits_before, fits_after = to_wall(before, zone) == wall, to_wall(after, zone) == wall
    first = np.where(fits_after & ~fits_before, after, before)
    return first, np.where(fits_after, after, first), ~fits_before & ~fits_after
