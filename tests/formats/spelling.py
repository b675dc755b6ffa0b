"""Ways to write a table, for the reader to undo."""

import gzip
import io
import struct
import zipfile
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd

from pvops.formats import read_file

OSLO = "Europe/Oslo"
HOURS = pd.date_range("2025-06-13", periods=72, freq="h")
_DAYLIGHT = np.sin((HOURS.hour.to_numpy() - 5) / 16 * np.pi).clip(0) * (HOURS.hour.to_numpy() > 5)
SUN = (_DAYLIGHT * np.random.default_rng(1).uniform(3, 5, 72)).round(1)
LOAD = np.random.default_rng(2).uniform(0.3, 2, 72).round(2)
TODAY = SUN.reshape(3, 24).cumsum(axis=1).ravel().round(1)
LIFETIME = (SUN.cumsum() + 5000).round(1)


def hourly(headings, row, footer=""):
    """Three days of rows, from a template with the start `t`, the `end` and the values above."""
    lines = [
        row.format(t=t, end=t + pd.Timedelta("1h"), sun=sun, watts=round(sun * 1000), load=load, today=today, life=life)
        for t, sun, load, today, life in zip(HOURS, SUN, LOAD, TODAY, LIFETIME, strict=True)
    ]
    return "\n".join([headings, *lines, footer])


def read(data, name="file.csv", **options):
    return read_file(data.encode() if isinstance(data, str) else data, name, **{"timezone": OSLO} | options)


def totals(contents):
    return {f"{each.quantity} {each.component or ''}".strip(): each.values.sum() for each in contents.series}


def utc(text):
    return int(pd.Timestamp(text, tz="UTC").timestamp())


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


def workbook(sheets):
    """An xlsx file. A sheet is a list of rows, or the XML of its rows."""

    def cell(value, place):
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>' if value else ""
        return f'<c r="{place}"><v>{value}</v></c>'

    def rows(table):
        return "".join(
            f'<row r="{n}">{"".join(cell(value, f"{chr(65 + c)}{n}") for c, value in enumerate(row))}</row>'
            for n, row in enumerate(table, 1)
        )

    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    listed = "".join(f'<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>' for n, name in enumerate(sheets, 1))
    links = "".join(
        f'<Relationship Id="r{n}" Type="{office}/worksheet" Target="worksheets/s{n}.xml"/>'
        for n in range(1, len(sheets) + 1)
    )
    files = {
        "_rels/.rels": f'<Relationships><Relationship Id="r" Type="{office}/officeDocument" '
        'Target="xl/workbook.xml"/></Relationships>',
        "xl/workbook.xml": f'<workbook xmlns:r="{office}"><sheets>{listed}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
    }
    for n, table in enumerate(sheets.values(), 1):
        body = table if isinstance(table, str) else rows(table)
        files[f"xl/worksheets/s{n}.xml"] = f"<worksheet><sheetData>{body}</sheetData></worksheet>"
    return zipped(files)


CONTAINERS = {"plain": bytes, "gzip": gzip.compress, "zip": lambda data: zipped({"export/data.csv": data})}


def binary_workbook(rows):
    """An Excel 97 file of one small sheet. Numbers in the first column are formatted as dates with times."""

    def record(kind, layout, *values):
        body = struct.pack("<" + layout, *values)
        return struct.pack("<HH", kind, len(body)) + body

    def part(kind, records):
        return record(0x809, "HH12x", 0x600, kind) + b"".join(records) + record(0x0A, "")

    def cell(row, column, value):
        if isinstance(value, str):
            return record(0x204, f"HHHHB{2 * len(value)}s", row, column, 0, len(value), 1, value.encode("utf-16-le"))
        return record(0x203, "HHHd", row, column, column == 0, value)

    def book(sheet_at):
        styles = [record(0xE0, "HH16x", 0, number_format) for number_format in (0, 22)]
        return part(0x05, [record(0x42, "H", 1200), *styles, record(0x85, "IHBB1s", sheet_at, 0, 1, 0, b"S")])

    def entry(name, kind, child, sector, size):
        title = (name + "\0").encode("utf-16-le")
        return struct.pack("<64sHBBiii36xiQ", title, len(title), kind, 1, -1, -1, child, sector, size)

    sheet = part(0x10, (cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row)))
    stream = (book(len(book(0))) + sheet).ljust(4096, b"\0")
    # The container's sectors: 0 chains them, 1 is the directory, and 2 to 9 hold the stream.
    head = struct.pack(
        "<8s16x5H6x10i", bytes.fromhex("d0cf11e0a1b11ae1"), 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    chains = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, len(stream))
    return head.ljust(512, b"\xff") + chains.ljust(512, b"\xff") + directory.ljust(512, b"\0") + stream
