"""One column's numbers, with the decimal mark and the units that its rows use."""

import re
from functools import cached_property

import numpy as np

from pvops.formats import words
from pvops.formats.headings import read_heading
from pvops.formats.layout import Layout
from pvops.formats.reading import Reading
from pvops.formats.tables import Cells, decimal_mark, fold, is_missing, parse_numbers
from pvops.formats.tables.numbers import is_number, two_way_mark
from pvops.formats.units import Unit, parse_unit, split_cell
from pvops.formats.words import Role
from pvops.solar.series import Bools, Floats, Ints
from pvops.text import InputError, Text

_NO_VALUE_CODES = (-999, -9999, -99999, 2147483647, -2147483648, 4294967295)


class Values:
    def __init__(self, layout: Layout, reading: Reading, index: int) -> None:
        self.layout, self.reading, self.index = layout, reading, index
        self.cells, self.units = layout.columns[index], self._unit_column()
        if any(split_cell(text)[1] for text in self.cells.texts[:50]):
            self.units = self.cells.map(lambda text: split_cell(text)[1])
            self.cells = self.cells.map(lambda text: split_cell(text)[0])
        sample = [text for text in self.cells.texts[:200] if not is_missing(text)]
        self.is_numeric = any(map(is_number, sample)) or (not sample and bool(layout.headings[index]))
        self.proven = reading.answers.get("decimal") or decimal_mark(self.cells.texts) or self._implied_mark()

    def _implied_mark(self) -> str | None:
        """Among watts or watt-hours such as 0 and 567, the mark in 1,500 separates thousands."""
        unit = read_heading(self.layout.headings[self.index]).unit
        if not unit or unit.name not in ("W", "Wh"):
            return None
        marks = list(filter(None, map(two_way_mark, self.cells.texts)))
        whole = sum(text.isdecimal() for text in self.cells.texts)
        telling = (whole or marks[:1] == [self.layout.table.separator]) and len(marks) + whole >= 5
        if len(set(marks)) != 1 or not telling:
            return None
        return "." if marks[0] == "," else ","

    def _unit_column(self) -> Cells | None:
        columns = self.layout.having(Role.UNIT)
        if self.index + 1 in columns:
            return self.layout.columns[self.index + 1]
        shared = len(columns) == 1 and " " not in fold(self.layout.headings[columns[0]]).removesuffix(" of measurement")
        return self.layout.columns[columns[0]] if shared else None

    @staticmethod
    def share_decimal_mark(columns: list["Values"]) -> None:
        """A column that proves no decimal mark has that of the others."""
        if len(marks := {column.proven for column in columns} - {None}) == 1:
            for column in columns:
                column.proven = next(iter(marks))

    @cached_property
    def _parsed(self) -> tuple[Floats, Bools]:
        values, bad = parse_numbers(self.cells.texts, self.proven)
        values[np.isin(values, _NO_VALUE_CODES)] = np.nan
        return values, bad | (np.abs(values) > 1e15)

    @cached_property
    def numbers(self) -> Floats:
        values = np.where(self._parsed[1], np.nan, self._parsed[0])[self.cells.codes]
        if quality := self.layout.first(Role.QUALITY):
            values[quality.where(lambda text: words.NO_VALUE.match(fold(text)))] = np.nan
        return values

    def unit(self, rows: Ints) -> Unit | None:
        """The first unit that these rows give for themselves."""
        if not self.units:
            return None
        return next(
            filter(None, (parse_unit(self.units.texts[code]) for code in np.unique(self.units.codes[rows]))), None
        )

    def converted(self, rows: Ints, unit: Unit, name: str, *, by_row: bool) -> Floats:
        """The values in the unit that series are held in. Unreadable cells are refused here, once they matter."""
        self._check_mark(unit, name)
        values, bad = self.numbers[rows], self._parsed[1][self.cells.codes[rows]]
        self._reject(rows[bad], self.cells, name, Text("is not a number"))
        if not (by_row and self.units):
            return _scaled(values, unit)
        result = np.full(len(rows), np.nan)
        for code in np.unique(self.units.codes[rows]):
            these = (self.units.codes[rows] == code) & np.isfinite(values)
            own = parse_unit(self.units.texts[code]) if self.units.texts[code] else unit
            if own and own.measure is unit.measure:
                result[these] = _scaled(values[these], own)
            else:
                self._reject(
                    rows[these], self.units, name, Text("is not a unit of the same kind as {unit}", unit=unit.name)
                )
        return result

    def _reject(self, rows: Ints, cells: Cells, name: str, fault: Text) -> None:
        if len(rows):
            raise InputError(
                "Row {row}, column “{column}”: “{value}” {fault}.",
                row=int(self.layout.numbers[rows[0]]),
                column=name,
                value=cells[rows[0]][:60],
                fault=fault,
            )

    @cached_property
    def _doubtful(self) -> str | None:
        """A number such as 1,234 that nothing else in the table explains."""
        return None if self.proven else next(filter(two_way_mark, self.cells.texts), None)

    def _check_mark(self, unit: Unit, name: str) -> None:
        if not (example := self._doubtful):
            return
        mark, separator = two_way_mark(example), self.layout.table.separator
        if mark == "." and separator in (",", ""):
            return
        whole = any(re.fullmatch(r"[1-9]\d\d?", text) for text in self.cells.texts)
        if unit.name in ("W", "Wh", "W/m²") or mark == separator or (whole and mark == "."):
            text = Text(
                "Is the mark in “{example}”, in column “{column}”, a decimal mark or a thousands separator? "
                "Say which decimal mark the file uses.",
                example=example,
                column=name,
            )
            self.reading.ask("decimal", text, (".", ","))


def _scaled(values: Floats, unit: Unit) -> Floats:
    # Dividing gives 0.069 for 69 Wh, where multiplying gives 0.06900000000000001.
    return (values - unit.zero) / (1 / unit.factor) if unit.factor < 1 else (values - unit.zero) * unit.factor
