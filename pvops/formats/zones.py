"""Time zones by name."""

from functools import cache
from zoneinfo import available_timezones

from pvops.text import InputError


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
