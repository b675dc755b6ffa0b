"""When each row of a long table starts and ends."""

import re
from collections.abc import Callable, Mapping
from datetime import tzinfo

import numpy as np
import pandas as pd

from pvops.formats.tables import Cells, date_orders, parse_stamps
from pvops.formats.tables.dates import Precision, parse_duration
from pvops.formats.zones import from_wall, get_zone, to_wall
from pvops.solar.series import DAY, HOUR, Bools, Ints
from pvops.text import InputError, Text

Reject = Callable[[Bools, str, Callable[[int], Text]], None]


def with_dates(columns: Mapping[str, Cells]) -> dict[str, Cells]:
    """The columns, with a column of dates as the start, or put before a start and an end that are only clock times."""
    if "date" not in columns:
        return dict(columns)
    dated = {"start": columns["date"], **columns}
    for name in columns.keys() & {"start", "end"}:
        cells = columns[name]
        if (parse_stamps(cells.texts[:30]).precision == Precision.TIME_ONLY).any():
            if name == "end":
                cells = cells.map(lambda text: re.sub(r"^00?[:.]00([:.]00)?$", "24:00", text))
            # A row without its time must not pass for midnight.
            dated[name] = columns["date"].joined(cells, " ").map(lambda text: "" if text.endswith(" ") else text)
    return dated


def read_intervals(
    columns: Mapping[str, Cells],
    series: Ints,
    valid: Bools,
    timezone: str,
    reject: Reject,
    note: Callable[[Text], None],
) -> tuple[Ints, Ints]:
    """`series` numbers each row's series. `reject` takes rows out of `valid`."""
    zone = get_zone(timezone) if timezone else None
    start, later = _moments(columns["start"], "start", zone, reject, note)
    twice = np.flatnonzero((start != later) & valid)
    again = twice[pd.DataFrame({"series": series[twice], "start": start[twice]}).duplicated().to_numpy()]
    start[again] = later[again]  # The autumn's repeated hour comes in order.
    if "end" in columns:
        end, later = _moments(columns["end"], "end", zone, reject, note)
        end = np.where(end > start, end, later)
    else:
        if cells := columns.get("resolution"):
            steps = np.array([parse_duration(text) or 0 for text in cells.texts])[cells.codes]
            reject(steps == 0, "resolution", lambda _: Text("Give the resolution like PT15M, PT1H or P1D."))
        else:
            steps = _usual_steps(series, start, valid)
            reject(steps == 0, "start", lambda _: Text("How long this reading lasts is unclear. Add a column “end”."))
        end = start + steps
        if zone and (days := steps == DAY).any():  # A local day may have 23 or 25 hours.
            wall = to_wall(start[days], zone)
            end[days] = np.where(wall % DAY == 0, from_wall(wall + DAY, zone)[0], end[days])
    odd = (end <= start) | (end - start > 367 * DAY)
    reject(odd, "end", lambda _: Text("The end must be from a second to a year after the start."))
    return start, end


def _moments(
    cells: Cells, name: str, zone: tzinfo | None, reject: Reject, note: Callable[[Text], None]
) -> tuple[Ints, Ints]:
    """The first and the last moment that each cell can mean."""
    stamps, *others = date_orders(cells.texts).values()
    if others:
        raise InputError("Day and month could be either way round in this file. Write dates like 2025-12-31.")
    sound = np.isin(stamps.precision, (Precision.DAY, Precision.TIME)) & (stamps.wall >= DAY)
    reject(~sound[cells.codes], name, lambda row: Text("“{text}” is not a time.", text=cells[row][:80]))
    first = stamps.wall - np.nan_to_num(stamps.offset).astype(np.int64)
    last, skipped = first.copy(), np.zeros(len(first), bool)
    if (local := sound & np.isnan(stamps.offset)).any():
        zone = get_zone(stamps.zone) if stamps.zone else zone
        if zone is None:
            raise InputError("The times have no offset. Choose a time zone, such as Europe/Oslo.")
        note(Text("Times without an offset were read as {zone}.", zone=str(zone)))
        first[local], last[local], skipped[local] = from_wall(stamps.wall[local], zone)
    if name == "start":
        reject(skipped[cells.codes], name, lambda row: Text("The clock skipped “{text}”.", text=cells[row]))
    return first[cells.codes], last[cells.codes]


def _usual_steps(series: Ints, start: Ints, valid: Bools) -> Ints:
    """For each row, the most common step in its series, if that is one that meters use. Otherwise 0."""
    moments = np.sort((series[valid] << 34) + start[valid])
    steps, owners = np.diff(moments), moments[1:] >> 34
    steps[np.abs(steps - DAY) == HOUR] = DAY
    regular = (steps == DAY) | ((steps > 0) & (HOUR % np.maximum(steps, 1) == 0))
    pairs, counts = np.unique((owners[regular] << 34) + steps[regular], return_counts=True)
    usual = np.zeros(series.max() + 2, np.int64)
    for pair in pairs[np.lexsort((-pairs, counts))].tolist():  # The most common, and then the shortest, comes last.
        usual[pair >> 34] = pair & (2**34 - 1)
    if len(known := np.unique(usual[usual > 0])) == 1:  # A lone reading is like all the others.
        usual[usual == 0] = known[0]
    return usual[series]
