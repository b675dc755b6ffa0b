"""Finds the headings and the readings among a table's title, unit and footer rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pvops.formats import words
from pvops.formats.headings import read_heading, role_of
from pvops.formats.tables import Cells, Table, fold, is_missing
from pvops.formats.tables.dates import is_stamp
from pvops.formats.tables.numbers import is_number
from pvops.formats.tables.opening import NoTable
from pvops.formats.tables.table import Row
from pvops.formats.units import parse_unit
from pvops.formats.words import Role
from pvops.sdk.formats import Column, Format
from pvops.solar.series import Bools, Ints
from pvops.text import InputError

TIME_ROLES = (Role.START, Role.TIME, Role.END, Role.YEAR, Role.MONTH, Role.DAY, Role.HOUR)
GENERAL = Format(name="", signature=("",))
_RANGE = re.compile(
    r"(?<=[\d)mz])(?:\s+(?:[-–—~]|to|till?|bis)\s+|\s*[–—~]\s*|(?<=^\d\d:\d\d)-|(?<=^\d\d)-(?=\d\d$))(?=\d)",
    re.IGNORECASE,
)


@dataclass
class Layout:
    table: Table
    preamble: list[list[str]]  # the rows above the headings
    headings: list[str]
    columns: list[Cells]
    numbers: Ints  # of the rows
    format: Format
    devices: list[str]  # by column, where a row above the headings tells like columns apart
    is_grid: bool = False
    passed_over: Sequence[str] = ()  # headings in a grid that are no time, such as a total

    @cached_property
    def roles(self) -> list[Role | None]:
        declared = [self.declared(heading) for heading in self.headings]
        return [None if said != Column() else role_of(each) for each, said in zip(self.headings, declared, strict=True)]

    def having(self, *roles: Role) -> list[int]:
        return [index for index, role in enumerate(self.roles) if role in roles]

    def first(self, role: Role) -> Cells | None:
        return next((self.columns[index] for index in self.having(role)), None)

    def declared(self, heading: str) -> Column:
        """What the format's declaration says about a column."""
        for pattern, column in self.format.columns.items():
            if match := re.search(pattern, heading, re.IGNORECASE):
                return replace(column, component=column.component and match.expand(column.component))
        return Column()

    def keep(self, rows: Bools) -> None:
        if not rows.all():
            self.columns, self.numbers = [column.take(rows) for column in self.columns], self.numbers[rows]


def split_range(text: str) -> list[str]:
    """The start and, if the cell has one, the end."""
    return _RANGE.split(text[:100], maxsplit=1)


def looks_like_time(text: str, numeric: bool = False) -> bool:
    return is_stamp(split_range(text)[0], numeric)


def recognise(rows: Sequence[list[str]], formats: Sequence[Format]) -> Format:
    """The declaration with the most exacting signature that these opening rows meet."""
    lines = [*(";".join(cells).rstrip(";") for cells in rows), *(cell for cells in rows for cell in cells)]
    text = "\n".join(" ".join(line[:2000].split()) for line in lines)
    matching = [f for f in formats if all(re.search(each, text, re.IGNORECASE | re.MULTILINE) for each in f.signature)]
    return max(matching, key=lambda found: len(found.signature), default=GENERAL)


def find_layout(table: Table, formats: Sequence[Format]) -> Layout:
    head = table.head
    blocks = _blocks(head)
    best = max(blocks, key=_promise, default=([], []))
    if not _promise(best)[1]:
        _refuse_unreadable_times(blocks)
        raise NoTable(
            "{name} has no rows of readings: no row has a date or time, such as 2025-06-01 12:00.", name=table.file
        )
    # Files that were pasted together repeat their headings, and the readings begin under the first.
    titles, body = next(block for block in blocks if [r[1] for r in block[0][-1:]] == [r[1] for r in best[0][-1:]])
    first = body[0][0]
    names, qualifiers = _heading_rows([cells for _, cells in titles])
    after = next((number for number, cells in reversed(titles) if cells is (qualifiers or [names])[-1]), first - 1)
    above = [cells for number, cells in head if number <= after]
    preamble = above[: len(above) - len(qualifiers) - bool(names)]
    columns = table.columns(after)
    headings = [
        " ".join(filter(None, [name, *map(_qualifier, below)]))
        for name, *below in _by_column([names, *qualifiers], len(columns))
    ]
    if not names:
        headings = [f"Column {n}" for n in range(1, len(columns) + 1)]
    numbers = after + 1 + np.arange(len(columns[0].codes))
    headings, devices = _tell_apart(headings, preamble)
    layout = Layout(table, preamble, headings, columns, numbers, recognise(above, formats), devices)
    layout.keep(np.any([column.where(bool) for column in columns], axis=0))
    return layout


def _refuse_unreadable_times(blocks: list[tuple[list[Row], list[Row]]]) -> None:
    for titles, ((number, cells), *_) in blocks:
        names = titles[-1][1] if titles else []
        for name, cell in zip(names, cells, strict=False):
            if role_of(name) in TIME_ROLES and any(read_heading(each).quantity for each in names):
                raise unreadable_time(number, name, cell)


def unreadable_time(row: int, column: str, value: str) -> InputError:
    return InputError(
        "Row {row}, column “{column}”: “{value}” is not a date and time that can be read.",
        row=row,
        column=column,
        value=value[:60],
    )


def _by_column(rows: Sequence[list[str]], width: int) -> list[tuple[str, ...]]:
    return list(zip(*([*cells, *[""] * width][:width] for cells in rows), strict=True))


def _qualifier(cell: str) -> str:
    if is_missing(cell) or cell.lower() == "analog":  # SMA's word for any value that is no counter
        return ""
    return f"[{cell}]" if cell[:1] not in "[(" and parse_unit(cell) else cell


def _is_title(cells: list[str]) -> bool:
    if any(looks_like_time(cell) for cell in cells):
        return False
    numbers = sum(map(is_number, cells))
    return not numbers or (numbers < len(cells) / 2 and any(role_of(cell) in TIME_ROLES for cell in cells[:1]))


def _blocks(head: list[Row]) -> list[tuple[list[Row], list[Row]]]:
    """Runs of rows of words, each with the rows of values that follow it."""
    blocks: list[tuple[list[Row], list[Row]]] = []
    for row in head:
        title = _is_title(row[1])
        if not blocks or (title and blocks[-1][1]):
            blocks.append(([], []))
        blocks[-1][not title].append(row)
    return [block for block in blocks if block[1]]


def _promise(block: tuple[list[Row], list[Row]]) -> tuple[bool, int]:
    """Whether the headings are of readings, and how many rows under them have a time and something else."""
    names, qualifiers = _heading_rows([cells for _, cells in block[0]])
    timed = [index for index, cell in enumerate(names) if role_of(cell) in TIME_ROLES]
    count = sum(
        any(looks_like_time(cell, index in timed) for index, cell in enumerate(cells))
        and (bool(timed) or any(is_number(cell) or is_missing(cell) for cell in cells))
        for _, cells in block[1]
    )
    named = bool(qualifiers) or any(read_heading(cell).quantity for cell in names)
    return bool(count and len(names) > 1 and (timed or named)), count


def _heading_rows(titles: list[list[str]]) -> tuple[list[str], list[list[str]]]:
    """The row of names, and the rows of units and the like beneath it."""

    def filled(cells: list[str]) -> int:
        return sum(map(bool, cells))

    titles = titles[-6:]
    while len(titles) > 1 and filled(titles[-1]) < 2 <= filled(titles[-2]) and not _qualifies(titles[-1]):
        titles = titles[:-1]  # a remark between the headings and the readings
    start = len(titles) - 1
    while start > 0 and _qualifies(titles[start]) and any(titles[start - 1][1:]) and not _names_time(titles[start]):
        start -= 1
    return (titles[start], titles[start + 1 :]) if titles else ([], [])


def _names_time(cells: list[str]) -> bool:
    """Whether a row such as "Date;kWh" has names of its own, where "dd.MM.yyyy;kWh" has only formats."""
    return any(role_of(cell) in TIME_ROLES and cell[0] not in "[(" and "mm" not in fold(cell).split() for cell in cells)


def _qualifies(cells: list[str]) -> bool:
    said = [cell for cell in cells if not is_missing(cell) and role_of(cell) not in TIME_ROLES]
    known = sum(bool(parse_unit(cell) or fold(cell) in ("counter", "analog", "status", "zahler")) for cell in said)
    return known >= len(said) / 2 and not any(read_heading(cell).quantity for cell in said if not parse_unit(cell))


def _tell_apart(headings: list[str], preamble: list[list[str]]) -> tuple[list[str], list[str]]:
    """Unique headings, and each column's device where a row above names several."""
    counts, devices = Counter(headings), [""] * len(headings)
    repeated = [index for index, heading in enumerate(headings) if heading and counts[heading] > 1]
    for cells in reversed(preamble[-4:] if repeated else []):
        spread, last = [], ""
        for (cell,) in _by_column([cells], len(headings)):
            spread.append(last := cell or last)  # a merged cell has its text in the first column only
        if len({(headings[index], spread[index]) for index in repeated}) == len(repeated):
            named = [words.PLAIN.sub("", fold(cell)) and read_heading(cell).quantity for cell in spread]
            if all(named[index] for index in repeated) and not any(map(words.INVERTER.search, spread)):
                return [
                    f"{a} {b}" if n in repeated else b for n, (a, b) in enumerate(zip(spread, headings, strict=True))
                ], devices
            devices = spread
            break
    seen: Counter[str] = Counter()
    unique = []
    for heading in headings:
        seen[heading] += 1
        unique.append(f"{heading} #{seen[heading]}" if heading and counts[heading] > 1 else heading)
    return unique, devices
