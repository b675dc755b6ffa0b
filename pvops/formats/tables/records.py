"""Lists of things, one a row, under headings that are known by any of several names."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import IO

from pvops.formats.tables.opening import open_tables
from pvops.formats.tables.table import Table, fold
from pvops.text import InputError

_UNIT = re.compile(
    r"[(\[].*[)\]]|[km]?w[hp]?|kva|°[nec]?|deg(rees)?|grader|h|hours|timer|%|kr|nok|sek|dkk|eur|[€£$]|-"
    r"|[vak]|w/m[2²]|m/s",
    re.IGNORECASE,
)
# A Nordic spreadsheet splits on semicolons and line breaks, and so may start a cell in the middle of a text.
_CELL_START = r"(?<![^;\r\n])"
_FORMULA = r"""(?=(?:['"]|[^\S\r\n])*[-=+@＝＋－＠])"""


@dataclass(frozen=True)
class Header:
    last_row: int  # the records begin after it
    cells: list[str]
    places: dict[str, int]  # by field, the column
    headings: dict[str, str]  # by field, as written, with any unit

    @property
    def unknown(self) -> tuple[str, ...]:
        return tuple(cell for index, cell in enumerate(self.cells) if cell and index not in self.places.values())


@dataclass(frozen=True)
class Record:
    row: int  # as a spreadsheet numbers it; in JSON the first object is row 2
    cells: dict[str, str]  # by field, for the fields that the table has
    headings: Mapping[str, str]  # by field, as written, with any unit
    unknown: tuple[str, ...]  # the headings that name no field
    overflows: bool  # it has more cells than there are headings, so they may have slid

    def __getitem__(self, field: str) -> str:
        return self.cells.get(field, "")


def _key(heading: str) -> str:
    return fold(heading).replace(" ", "")


def are_units(cells: Collection[str]) -> bool:
    return any(cells) and all(map(_UNIT.fullmatch, filter(None, cells)))


def find_header(table: Table, fields: Mapping[str, Iterable[str]]) -> Header:
    """The row that names the most fields, together with a row of units under it."""
    names = {_key(each): field for field, others in fields.items() for each in (field, *others)}

    def places_in(cells: list[str]) -> dict[str, int]:
        named = [names.get(_key(cell)) or names.get(_key(re.sub(r"[(\[].*", "", cell))) for cell in cells]
        return {field: named.index(field) for field in named if field}

    number, cells = max(table.head, key=lambda row: len(places_in(row[1])), default=(0, []))
    places = places_in(cells)
    headings = {field: cells[index] for field, index in places.items()}
    below, under = next((row for row in table.head if row[0] > number), (number, []))
    units = {field: unit for field, index in places.items() if (unit := "".join(under[index : index + 1]))}
    if are_units(units.values()):
        number = below
        headings |= {field: f"{headings[field]} [{unit.strip('()[]')}]" for field, unit in units.items() if unit != "-"}
    return Header(number, cells, places, headings)


def quote_formula(text: str) -> str:
    """Text that a spreadsheet will not run. `unquote_formula` gives it back."""
    return re.sub(_CELL_START + _FORMULA, "'", text)


def unquote_formula(cell: str) -> str:
    return re.sub(f"{_CELL_START}'{_FORMULA}", "", cell) if "'" in cell else cell


def read_records(
    data: bytes | IO[bytes], name: str, fields: Mapping[str, Iterable[str]], required: Iterable[str] = ()
) -> Iterator[Record]:
    """The rows, streamed, of every table that has the `required` fields.

    `fields` gives each field's other names. Letter case, accents, punctuation and a bracketed unit do not matter.
    """
    required = list(required)
    missing, found = required or list(fields)[:1], False
    for table in open_tables(data, name):
        header = find_header(table, fields)
        columns, unknown = header.places, header.unknown
        if not columns or set(required) - set(columns):
            missing = [field for field in missing if field not in columns] or missing
            continue
        found = True
        for row, cells in table.rows():
            if row > header.last_row and cells != header.cells:
                values = {field: cells[index] if index < len(cells) else "" for field, index in columns.items()}
                yield Record(row, values, header.headings, unknown, any(cells[len(header.cells) :]))
    if not found:
        raise InputError("{name} has no column named {columns}.", name=name, columns=", ".join(missing))
