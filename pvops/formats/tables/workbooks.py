"""Spreadsheets, and the HTML and XML that portals hand out under the name .xls."""

import re
from collections.abc import Iterator
from functools import partial
from html.parser import HTMLParser
from typing import IO
from zipfile import ZipFile

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from pvops.formats import limits, progress
from pvops.formats.tables.table import Table, spell
from pvops.text import InputError


def workbook_tables(stream: IO[bytes], name: str, archive: ZipFile | None = None) -> Iterator[Table]:
    if archive:
        _check_extent(archive, name)
    stream.seek(0)
    try:
        with CalamineWorkbook.from_filelike(stream) as workbook:
            for title in workbook.sheet_names:
                sheet = workbook.get_sheet_by_name(title)
                if sheet.height:
                    yield Table(name, partial(_sheet_rows, sheet), title)
    except CalamineError:
        raise InputError("{name} is not a workbook that can be opened: it is damaged or locked.", name=name) from None


def _sheet_rows(sheet: CalamineSheet) -> Iterator[list[str]]:
    for done, row in enumerate(sheet.iter_rows()):
        progress.tell(done, sheet.height)
        yield [spell(cell) for cell in row]


def _check_extent(archive: ZipFile, name: str) -> None:
    """A sheet is loaded as a full rectangle, so one value in a far corner of a tiny file would exhaust memory."""
    for path in archive.namelist():
        if "worksheets/" not in path:
            continue
        letters, height, tail = {b"A"}, 0, b""
        with archive.open(path) as part:
            while block := part.read(limits.MB):
                if filled := re.findall(rb"""\sr=["']([A-Z]{1,3})(\d{1,9})["'][^>/]*>""", tail + block):
                    columns, rows = zip(*filled, strict=True)
                    letters, height = letters | set(columns), max(height, *map(int, set(rows)))
                tail = block[-200:]
        width = max(sum((letter - 64) * 26**n for n, letter in enumerate(reversed(each))) for each in letters)
        if width * height > limits.SHEET_CELLS:
            raise InputError(
                "{name} has a sheet of more than {limit:,} cells. Save it as CSV.", name=name, limit=limits.SHEET_CELLS
            )


class _MarkupTables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[list[str]]] = []
        self.in_cell = False
        self.spanned = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "table":
            self.tables.append([])
        elif tag in ("tr", "row") and self.tables:
            self.tables[-1].append([])
            self.spanned, self.in_cell = 0, False
        elif tag in ("td", "th", "cell") and self.tables and self.tables[-1]:
            row = self.tables[-1][-1]
            sizes = {key: int(value) for key, value in attrs if value and re.fullmatch("[0-9]{1,3}", value)}
            row += [""] * max(self.spanned + 1, sizes.get("ss:index", 0) - len(row))
            self.spanned, self.in_cell = sizes.get("ss:mergeacross", max(sizes.get("colspan", 1) - 1, 0)), True

    def handle_endtag(self, tag: str) -> None:
        if tag.rpartition(":")[2] in ("td", "th", "cell", "table"):
            self.in_cell = False

    def handle_data(self, data: str) -> None:
        if self.in_cell and self.tables[-1]:
            self.tables[-1][-1][-1] += data


def markup_tables(text: str, name: str) -> Iterator[Table]:
    parser = _MarkupTables()
    parser.feed(text)
    for number, rows in enumerate(parser.tables, 1):
        yield Table(name, rows.__iter__, str(number))
