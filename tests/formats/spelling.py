"""Ways to write a table, for the reader to undo."""

import gzip
import io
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
