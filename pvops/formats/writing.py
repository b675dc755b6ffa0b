"""Series as pvops's own table."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pvops.formats.tables.records import quote_formula
from pvops.formats.zones import zone_name
from pvops.solar.series import Ints, Quantity, Series

_SUFFIXES = {"kWh": "_kwh", "V": "_v", "A": "_a", "cm": "_cm", "mm": "_mm", "%": "_pct"}


def column_name(quantity: Quantity, component: str | None = None, currency: str | None = None) -> str:
    suffix = f"_{currency.lower()}_per_kwh" if currency else _SUFFIXES.get(quantity.unit, "")
    return f"{quantity}{suffix}" + (f":{component}" if component else "")


def write_table(series: Iterable[Series], timezone: str) -> bytes:
    """A CSV file that reads back to the same series. Intervals of different lengths get rows of their own."""
    columns = {
        column_name(each.quantity, each.component, each.currency): pd.Series(each.values, [each.start, each.end])
        for each in series
        if len(each)
    }
    if not columns:
        return b"start,end\n"
    table = pd.concat(columns, axis="columns").rename(columns=quote_formula).sort_index()
    for level, name in enumerate(("start", "end")):
        table.insert(level, name, _stamps(table.index.get_level_values(level).to_numpy(), zone_name(timezone)))
    return table.to_csv(index=False, lineterminator="\n").encode()


def _stamps(seconds: Ints, timezone: str) -> np.ndarray:
    local = pd.to_datetime(seconds, unit="s", utc=True).tz_convert(timezone).tz_localize(None).as_unit("s").to_numpy()
    offsets, which = np.unique((local.astype(np.int64) - seconds) // 60, return_inverse=True)
    spelled = np.array([f"{'-' if m < 0 else '+'}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in offsets])
    return np.datetime_as_string((seconds + offsets[which] * 60).astype("M8[s]")) + spelled[which]
