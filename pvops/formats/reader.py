"""A file's bytes to series."""

import gzip
import io
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np
import pandas as pd

from pvops.formats.decoding import decode
from pvops.formats.writing import column_name
from pvops.solar.series import Quantity, Series
from pvops.text import InputError, Text


@dataclass
class FileContents:
    series: list[Series]
    notes: list[Text]


def read_file(
    data: bytes | BinaryIO, name: str, *, timezone: str | None = None, quantity: Quantity | str | None = None
) -> FileContents:
    """The series in one of pvops's own tables."""
    raw = data if isinstance(data, bytes) else data.read()
    try:
        table = pd.read_csv(io.StringIO(decode(gzip.decompress(raw) if raw[:2] == b"\x1f\x8b" else raw)))
    except (ValueError, OSError, EOFError):
        raise InputError("{name} is not a table.", name=name) from None
    if "start" not in table or table.empty:
        raise InputError("{name} has no column named start, or no rows.", name=name)

    def checked(column: str, parsed: pd.Series) -> pd.Series:
        if (bad := parsed.isna() & (table[column].notna() | (column in ("start", "end")))).any():
            raise InputError("Row {row}, column {column} cannot be read.", row=int(bad.argmax()) + 2, column=column)
        return parsed

    def seconds(column: str) -> np.ndarray:
        parsed = checked(column, pd.to_datetime(table[column], format="ISO8601", utc=True, errors="coerce"))
        return parsed.dt.as_unit("s").astype("int64").to_numpy()

    start = seconds("start")
    end = seconds("end") if "end" in table else start + int(pd.Series(np.diff(np.unique(start))).mode().get(0, 3600))
    quantities = {column_name(each): each for each in Quantity}
    series = []
    for column in table.columns:
        head, _, component = column.partition(":")
        if head in quantities:
            values = checked(column, pd.to_numeric(table[column], errors="coerce")).to_numpy(float)
            found = Series(quantities[head], component or None, start, end, values)[np.isfinite(values)]
            series.append(found[np.argsort(found.start, kind="stable")])
    return FileContents([each for each in series if len(each)], [])
