"""Reads environment variables. An empty one is unset, and a bad one is named."""

import math
import os
from urllib.parse import SplitResult, urlsplit

from django.core.exceptions import ImproperlyConfigured

_SWITCH = dict.fromkeys(("1", "true", "yes", "on"), True) | dict.fromkeys(("0", "false", "no", "off"), False)


def text(name: str, default: str = "") -> str:
    return os.environ.get(name) or default


def items(name: str) -> list[str]:
    return [item.strip() for item in text(name).split(",") if item.strip()]


def switch(name: str) -> bool:
    if (given := text(name, "0").strip().lower()) not in _SWITCH:
        raise ImproperlyConfigured(f"{name} must be 1 or 0, not {given!r}.")
    return _SWITCH[given]


def choice(name: str, *choices: str) -> str:
    """The first is the default."""
    chosen = {one.lower(): one for one in choices}.get(text(name, choices[0]).lower())
    if chosen is None:
        raise ImproperlyConfigured(f"{name} must be one of {', '.join(choices)}, not {text(name)!r}.")
    return chosen


def whole_number(name: str, default: int, least: int, most: int) -> int:
    given = text(name, str(default)).strip()
    if not (given.isdecimal() and least <= float(given) <= most):
        raise ImproperlyConfigured(f"{name} must be a whole number from {least} to {most}, not {given!r}.")
    return int(given)


def seconds(name: str, default: float) -> float:
    try:
        value = float(text(name, str(default)))
    except ValueError:
        value = math.nan
    if not 0 < value <= 10**6:
        raise ImproperlyConfigured(f"{name} must be a number of seconds above 0, not {text(name)!r}.")
    return value


def url(name: str, *schemes: str, like: str, needs_host: bool = True) -> SplitResult | None:
    """The error does not quote it, since it may hold a password."""
    if not text(name):
        return None
    try:
        parts = urlsplit(text(name))
        if parts.scheme in schemes and (not needs_host or (parts.hostname and parts.port != 0)):
            return parts
    except ValueError:
        pass
    raise ImproperlyConfigured(f"{name} must look like {like}.")
