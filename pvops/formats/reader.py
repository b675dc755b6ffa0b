"""A file's bytes to series. This is the one reader: pvops's own tables are just those that leave nothing open."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import IO, Any

import numpy as np

from pvops.formats.channels import Channel, explain, find_channels
from pvops.formats.choosing import choose_series
from pvops.formats.clock import read_clock
from pvops.formats.contents import CHOICES, FileContents, parse_mapping
from pvops.formats.conversion import finest
from pvops.formats.grids import find_grid
from pvops.formats.layout import Layout, find_layout
from pvops.formats.reading import Reading, refusal
from pvops.formats.tables import Table, open_tables
from pvops.formats.tables.numbers import is_number
from pvops.formats.tables.opening import NoTable
from pvops.formats.timeline import Times
from pvops.formats.zones import get_zone
from pvops.sdk.formats import Format
from pvops.sdk.host.plugins import load_plugins
from pvops.solar.series import Quantity, Series
from pvops.text import InputError, Text

_Part = tuple[str, Series]  # with the name of the sheet or file that it came from


def read_file(
    data: bytes | IO[bytes],
    name: str,
    *,
    timezone: str | None = None,
    quantity: Quantity | str | None = None,
    mapping: Mapping[str, Any] | None = None,
    inverters: Sequence[str] | None = None,
    ask: bool = False,
    formats: Sequence[Format] | None = None,
) -> FileContents:
    """The series in a file of readings, weather or prices, or an InputError that names the row and column.

    `timezone` is for times that give no offset and name no zone. `quantity` is for a file with one kind of energy.
    `mapping` holds corrections and answers, as docs/files.md lists them. `inverters` are the system's, to which the
    file's are matched. With `ask`, open questions are returned instead of raised.
    """
    if quantity and quantity not in CHOICES["quantity"]:
        raise InputError("{key} must be one of: {choices}.", key="quantity", choices=" ".join(CHOICES["quantity"]))
    if formats is None:
        formats = [format for _, format in load_plugins().added("pvops_formats")]
    zone, named = get_zone(timezone) if timezone else None, Quantity(quantity) if quantity else None
    reading = Reading(zone, named, inverters, *parse_mapping(mapping), formats)
    contents = reading.contents
    parts = _read_tables(data, name, reading)
    meters = {meter: _merged(found, reading) for meter, found in parts.items()}
    contents.meters = {meter: series for meter, series in meters.items() if meter}
    contents.series = _one_meter(meters, reading)
    if contents.questions:
        if not ask:
            raise refusal(contents.questions[0].text)
        contents.series, contents.meters = [], {}
    elif not any(meters.values()):
        raise InputError("{name} has no readings: the values are missing, or a counter was read only once.", name=name)
    return contents


def _read_tables(data: bytes | IO[bytes], name: str, reading: Reading) -> dict[str, list[_Part]]:
    parts: dict[str, list[_Part]] = defaultdict(list)
    passed: list[tuple[Table, NoTable]] = []
    unknown: list[Channel] = []
    for table in open_tables(data, name):
        try:
            for meter, series in _read_table(table, reading, unknown).items():
                parts[meter] += [(table.sheet or PurePath(table.file).stem, each) for each in series]
        except NoTable as error:
            passed.append((table, error))
        except InputError as error:
            if table.file == name and not (table.sheet and (parts or passed)):
                raise
            raise InputError(
                "In {part}: {fault}", part=f"{table.file} {table.sheet}".strip(), fault=error.text
            ) from None
    if not any(parts.values()) and not reading.contents.questions:
        if unknown:
            names = ", ".join(dict.fromkeys(channel.name for channel in unknown[:12]))
            text = Text(
                "No column holds a quantity that pvops knows. Say which one does, if any: {columns}.", columns=names
            )
            reading.ask("quantity", text, CHOICES["quantity"], unknown[0].name)
        elif not parts:
            raise passed[0][1] if passed else NoTable("{name} holds no table.", name=name)
    for table, _ in passed:
        part = table.sheet or table.file
        reading.note(Text("“{part}” holds no readings, and was passed over.", part=part))
    return parts


def _read_table(table: Table, reading: Reading, unknown: list[Channel]) -> dict[str, list[Series]]:
    layout = find_grid(table, reading.formats) or find_layout(table, reading.formats)
    if layout.format.name:
        reading.contents.understood["format"] = layout.format.name
    if layout.format.note:
        reading.note(Text("{note}", note=layout.format.note))
    _check_rows(layout)
    times = Times(read_clock(layout, reading), layout, reading)
    found, columns = {}, {column["name"]: column for column in reading.contents.columns}
    for meter, channels in find_channels(times):
        if not channels:
            raise NoTable("{name} has no column of numbers beside its times.", name=table.file)
        explain(channels, layout, reading)
        found[meter] = choose_series(channels, reading)
        columns |= {c.name: c.to_json() for c in channels if c.used or c.name not in columns}
        unread = [channel for channel in channels if not channel.used and np.isfinite(channel.raw).any()]
        if not any(channel.quantity for channel in channels):
            unknown += unread
        if unused := [*(channel.name for channel in unread), *layout.passed_over]:
            names = ", ".join(unused[:8]) + (", …" if len(unused) > 8 else "")
            reading.note(Text("Columns that were not used: {columns}.", columns=names))
    reading.contents.columns = list(columns.values())
    return found


def _check_rows(layout: Layout) -> None:
    """Refuse rows whose cells have slid, or which a stray quotation mark has run together."""
    separator = layout.table.separator
    if not separator or layout.is_grid:
        return
    width = max((index + 1 for index, heading in enumerate(layout.headings) if heading), default=0)
    bad = np.zeros(len(layout.numbers), bool)
    for column in layout.columns[width:]:
        bad |= column.where(is_number)
    for column in layout.columns:
        if "\n" in "".join(column.texts):
            bad |= column.where(lambda text: re.search(rf"\n.*\d.*{re.escape(separator)}", text))
    if bad.any():
        raise InputError(
            "Row {row} does not fit the headings. Look for a stray quotation mark, or a “{separator}” inside a value.",
            row=int(layout.numbers[bad][0]),
            separator=separator,
        )


def _merged(parts: list[_Part], reading: Reading) -> list[Series]:
    """One series for each thing, from all the sheets and files."""
    groups: dict[object, list[_Part]] = defaultdict(list)
    for source, series in parts:
        groups[series.quantity, series.component, series.currency].append((source, series))
    merged = []
    for group in groups.values():
        if len(group) == 1:
            merged.append(group[0][1])
        elif _side_by_side(group):
            reading.note(Text("Several sheets or files cover the same times, so each was read as an inverter."))
            merged += [replace(series, component=source.replace("/", "-")) for source, series in group]
        else:
            start, end, values = (
                np.concatenate([getattr(s, key) for _, s in group]) for key in ("start", "end", "values")
            )
            joined = replace(group[0][1], start=start, end=end, values=values)[np.lexsort((end, start))]
            latest = np.append((np.diff(joined.start) != 0) | (np.diff(joined.end) != 0), True)
            if not latest.all():
                reading.note(Text("Where sheets or files overlap, the later one counts."))
            merged.append(finest(joined[latest], reading))
    return merged


def _side_by_side(group: list[_Part]) -> bool:
    (_, a), (_, b) = group[:2]
    if a.quantity is not Quantity.PRODUCTION or a.component or len({source for source, _ in group}) < len(group):
        return False
    _, in_a, in_b = np.intersect1d(a.start, b.start, return_indices=True)
    same_times = np.count_nonzero(a.end[in_a] == b.end[in_b]) > 0.8 * max(len(a), len(b))
    return bool(same_times and np.count_nonzero(a.values[in_a] != b.values[in_b]) > 0.5 * np.count_nonzero(a.values))


def _one_meter(meters: dict[str, list[Series]], reading: Reading) -> list[Series]:
    if reading.answers.get("meter") in meters:
        return meters[reading.answers["meter"]]
    series = [each for found in meters.values() for each in found]
    # Some countries give import and export a metering point each.
    if len({(each.quantity, each.component, each.currency) for each in series}) < len(series):
        text = Text("The file covers {count} metering points or sites. Which is this system's?", count=len(meters))
        reading.ask("meter", text, list(meters)[:1000])
    return series
