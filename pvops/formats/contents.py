"""What reading a file gives, and the corrections that it takes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from typing import Any

import numpy as np

from pvops.formats.tables.dates import ORDERS
from pvops.formats.units import Measure, parse_unit
from pvops.formats.zones import get_zone
from pvops.sdk.formats import Column, Kind
from pvops.solar.series import Quantity, Series
from pvops.text import InputError, Text

# The corrections that have a fixed set of values.
CHOICES: dict[str, Sequence[Any]] = {
    "stamp": ("start", "end"),
    "date_order": ORDERS,
    "decimal": (".", ","),
    "duplicates": ("last", "first", "sum"),
    "quantity": tuple(quantity.value for quantity in Quantity),
    "kind": tuple(kind.value for kind in Kind),
    "sign": (1, -1),
    "skip": (True, False),
}
_FILE_KEYS = ("stamp", "date_order", "decimal", "duplicates", "timezone", "date", "minutes", "meter", "currency")
_COLUMN_KEYS = ("quantity", "component", "unit", "kind", "sign", "skip")


@dataclass(frozen=True)
class Question:
    """Something that the file leaves open. The answer goes in `mapping[key]`, or `mapping["columns"][column][key]`."""

    key: str
    text: Text
    choices: Sequence[str | int] = ()  # none: the answer is free text
    column: str | None = None

    def answered(self, mapping: Mapping[str, Any] | None, answer: str | int) -> dict[str, Any]:
        """A copy of the mapping with this answer in it."""
        mapping = dict(mapping or {})
        if self.column is None:
            return mapping | {self.key: answer}
        columns = mapping.get("columns", {})
        return mapping | {"columns": columns | {self.column: columns.get(self.column, {}) | {self.key: answer}}}

    def to_json(self) -> dict[str, Any]:
        return {"key": self.key, "column": self.column, "text": str(self.text), "choices": list(self.choices)}


@dataclass
class FileContents:
    """While a question is open there are no series, so that a guess cannot be stored."""

    series: list[Series] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    columns: list[dict[str, Any]] = field(default_factory=list)  # name, quantity, component, unit, kind, skip
    understood: dict[str, Any] = field(default_factory=dict)  # format, timezone, stamp, date_order
    meters: dict[str, list[Series]] = field(default_factory=dict)  # by metering point id or site, if the file has any

    def to_json(self) -> dict[str, Any]:
        zone = get_zone(self.understood.get("timezone") or "UTC")
        return {
            "series": [summary(series, zone) for series in self.series],
            "notes": [str(note) for note in self.notes],
            "questions": [question.to_json() for question in self.questions],
            "columns": self.columns,
            "understood": self.understood,
        }


def summary(series: Series, zone: tzinfo) -> dict[str, Any]:
    summed = series.quantity.is_summed
    return {
        "quantity": series.quantity.value,
        "component": series.component,
        "start": datetime.fromtimestamp(int(series.start[0]), zone).isoformat(),
        "end": datetime.fromtimestamp(int(series.end[-1]), zone).isoformat(),
        "intervals": len(series),
        "total": round(float(series.values.sum()), 6) if summed else None,
        "mean": None if summed else round(float(np.average(series.values, weights=series.end - series.start)), 6),
        "unit": (series.currency or "") + series.quantity.unit,
    }


def parse_mapping(mapping: Mapping[str, Any] | None) -> tuple[dict[str, Any], dict[str, Column]]:
    """The corrections for the whole file, and those for each column by its name in lower case."""
    mapping = _section(mapping or {}, "mapping")
    columns = {}
    for name, given in _section(mapping.pop("columns", None) or {}, "columns").items():
        values = _checked(_section(given, name), _COLUMN_KEYS)
        for key, kind in ("quantity", Quantity), ("kind", Kind):
            if key in values:
                values[key] = kind(values[key])
        columns[name.lower()] = Column(**values)
    return _checked(mapping, _FILE_KEYS), columns


def _section(value: object, name: str) -> dict[str, Any]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise InputError("The correction “{key}” must be an object of names and values.", key=name)
    return dict(value)


def _checked(given: dict[str, Any], keys: Sequence[str]) -> dict[str, Any]:
    checked = {}
    for key, value in given.items():
        if key not in keys:
            raise InputError("“{key}” is not a correction. Use one of: {keys}.", key=key, keys=", ".join(keys))
        if value is None or (value == "" and key != "component"):
            continue
        text = str(value).strip()
        choices = {str(choice).lower(): choice for choice in CHOICES.get(key, ())}
        if choices and text.lower() not in choices:
            raise InputError("{key} must be one of: {choices}.", key=key, choices=" ".join(choices))
        if key == "minutes" and not (text.isdecimal() and len(text) < 6 and int(text)):
            raise InputError("minutes must be a whole number from 1 to 99999.")
        if key == "currency" and not re.fullmatch("[A-Z]{3}", text := text.upper()):
            raise InputError("currency must be three letters, such as EUR.")
        if key == "unit" and (not (unit := parse_unit(text)) or unit.measure is Measure.OTHER):
            raise InputError("“{unit}” is not a unit that pvops knows.", unit=text[:40])
        checked[key] = choices.get(text.lower(), text)
    return checked
