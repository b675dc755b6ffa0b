"""Tables in which time runs along the headings too: years by months, or days by hours."""

import re
from collections.abc import Sequence

import numpy as np

from pvops.formats.headings import role_of
from pvops.formats.layout import Layout, looks_like_time, recognise
from pvops.formats.tables import Cells, Table, is_missing
from pvops.formats.tables.dates import is_stamp, month_number
from pvops.formats.tables.numbers import is_number
from pvops.formats.units import split_unit
from pvops.sdk.formats import Format

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_HOUR = re.compile(r"\d\d?( ?- ?\d\d)?")
_WORD = re.compile(r"[^\W\d_]+")


def find_grid(table: Table, formats: Sequence[Format]) -> Layout | None:
    """The grid as an ordinary table with a row for each of its cells, or None if the table is no grid."""
    head = table.head[:40]
    for index, (number, cells) in enumerate(head[:-1]):
        if any(map(is_number, cells)) and any(map(looks_like_time, cells)):
            continue
        below = [row[0] for _, row in head[index + 1 :]]
        if across := _months(cells, below) or _years(cells, below) or _times(cells):
            return _unfolded(table, number, cells, across, [row for _, row in head[:index]], formats)
    return None


# Each gives, by column, the part of the time that its heading holds and the rest of the heading.


def _months(cells: list[str], below: list[str]) -> dict[int, tuple[str, str]]:
    found = {}
    for index, cell in enumerate(cells[1:], 1):
        if word := next((word for word in _WORD.findall(cell) if month_number(word)), None):
            found[index] = (word, cell.replace(word, "", 1))
    return found if len({word for word, _ in found.values()}) >= 3 and any(map(_YEAR.fullmatch, below)) else {}


def _years(cells: list[str], below: list[str]) -> dict[int, tuple[str, str]]:
    if looks_like_time(cells[0]) or month_number(cells[0]) or not month_number(below[0]):
        return {}
    return {
        index: (year[0], cell.replace(year[0], "")) for index, cell in enumerate(cells) if (year := _YEAR.search(cell))
    }


def _times(cells: list[str]) -> dict[int, tuple[str, str]]:
    hours = role_of(cells[0]) and sum(bool(_HOUR.fullmatch(cell)) for cell in cells) >= 24
    found = {
        n: (cell, "") for n, cell in enumerate(cells) if (_HOUR.fullmatch(cell) if hours else looks_like_time(cell))
    }
    return found if len(set(found.values())) >= 6 and len(found) > len(cells) / 2 else {}


def _unfolded(
    table: Table,
    number: int,
    cells: list[str],
    across: dict[int, tuple[str, str]],
    preamble: list[list[str]],
    formats: Sequence[Format],
) -> Layout:
    columns = table.columns(number)
    across = {index: parts for index, parts in across.items() if index < len(columns)}
    height, width = len(columns[0].codes), len(across)
    rows = np.repeat(np.arange(height), width)
    parts = Cells.of([part for part, _ in across.values()])
    times = Cells(np.tile(parts.codes, height), parts.texts)
    values = Cells.of([columns[index][row] for row in range(height) for index in across])
    name = " ".join(next(iter(across.values()))[1].split()) or "value"
    if not split_unit(name)[1] and (unit := split_unit(" ".join([*map(" ".join, preamble[-2:]), cells[0]]))[1]):
        name += f" [{unit.name}]"
    headings, beside = list[str](), list[Cells]()
    keep = np.ones(len(rows), bool)
    for index in range(min(across)):
        column = columns[index].take(rows)
        if not index and (month_number(parts[0]) or _YEAR.fullmatch(parts[0])):
            keep = column.where(lambda text: _YEAR.fullmatch(text) or month_number(text))
            times = column.joined(times, " ")
        elif any(is_stamp(text) for text in column.texts):
            headings, beside = ["date", *headings], [column, *beside]
        elif not all(is_number(text) or is_missing(text) for text in column.texts):
            is_site = any(text.lower().startswith(("station", "plant", "site")) for text in column.texts)
            headings.append("site" if is_site else cells[index] if role_of(cells[index]) else "indicator")
            beside.append(column.map(lambda text: text.partition("\n")[0]).filled_down() if is_site else column)
    headings += ["time", name]
    found = recognise([*preamble, cells], formats)
    layout = Layout(
        table, preamble, headings, [*beside, times, values], number + 1 + rows, found, [""] * len(headings), True
    )
    layout.passed_over = [cell for n, cell in enumerate(cells) if cell and n > min(across) and n not in across]
    layout.keep(keep & np.any([column.where(bool) for column in columns], axis=0)[rows])
    return layout
