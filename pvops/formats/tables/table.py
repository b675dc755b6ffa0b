"""A table as rows or columns of text."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import islice
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pvops.formats import limits
from pvops.solar.series import Bools, Ints
from pvops.text import InputError

HEAD_ROWS = 200
_CHUNK_CELLS = 500_000
_CHUNK_ROWS = 50_000
_SPACE = " \t\r\n\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff\x1a\x00"
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ß": "ss"})

Row = tuple[int, list[str]]  # its number, as a spreadsheet shows it, and its cells


def fold(text: str) -> str:
    """Text for comparing: lower-case words without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text).lower().translate(_LETTERS)
    return " ".join(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", letters)))


def clean(cell: str) -> str:
    cell = cell.strip(_SPACE)
    if cell[:2] == '="' and cell.endswith('"'):  # how exports keep a spreadsheet from rounding long ids
        return cell[2:-1]
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell)


def spell(value: object) -> str:
    """A workbook's or a document's typed value as text that can be read only one way."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, datetime):  # a workbook holds times as fractions of a day
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return "" if value is None else str(value)


@dataclass(frozen=True, eq=False)
class Cells:
    """A column, with each distinct text held once, so that it is small and is parsed once."""

    codes: NDArray[np.int32]
    texts: list[str]

    @classmethod
    def of(cls, cells: Sequence[str] | NDArray[np.object_]) -> Self:
        codes, texts = pd.factorize(np.asarray(cells, dtype=object))
        return cls(codes.astype(np.int32), texts.tolist())

    def __getitem__(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def take(self, rows: Bools | Ints) -> "Cells":
        codes, used = pd.factorize(self.codes[rows])
        return Cells(codes.astype(np.int32), [self.texts[code] for code in used.tolist()])

    def map(self, change: Callable[[str], str]) -> "Cells":
        if (texts := list(map(change, self.texts))) == self.texts and len(set(texts)) == len(texts):
            return self
        changed = Cells.of(texts)
        return Cells(changed.codes[self.codes], changed.texts)

    def where(self, test: Callable[[str], object]) -> Bools:
        return np.array([bool(test(text)) for text in self.texts], dtype=bool)[self.codes]

    def filled_down(self) -> "Cells":
        """Empty cells as the one above, as a merged cell is meant."""
        return self.take(np.maximum.accumulate(np.where(self.where(bool), np.arange(len(self.codes)), 0)))

    def joined(self, other: "Cells", separator: str) -> "Cells":
        size = len(other.texts)
        codes, pairs = pd.factorize(self.codes.astype(np.int64) * size + other.codes)
        texts = [self.texts[pair // size] + separator + other.texts[pair % size] for pair in pairs.tolist()]
        return Cells(codes.astype(np.int32), texts)


@dataclass(frozen=True)
class Table:
    """One CSV file, sheet or list of objects. It can be read, more than once, until the next table is asked for."""

    file: str
    source: Callable[[], Iterable[Sequence[str]]]
    sheet: str = ""
    separator: str = ""

    def rows(self) -> Iterator[Row]:
        """Every row that is not blank, streamed, with its cells trimmed."""
        for number, row in enumerate(self.source(), 1):
            self._check_size(number, len(row))
            if any(cells := [clean(cell) for cell in row]):
                yield number, cells

    @cached_property
    def head(self) -> list[Row]:
        return list(islice(self.rows(), HEAD_ROWS))

    def columns(self, after: int) -> list[Cells]:
        """The rows that follow row number `after`, blank ones too, as columns."""
        chunks: list[list[Cells]] = []
        count, distinct, width = 0, 0, max((len(cells) for _, cells in self.head), default=1)
        for cells, lengths in _chunks(islice(self.source(), after, None)):
            count, width = count + len(lengths), max(width, int(lengths.max()))
            self._check_size(count, width)
            chunks.append([Cells.of(column) for column in _rectangle(cells, lengths).T])
            distinct += sum(len(column.texts) for column in chunks[-1])
            if distinct > limits.DISTINCT_CELLS:
                raise InputError("{name} holds too many values. Split it into several files.", name=self.file)
        return [_concatenate(chunks, index).map(clean) for index in range(width)] if chunks else []

    def _check_size(self, rows: int, columns: int) -> None:
        if rows > limits.ROWS or columns > limits.COLUMNS or rows * columns > limits.CELLS:
            raise InputError(
                "{name} is too large: a table can have {rows:,} rows, {columns:,} columns and {cells:,} cells. "
                "Split it into several files.",
                name=self.file,
                rows=limits.ROWS,
                columns=limits.COLUMNS,
                cells=limits.CELLS,
            )


def _chunks(rows: Iterable[Sequence[str]]) -> Iterator[tuple[list[str], Ints]]:
    """Some rows' cells in one flat list, which the garbage collector need not walk, and the rows' lengths."""
    cells, lengths = list[str](), list[int]()
    for row in rows:
        cells += row
        lengths.append(len(row))
        if len(cells) > _CHUNK_CELLS or len(lengths) >= _CHUNK_ROWS:
            yield cells, np.array(lengths)
            cells, lengths = [], []
    if lengths:
        yield cells, np.array(lengths)


def _rectangle(cells: list[str], lengths: Ints) -> NDArray[np.object_]:
    grid = np.full((len(lengths), max(lengths.max(), 1)), "", dtype=object)
    grid[np.arange(grid.shape[1]) < lengths[:, None]] = np.array(cells, dtype=object)
    return grid


def _concatenate(chunks: list[list[Cells]], index: int) -> Cells:
    codes, texts = [], list[str]()
    for chunk in chunks:
        part = chunk[index] if index < len(chunk) else Cells(np.zeros_like(chunk[0].codes), [""])
        codes.append(part.codes + len(texts))
        texts += part.texts
    return Cells(np.concatenate(codes), texts)
