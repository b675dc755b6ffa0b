"""JSON and XML as tables: each list of like objects is one, and inherits its unit and the like from around it."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import lru_cache, partial
from typing import Any
from xml.etree import ElementTree

from pvops.formats.tables.dates import is_stamp, parse_duration
from pvops.formats.tables.table import Table, spell
from pvops.text import InputError

Fields = dict[str, str]

_INHERITED = {
    "currency": r"currency(_unit\.name)?",
    "unit": r"units?|(.*\.)?unit(type|_of_measurement)|(measurement|price_measure)_unit\.name",
    "resolution": r"(.*\.)?resolution(duration)?|timeunit",
    "direction": r"(.*\.)?direction|quantity|type|businesstype|entity_id|statistic_id",
    "metering point id": r"meteringpointuseddomainlocation\.identification|marketevaluationpoint\.mrid(\.name)?"
    r"|metering_?point(_?id)?",
    "inverter": r"inverter|component",
    "time zone": r"time_?zone",
    "curve": r"curvetype",
    "period start": r"(.*\.)?start",
    "period end": r"(.*\.)?end",
}
_OF_PERIOD = ("curve", "period start", "period end")
_POSITIONS = ("position", "Sequence")
_OBSERVED = ("Metered", "Estimated", "Temporary", "Calculated")  # Elhub names the element after the value's quality


def json_tables(text: str, name: str) -> Iterator[Table]:
    try:
        try:
            document = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            document = [json.loads(line) for line in text.splitlines() if line.strip()]
    except json.JSONDecodeError as error:
        raise InputError(
            "{name} is not valid JSON at line {line}, column {column}.",
            name=name,
            line=error.lineno,
            column=error.colno,
        ) from None
    except (ValueError, RecursionError):
        raise InputError("{name} is not valid JSON.", name=name) from None
    return _tables(document, name)


def xml_tables(text: str, name: str) -> Iterator[Table]:
    if "<!ENTITY" in text:
        raise InputError("{name} declares XML entities, which are not accepted.", name=name)
    try:
        return _tables(_from_xml(ElementTree.fromstring(text)), name)
    except ElementTree.ParseError as error:
        raise InputError("{name} is not valid XML at line {line}.", name=name, line=error.position[0]) from None


def _from_xml(element: ElementTree.Element) -> Any:
    if not len(element) and (text := (element.text or "").strip()):
        return text
    children = defaultdict(list)
    for child in element:
        children[child.tag.rpartition("}")[2]].append(_from_xml(child))
    single = {tag: same[0] for tag, same in children.items() if len(same) == 1 and tag not in ("Point", "Observation")}
    return {**element.attrib, **children, **single}


def _tables(document: Any, name: str) -> Iterator[Table]:
    found: dict[str, list[Fields]] = defaultdict(list)
    try:
        _collect(document, "", {}, found)
        if not found and isinstance(document, dict):  # a list of one, sent without its brackets
            _collect([document], "", {}, found)
    except (ValueError, OverflowError):
        raise InputError(
            "{name} has a period whose start, resolution or positions cannot be read.", name=name
        ) from None
    for path, records in sorted(found.items(), key=lambda item: -len(item[1])):
        yield Table(name, partial(_rows, records), path)


def _rows(records: list[Fields]) -> Iterator[list[str]]:
    keys = list(dict.fromkeys(key for record in records for key in record))
    yield keys
    for record in records:
        yield [record.get(key, "") for key in keys]


def _split(node: dict[str, Any], prefix: str = "") -> tuple[Fields, dict[str, Any]]:
    """An object's plain values, under dotted names, and the collections within it."""
    plain, nested = {}, {}
    for key, value in node.items():
        if isinstance(value, dict) and _is_record(value):
            inner = _split(value, f"{prefix}{key}.")
            plain.update(inner[0])
        elif isinstance(value, dict | list):
            nested[prefix + key] = value
        else:
            plain[prefix + key] = spell(value)
    return plain, nested


def _is_record(node: dict[str, Any]) -> bool:
    return not is_stamp(next(iter(node), "")) and not any(
        isinstance(value, list) or (isinstance(value, dict) and not _is_record(value)) for value in node.values()
    )


@lru_cache(maxsize=4096)
def _inherited_as(key: str) -> str | None:
    return next((name for name, keys in _INHERITED.items() if re.fullmatch(keys, key.lower())), None)


def _collect(node: Any, path: str, around: Fields, found: dict[str, list[Fields]]) -> None:
    if isinstance(node, dict) and is_stamp(next(iter(node), "")):
        label = path.rpartition(".")[2] or "value"
        node = [{"time": key, **(value if isinstance(value, dict) else {label: value})} for key, value in node.items()]
    if isinstance(node, dict):
        plain, nested = _split(node)
        around = around | {name: value for key, value in plain.items() if (name := _inherited_as(key))}
        if records := _from_columns(nested):
            _collect(records, path, around, found)
            return
        for key, value in nested.items():
            units = node.get(f"{key}_units")
            if isinstance(units, dict) and isinstance(value, dict):
                value = {f"{title} [{units.get(title, '')}]": column for title, column in value.items()}
            _collect(value, f"{path}.{key}".lstrip("."), around, found)
    elif isinstance(node, list):
        records = []
        for item in _from_rows(node):
            plain, nested = _split(item) if isinstance(item, dict) else ({}, {"": item})
            if any(_is_collection(value) for value in nested.values()):
                _collect(item, path, around, found)
            elif plain:
                records.append(plain)
        shared = {key: value for key, value in around.items() if key not in _OF_PERIOD}
        if records:
            found[path] += [shared | record for record in _stamped(records, around)]


def _is_collection(value: Any) -> bool:
    return isinstance(value, dict) or (isinstance(value, list) and any(isinstance(each, dict | list) for each in value))


def _from_columns(nested: dict[str, Any]) -> list[dict[str, Any]]:
    """Objects from lists of equal length that stand side by side."""
    columns = {key: value for key, value in nested.items() if isinstance(value, list) and not _is_collection(value)}
    if len(columns) < 2 or len(columns) < len(nested) or len({len(value) for value in columns.values()}) > 1:
        return []
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _from_rows(items: list[Any]) -> list[Any]:
    """Objects from a list of rows, whose first may be the headings."""
    if not items or not all(isinstance(item, list) and not _is_collection(item) for item in items):
        return items
    if all(isinstance(cell, str) and not is_stamp(cell) for cell in items[0]):
        return [dict(zip(items[0], item, strict=False)) for item in items[1:]]
    return [{f"value {n}" if n else "time": cell for n, cell in enumerate(item)} for item in items]


def _stamped(records: list[Fields], around: Fields) -> list[Fields]:
    """Market messages number their values from the start of a period."""
    key = next((key for key in _POSITIONS if key in records[0]), None)
    if not key or "period start" not in around:
        return records
    first = datetime.fromisoformat(around["period start"])
    step = timedelta(seconds=parse_duration(around.get("resolution", "")) or 0)
    if not step and len(records) > 1:
        raise ValueError
    starts = [first + step * (int(record.pop(key, "")) - 1) for record in records]
    ends = [start + step for start in starts]
    if "period end" in around:
        last = datetime.fromisoformat(around["period end"])
        if around.get("curve") == "A03":  # a value holds until the next one
            ends = [*starts[1:], last]
        elif not step or abs(last - ends[-1]) < step / 10:  # a day or a month, whose length varies
            ends[-1] = last
    return [
        {"start": start.isoformat(), "end": end.isoformat()}
        | {"value" if name in _OBSERVED else name: value for name, value in record.items()}
        for start, end, record in zip(starts, ends, records, strict=True)
    ]
