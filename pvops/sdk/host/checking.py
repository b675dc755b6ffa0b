"""Refuses a model's nonsense while the plugin can still be named, and leaves only plain values."""

import math
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

from pvops.sdk.results import Cell, Chart, Column, Figure, Result, Table
from pvops.text import Text

T = TypeVar("T")
MOST_CELLS = 500_000


def checked(result: Result) -> Result:
    """Raises TypeError or ValueError."""
    _expect(result, Result, "the result")
    tables = _named([_table(one) for one in result.tables], "table")
    return Result(
        headline=text(result.headline),
        figures=_named([_figure(one) for one in result.figures], "figure"),
        tables=tables,
        charts=[_chart(one, tables) for one in result.charts],
        notes=[text(one) for one in _expect(result.notes, list | tuple, "the notes")],
        fix_by=None if result.fix_by is None else _day(_expect(result.fix_by, date, "fix_by")),
        proposal=None if result.proposal is None else text(result.proposal),
    )


def text(given: Text | str) -> Text:
    if isinstance(given, str):
        return Text("{text}", text=str(given))
    _expect(given, Text, "a sentence")
    values = {name: _word(value, f"{{{name}}} in “{given.template}”") for name, value in given.values.items()}
    plain = Text(given.template, **values)
    try:
        plain.render()
    except (LookupError, AttributeError, TypeError, ValueError) as error:
        raise ValueError(f"“{given.template}” cannot be filled in: {type(error).__name__}: {error}") from None
    return plain


def _word(value: Any, what: str) -> Any:
    if isinstance(value, Text):
        return text(value)
    if isinstance(value, date):
        return _day(value)
    return str(value) if isinstance(value, str) else _number(value, what)


def _expect(value: T, kind: Any, what: str) -> T:
    if not isinstance(value, kind):
        raise TypeError(f"{what} cannot be of type {type(value).__name__}")
    return value


def _day(value: date) -> date:
    return value.date() if isinstance(value, datetime) else value


def _number(value: Any, what: str) -> float:
    if isinstance(value, np.ndarray | np.bool_) and value.ndim == 0:
        value = value.item()
    if not math.isfinite(_expect(value, Real, what)):
        raise ValueError(f"{what} is {value}")
    return int(value) if isinstance(value, Integral) else float(value)


def _unit(unit: Text | str) -> Text | str:
    return str(unit) if isinstance(unit, str) else text(unit)


def _named(items: Iterable[Any], what: str) -> list[Any]:
    names = [_expect(one.name, str, f"the name of a {what}") for one in items]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"more than one {what} is named {twice[0]}")
    return list(items)


def _figure(figure: Figure) -> Figure:
    _expect(figure, Figure, "a figure")
    value = None if figure.value is None else _number(figure.value, f"the figure {figure.name}")
    return Figure(figure.name, value, text(figure.label), _unit(figure.unit), figure.absent and text(figure.absent))


def _table(table: Table) -> Table:
    _expect(table, Table, "a table")
    columns = [Column(one.name, text(one.label), _unit(one.unit)) for one in table.columns]
    rows = [[_cell(cell, f"a cell of the table {table.name}") for cell in row] for row in table.rows]
    if not columns or any(len(row) != len(columns) for row in rows):
        raise ValueError(f"the table {table.name} needs columns, and a cell for each in every row")
    if len(rows) * len(columns) > MOST_CELLS:
        raise ValueError(f"the table {table.name} has more than {MOST_CELLS} cells")
    return Table(table.name, text(table.title), _named(columns, "column"), rows)


def _cell(cell: Any, what: str) -> Cell:
    # Arrays mark what is missing with NaN, and tables are made from arrays.
    return None if cell is None or (isinstance(cell, Real) and math.isnan(cell)) else _word(cell, what)


def _chart(chart: Chart, tables: list[Table]) -> Chart:
    _expect(chart, Chart, "a chart")
    table = next((one for one in tables if one.name == chart.table), None)
    if table is None:
        raise ValueError(f"a chart names the table {chart.table}, and there is none")
    if chart.kind not in ("line", "bar") or not chart.columns:
        raise ValueError(f"the chart of {table.name} needs columns, and the kind line or bar")
    names = [column.name for column in table.columns]
    for name in chart.columns:
        if name not in names or not all(isinstance(row[names.index(name)], int | float | None) for row in table.rows):
            raise ValueError(f"the table {table.name} has no column of numbers named {name}")
    return replace(chart, columns=list(chart.columns))
