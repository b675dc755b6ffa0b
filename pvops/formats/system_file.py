"""A system's description as a TOML file."""

import json
import math
import re
import tomllib
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import MISSING, fields
from datetime import date, datetime
from difflib import get_close_matches
from enum import StrEnum
from functools import partial
from itertools import combinations
from typing import Any

from pvops.formats.decoding import decode, unfenced
from pvops.formats.zones import zone_name
from pvops.solar.system import Array, Battery, Inverter, Mounting, System, Tracking
from pvops.text import InputError

MAX_BYTES = 5_000_000

Parser = Callable[[Any, str], Any]


def read_system(data: bytes, *, anywhere: bool = False) -> System:
    """The system that a file describes. An error names the field, as in `inverters[1].arrays[2].tilt`.

    With `anywhere` it need have no location, which is then NaN.
    """
    if len(data) > MAX_BYTES:
        raise InputError("A system file can be at most {limit} MB.", limit=MAX_BYTES // 10**6)
    text = unicodedata.normalize("NFC", unfenced(decode(data))).replace("\xa0", " ")
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
        raise InputError(
            "The system file is not valid TOML at “{line}”: {cause}. Text goes in straight quotes, numbers have a "
            "decimal point, and dates are written 2021-05-03.",
            line=line.strip()[:80],
            cause=str(error),
        ) from None
    except (RecursionError, ValueError):
        raise InputError("The system file is not valid TOML.") from None
    return _build(System, document, "", dict.fromkeys(("latitude", "longitude"), math.nan) if anywhere else None)


def write_system(system: System) -> bytes:
    """A file that `read_system` reads back to the same system."""
    lines = list(_lines(system))
    for inverter in system.inverters:
        lines += ["", "[[inverters]]", *_lines(inverter)]
        for array in inverter.arrays:
            lines += ["", "[[inverters.arrays]]", *_lines(array)]
    for battery in system.batteries:
        lines += ["", "[[batteries]]", *_lines(battery)]
    return "\n".join([*lines, ""]).encode()


def _lines(part: System | Inverter | Array | Battery) -> Iterator[str]:
    for field in fields(part):
        value = getattr(part, field.name)
        if field.name not in ("inverters", "arrays", "batteries") and value != field.default:
            spelled = value if isinstance(value, date) else json.dumps(value, ensure_ascii=False)
            yield f"{field.name} = {spelled}".replace("\x7f", "\\u007f")


def _build(kind: type, table: Mapping[str, Any], prefix: str, defaults: Mapping[str, Any] | None = None) -> Any:
    values: dict[str, Any] = {"arrays": (Array(name="array"),)} if kind is Inverter else dict(defaults or {})
    known = [field.name for field in fields(kind)]
    seen = set()
    for written, value in table.items():
        key = written.strip().lower()
        if key not in known:
            raise InputError(
                "{field} is not a known field. The nearest is {nearest}.",
                field=prefix + written,
                nearest=get_close_matches(key, known, n=1, cutoff=0)[0],
            )
        if key in seen:
            raise InputError("{field} is given twice.", field=prefix + key)
        seen.add(key)
        values[key] = _PARSERS[key](value, prefix + key)
    for field in fields(kind):
        if field.default is MISSING and field.name not in values:
            raise InputError("{field} is missing from the system file.", field=prefix + field.name)
    if values.get("removed", date.max) <= values.get("installed", date.min):
        raise InputError("{field} must be after the date of installation.", field=prefix + "removed")
    return kind(**values)


def _parts(kind: type, value: Any, field: str) -> tuple[Any, ...]:
    tables = [value] if isinstance(value, dict) else value
    if not isinstance(tables, list) or not tables or not all(isinstance(table, dict) for table in tables):
        raise InputError("{field} must be one or more sections in double square brackets.", field=field)
    parts = tuple(_build(kind, table, f"{field}[{n}].") for n, table in enumerate(tables, 1))
    _check_names(parts, field)
    return parts


def _check_names(parts: Sequence[Inverter | Array | Battery], field: str) -> None:
    for n, part in enumerate(parts, 1):
        if isinstance(part, Inverter) and "/" in part.name:
            raise InputError("{field} cannot contain a slash, which marks a DC input.", field=f"{field}[{n}].name")
    for a, b in combinations([part for part in parts if part.name], 2):
        if a.name == b.name and max(a.installed or date.min, b.installed or date.min) < min(
            a.removed or date.max, b.removed or date.max
        ):
            raise InputError(
                "{field} has the name “{name}” twice. For a replacement, give one a “removed” date and the other "
                "an “installed” date.",
                field=field,
                name=a.name,
            )


def _text(value: Any, field: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise InputError("{field} must be a text in quotes, and not empty.", field=field)
    return str(value).strip()


def _number(low: float, high: float, value: Any, field: str) -> float:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not low <= number <= high:
        raise InputError(
            "{field} must be a number from {low} to {high}, not “{value}”.",
            field=field,
            low=low,
            high=high,
            value=str(value)[:40],
        )
    return number


def _count(value: Any, field: str) -> int:
    number = _number(1, 200, value, field)
    if not number.is_integer():
        raise InputError("{field} must be a whole number.", field=field)
    return int(number)


def _azimuth(value: Any, field: str) -> float:
    if isinstance(value, int | float) and value < 0:
        raise InputError("{field} cannot be negative: north is 0, east 90, south 180 and west 270.", field=field)
    return _number(0, 360, value, field)


def _date(value: Any, field: str) -> date:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    try:
        return datetime.fromisoformat(value.strip()).date()
    except (AttributeError, ValueError):
        raise InputError(
            "{field} must be a date written as 2021-05-03, not “{value}”.", field=field, value=str(value)[:40]
        ) from None


def _choice(kind: type[StrEnum], value: Any, field: str) -> StrEnum:
    try:
        return kind(re.sub("[ -]", "_", _text(value, field).lower()))
    except ValueError:
        raise InputError("{field} must be one of: {choices}.", field=field, choices=", ".join(kind)) from None


def _list(item: Parser, value: Any, field: str) -> tuple[Any, ...]:
    if not isinstance(value, list):
        raise InputError("{field} must be a list in square brackets.", field=field)
    return tuple(item(each, f"{field}[{n}]") for n, each in enumerate(value, 1))


_PARSERS: dict[str, Parser] = {
    "name": _text,
    "latitude": partial(_number, -90, 90),
    "longitude": partial(_number, -180, 180),
    "timezone": lambda value, field: zone_name(_text(value, field), field),
    "commissioned": _date,
    "installed": _date,
    "removed": _date,
    "mounting": partial(_choice, Mounting),
    "horizon": partial(_list, partial(_number, -10, 90)),
    "export_limit_kw": partial(_number, 0, 1_000_000),
    "warranted_loss_pct_per_year": partial(_number, 0, 10),
    "inverters": partial(_parts, Inverter),
    "arrays": partial(_parts, Array),
    "batteries": partial(_parts, Battery),
    "make": _text,
    "model": _text,
    "serial": _text,
    "capacity_kwh": partial(_number, 0.01, 10_000_000),
    "power_kw": partial(_number, 0.01, 1_000_000),
    "ac_kw": partial(_number, 0.01, 1_000_000),
    "efficiency": partial(_number, 0.5, 1),
    "kwp": partial(_number, 0.01, 1_000_000),
    "tilt": partial(_number, 0, 90),
    "azimuth": _azimuth,
    "modules_per_string": _count,
    "inputs": partial(_list, _text),
    "gamma_pdc": partial(_number, -0.01, 0),
    "bifaciality": partial(_number, 0, 1),
    "tracking": partial(_choice, Tracking),
    "max_rotation": partial(_number, 5, 90),
    "ground_coverage": partial(_number, 0.05, 0.95),
}
