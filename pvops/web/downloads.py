"""CSV files for people to open in a spreadsheet, in which their text stays text."""

import csv
import io
from collections.abc import Iterable
from itertools import chain

from django.http import HttpResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header

from pvops.formats.tables.records import quote_formula
from pvops.formats.tables.table import spell

_MARK = "\N{BYTE ORDER MARK}"  # Without it, Excel misreads æ, ø and å.


def csv_line(cells: Iterable[object]) -> str:
    """Numbers have a decimal point and dates follow ISO 8601, in every language. None is an empty cell."""
    line = io.StringIO()
    spelled = (quote_formula(cell) if isinstance(cell, str) else spell(cell) for cell in cells)
    csv.writer(line, quoting=csv.QUOTE_ALL).writerow(spelled)
    return line.getvalue()


def csv_headers(name: str) -> dict[str, str]:
    disposition = content_disposition_header(True, name) or "attachment"
    return {"Content-Type": "text/csv; charset=utf-8", "Content-Disposition": disposition}


def csv_file(name: str, rows: Iterable[Iterable[object]]) -> HttpResponse:
    return HttpResponse(_MARK + "".join(map(csv_line, rows)), headers=csv_headers(name))


def csv_stream(name: str, lines: Iterable[str]) -> StreamingHttpResponse:
    """For a file too large to hold, from lines that `csv_line` made."""
    return StreamingHttpResponse(chain([_MARK], lines), headers=csv_headers(name))
