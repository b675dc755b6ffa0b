"""Series that systems share, kept a year to a row."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from pvops.readings.domain import codec
from pvops.readings.services import chunks
from pvops.readings.services.store import YEAR_2200
from pvops.solar.series import Quantity, Series
from pvops.text import InputError


def merge(rows: Any, name: str, series: Series, **fields: Any) -> bool:
    """Lay the series over what the related manager holds, and say whether that changed. The caller holds the lock."""
    _check(series)
    series, changed = replace(series, values=codec.rounded(series.values)), False
    years = series.start.astype("datetime64[s]").astype("datetime64[Y]").astype(int) + 1970
    for year in np.unique(years).tolist():
        row = rows.filter(name=name, year=year, **fields).first()
        old = chunks.join(series.quantity, None, [row.data] if row else [])
        data = codec.encode(old.overlaid(series[years == year]))
        if row is None or bytes(row.data) != data:
            rows.update_or_create(name=name, year=year, **fields, defaults={"data": data})
            changed = True
    return changed


def read(rows: Any, first: float = 0, last: float = YEAR_2200, quantity: Quantity | None = None) -> dict[str, Series]:
    """By name, the intervals that start from `first` and before `last`. Without `quantity`, the name is that."""
    low, high = (datetime.fromtimestamp(min(max(moment, 0), YEAR_2200), UTC).year for moment in (first, last))
    found = defaultdict(list)
    for name, _, data in sorted(rows.filter(year__range=(low, high)).values_list("name", "year", "data")):
        found[name].append(data)
    joined = {name: chunks.join(quantity or Quantity(name), None, data) for name, data in found.items()}
    return {name: part for name, series in joined.items() if len(part := series.between(first, last))}


def seconds(moment: datetime | float | None, default: float) -> float:
    return default if moment is None else moment.timestamp() if isinstance(moment, datetime) else moment


def filled(series: Iterable[Series]) -> list[Series]:
    return [one for one in series if len(one)]


def _check(series: Series) -> None:
    start, end = series.start, series.end
    in_order = (start < end).all() and (end[:-1] <= start[1:]).all() and start[0] >= 0 and end[-1] <= YEAR_2200
    if not (in_order and (np.abs(series.values) <= codec.LARGEST).all()):
        raise InputError("The values of {name} overlap in time or are out of range.", name=series.quantity.value)
