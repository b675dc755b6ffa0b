"""CSV and its relatives."""

import csv
import re
from collections.abc import Iterator
from typing import IO

from pvops.formats import limits
from pvops.formats.decoding import read_lines, unfenced
from pvops.formats.tables.table import HEAD_ROWS, Table
from pvops.text import InputError

_SEPARATORS = "\t;|,"  # the comma comes last, since it is also a decimal mark
_QUOTED = re.compile(r'"[^"]*"')
_WRAPPED = re.compile(r'"((?:[^"]|"")*)"[;,\s]*')


def delimited_table(stream: IO[bytes], name: str, sample: str) -> Table:
    opening = [line for line in sample.split("\n") if line.strip()][:HEAD_ROWS]
    # A spreadsheet that expects another separator saves each line as one quoted cell.
    inner = [_unwrap(line) for line in opening]
    wrapped = sum(a != b for a, b in zip(opening, inner, strict=True)) > len(opening) / 2 and bool(_separator(inner))
    separator = _separator(inner if wrapped else opening)
    aligned = not separator and all(re.search(r"\S +\S", line) for line in opening[-3:-1])
    gap = re.compile(" {2,}" if all("  " in line.strip() for line in opening[-3:-1]) else r" +(?!\d\d?:\d\d|[(\[])")

    def lines() -> Iterator[str]:
        for line in read_lines(stream, limits.LINE_CHARACTERS):
            if len(line) >= limits.LINE_CHARACTERS:
                raise InputError("{name} has a line too long to be a row of a table.", name=name)
            line = unfenced(line) if line.startswith("```") else line
            yield _unwrap(line) if wrapped else line

    def rows() -> Iterator[list[str]]:
        if aligned and '"' not in sample:
            yield from (gap.split(line.strip()) for line in lines())
            return
        reader = csv.reader(lines(), delimiter=separator or (" " if aligned else ";"), skipinitialspace=True)
        try:
            yield from reader
        except csv.Error:
            raise InputError(
                "{name} has a quotation mark that is never closed, before line {line}.", name=name, line=reader.line_num
            ) from None

    return Table(name, rows, separator=separator)


def _unwrap(line: str) -> str:
    return match[1].replace('""', '"') if (match := _WRAPPED.fullmatch(line)) else line


def _separator(lines: list[str]) -> str:
    bare = [_QUOTED.sub("", line) for line in lines if not line.lower().startswith(("sep=", "#"))]
    counts = {mark: sum(mark in line for line in bare) for mark in _SEPARATORS}
    most = max(counts.values())
    return next((mark for mark in _SEPARATORS if counts[mark] > 0.7 * most), "")
