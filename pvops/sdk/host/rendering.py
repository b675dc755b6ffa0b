"""Results as JSON: in words for programs, and untranslated for keeping."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from datetime import date
from typing import Any

from pvops.sdk.results import MONEY, Chart, Column, Figure, Result, Table
from pvops.text import Text

Say = Callable[[Text], str]
_TYPES = {kind.__name__: kind for kind in (Chart, Column, Figure, Result, Table)}


def words(text: Text | str, currency: str, say: Say = str) -> str:
    """A label, unit or sentence, with the currency in place of MONEY."""

    def priced(one: Text) -> Text:
        values = {name: priced(value) if isinstance(value, Text) else value for name, value in one.values.items()}
        return Text(one.template, **({"currency": MONEY} if values else {}) | values)

    said = say(priced(text)) if isinstance(text, Text) else text
    return said.replace(MONEY, currency) if currency else said.replace(f" {MONEY}", "").replace(MONEY, "").strip()


def result_json(result: Result, currency: str = "", say: Say = str) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, Text):
            return words(value, currency, say)
        return value.isoformat() if isinstance(value, date) else value

    return {
        "headline": plain(result.headline),
        "figures": dict(result.values),
        "units": {one.name: words(one.unit, currency or "money", say) for one in result.figures},
        "absent": {one.name: plain(one.absent) for one in result.figures if one.value is None and one.absent},
        "tables": {
            table.name: [
                {column.name: plain(cell) for column, cell in zip(table.columns, row, strict=True)}
                for row in table.rows
            ]
            for table in result.tables
        },
        "charts": [{"table": one.table, "columns": list(one.columns), "kind": one.kind} for one in result.charts],
        "notes": [plain(note) for note in result.notes],
        "fix_by": plain(result.fix_by),
        "proposal": plain(result.proposal),
    }


def pack(value: Any) -> Any:
    """A checked result, or any part of one, in a form that `unpack` reads without the plugin."""
    if isinstance(value, Text):
        return {"text": value.to_json()}
    if isinstance(value, date):
        return {"date": value.isoformat()}
    if is_dataclass(value):
        return {"type": type(value).__name__} | {one.name: pack(getattr(value, one.name)) for one in fields(value)}
    return [pack(one) for one in value] if isinstance(value, list | tuple) else value


def unpack(value: Any) -> Any:
    if not isinstance(value, dict):
        return [unpack(one) for one in value] if isinstance(value, list) else value
    if "type" in value:
        return _TYPES[value["type"]](**{name: unpack(one) for name, one in value.items() if name != "type"})
    return Text.from_json(value["text"]) if "text" in value else date.fromisoformat(value["date"])


def decimals(value: float) -> int:
    """How many to show: none from a hundred, and three significant digits below."""
    if value == int(value) or abs(value) >= 100:
        return 0
    return min(6, max(0, 2 - int(f"{value:e}".partition("e")[2])))
