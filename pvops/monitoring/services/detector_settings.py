"""The operator's settings for detectors: the file that `pvops check --settings` takes, kept in the data folder."""

import tomllib
from typing import Any

from django.conf import settings

from pvops.sdk.host.plugins import load_plugins
from pvops.text import InputError

NAME = "detectors.toml"


def as_written() -> bytes:
    """Read every time, so that an edit needs no restart."""
    try:
        return (settings.DATA_DIR / NAME).read_bytes()
    except FileNotFoundError:
        return b""


def fingerprint() -> bytes:
    """Changes with these settings, and when a detector is installed, upgraded, disabled or removed."""
    return repr((as_written(), load_plugins().detector_versions)).encode()


def read() -> dict[str, Any]:
    try:
        return tomllib.loads(as_written().decode("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError("{name} is not valid TOML: {problem}", name=NAME, problem=str(error)) from None
