"""A table's columns of readings, each with what it means.

In a long table, where a label in each row says what the value is, a column gives one channel for each label.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from pvops.formats import words
from pvops.formats.headings import Heading, read_heading
from pvops.formats.layout import Layout
from pvops.formats.reading import Reading
from pvops.formats.tables import Cells, fold, is_missing
from pvops.formats.timeline import Timeline, Times
from pvops.formats.units import CURRENCIES, Measure, Unit, measures_of, parse_unit
from pvops.formats.values import Values
from pvops.formats.words import Role
from pvops.sdk.formats import Column, Kind
from pvops.solar.series import DAY, HOUR, Floats, Ints, Quantity
from pvops.text import Text

AT_GRID_METER = {Quantity.PRODUCTION: Quantity.EXPORT, Quantity.CONSUMPTION: Quantity.IMPORT}
ENERGY_CHOICES = [quantity.value for quantity in Quantity if quantity.is_energy]


@dataclass(eq=False)
class Channel:
    name: str
    heading: Heading
    source: Values
    timeline: Timeline
    device: str
    said: Column  # by the format's declaration, overridden by the caller's corrections
    corrected: bool
    quantity: Quantity | None = None
    component: str | None = None
    unit: Unit | None = None
    kind: Kind | None = None
    used: bool = False

    @property
    def raw(self) -> Floats:
        return self.source.numbers[self.timeline.rows]

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "quantity": self.quantity and self.quantity.value,
            "component": self.component,
            "unit": self.unit and self.unit.name,
            "kind": self.kind and self.kind.value,
            "skip": not self.used,
        }


def find_channels(times: Times) -> Iterator[tuple[str, list[Channel]]]:
    """The channels of each metering point or site. A table that names none has one, named ""."""
    layout, reading = times.layout, times.reading
    free = [
        n
        for n, role in enumerate(layout.roles)
        if n not in times.clock.columns and role in (None, Role.DAY, Role.DEVICE)
    ]
    sources = [Values(layout, reading, index) for index in free if layout.roles[index] is not Role.DEVICE]
    worded = [source.index for source in sources if not source.is_numeric]
    sources = [source for source in sources if source.is_numeric or read_heading(layout.headings[source.index]).unit]
    Values.share_decimal_mark(sources)
    blank = Cells(np.zeros(len(layout.numbers), np.int32), [""])
    site = _names(layout.first(Role.METER) or layout.first(Role.SITE) or blank)
    device = _names(layout.first(Role.DEVICE) or blank)
    label = _one_spelling(_labels(times, site.joined(device, "\n"), worded) or blank)
    for site_rows in _groups(site, np.arange(len(layout.numbers))):
        channels = []
        for device_rows in _groups(device, site_rows):
            for rows in _groups(label, device_rows):
                timeline = Timeline(times, rows)
                channels += [
                    _channel(each, timeline, label[rows[0]], device[rows[0]], len(device.texts) > 1) for each in sources
                ]
        yield site[site_rows[0]], channels


def _one_spelling(cells: Cells) -> Cells:
    first: dict[str, str] = {}
    return cells.map(lambda text: first.setdefault(fold(text), text))


def _names(cells: Cells) -> Cells:
    """A row that names no site or device belongs to the one above it, or to the only one."""
    cells = _one_spelling(cells.map(lambda text: "" if is_missing(text) else text))
    names = list(filter(None, cells.texts))
    return cells.map(lambda _: names[0]) if len(names) == 1 else cells.filled_down()


def _groups(cells: Cells, rows: Ints) -> list[Ints]:
    if len(cells.texts) == 1:
        return [rows]
    rows = rows[np.argsort(cells.codes[rows], kind="stable")]
    return np.split(rows, np.flatnonzero(np.diff(cells.codes[rows])) + 1)


def _labels(times: Times, owner: Cells, worded: list[int]) -> Cells | None:
    """The columns that say what each row's value is: known by name, by their words, or by telling rows apart."""
    layout = times.layout
    labels = None

    def repeats(*columns: Cells | None) -> int:
        keys = [times.start.first, *(column.codes for column in (owner, *columns) if column)]
        return int(pd.DataFrame(dict(enumerate(keys))).duplicated().sum())

    for index in [*layout.having(Role.LABEL), *worded]:
        column = layout.columns[index]
        if layout.roles[index] is not Role.LABEL:
            if len(column.texts) > 100 or not all(column.texts):
                continue
            meaningful = all(read_heading(text).quantity for text in column.texts) and not any(
                read_heading(heading).quantity for heading in layout.headings
            )
            if not meaningful and (
                len(column.texts) == 1 or repeats(labels) - repeats(labels, column) < len(column.codes) / 4
            ):
                continue
        labels = labels.joined(column, " ") if labels else column
    return labels


def _channel(source: Values, timeline: Timeline, label: str, device: str, name_device: bool) -> Channel:
    layout, reading = source.layout, source.reading
    title = layout.headings[source.index] or f"Column {source.index + 1}"
    name = f"{label}: {title}" if label else title
    heading = read_heading(re.sub(r" #\d+$", "", f"{label} {title}" if label else title))
    if label and read_heading(label).own:
        heading = read_heading(label)
    said = layout.declared(name)
    device = (device or layout.devices[source.index]).rpartition("/")[2].strip()
    name = f"{device}: {name}" if name_device else name
    if corrected := reading.corrections.get(name.lower()):
        given = {key: value for key, value in vars(corrected).items() if value is not None}
        said = replace(replace(said, skip=False) if corrected.quantity else said, **given)
    return Channel(name, heading, source, timeline, device, said, bool(corrected and corrected.quantity))


def explain(channels: list[Channel], layout: Layout, reading: Reading) -> None:
    """Settle each channel's quantity and unit, or ask."""
    for channel in channels:
        channel.unit = (
            parse_unit(channel.said.unit or "") or channel.heading.unit or channel.source.unit(channel.timeline.rows)
        )
        if not channel.said.skip:
            channel.quantity = channel.said.quantity or channel.heading.quantity
        if channel.quantity and channel.unit and not channel.corrected and not _fits(channel):
            channel.quantity = None
    if layout.format.quantity or any(channel.unit and channel.unit.measure is Measure.VOLTAGE for channel in channels):
        for channel in channels:
            if words.BARE_TEMPERATURE.match(channel.heading.words) and not channel.said.quantity:
                channel.quantity = None  # the inverter's own
    unnamed = [channel for channel in channels if _is_unnamed_energy(channel)]
    _name_energy(unnamed, channels, layout, reading)
    energies = [channel for channel in channels if channel.quantity and channel.quantity.is_metered]
    named = {channel.quantity for channel in energies}
    if reading.quantity and reading.quantity.is_energy and len(named) == 1:
        if named != {reading.quantity}:
            reading.note(Text("The energy was read as {quantity}, as asked.", quantity=reading.quantity.value))
        for channel in energies:
            channel.quantity = channel.quantity if channel.corrected else reading.quantity
    elif _is_grid_meter(layout) or (reading.quantity in AT_GRID_METER.values() and named <= set(AT_GRID_METER)):
        for channel in energies:
            if channel.quantity in AT_GRID_METER and not channel.corrected and not channel.heading.own:
                channel.quantity = AT_GRID_METER[channel.quantity]
                reading.note(Text("In a grid meter's file, production is what was sold, and use what was bought."))
    for channel in channels:
        if channel.quantity:
            channel.unit = _unit(channel, channel.quantity, layout, reading)


def _fits(channel: Channel) -> bool:
    assert channel.quantity and channel.unit
    per_energy = channel.quantity is Quantity.PRICE and channel.unit.measure in (Measure.ENERGY, Measure.OTHER)
    return per_energy or channel.unit.measure in measures_of(channel.quantity)


def _is_unnamed_energy(channel: Channel) -> bool:
    if channel.quantity or channel.said.skip or channel.heading.other or not np.isfinite(channel.raw).any():
        return False
    return channel.unit.measure in (Measure.ENERGY, Measure.POWER) if channel.unit else not channel.heading.rest


def _is_grid_meter(layout: Layout) -> bool:
    if layout.format.name:
        return layout.format.grid_meter
    return bool(layout.having(Role.METER) or words.GRID_METER.search(fold(" ".join(map(" ".join, layout.preamble)))))


def _name_energy(unnamed: list[Channel], channels: list[Channel], layout: Layout, reading: Reading) -> None:
    """Give a quantity to columns headed only "Energy", "Power" or "Value"."""
    channels = [channel for channel in channels if not (channel.quantity and channel.quantity.is_battery)]
    named = {channel.quantity for channel in channels if channel.quantity}
    plain = [channel for channel in unnamed if not channel.heading.rest]
    if not named and not plain:
        plain = unnamed or [each for each in channels if not each.said.skip and np.isfinite(each.raw).any()]
    inverter = named & {Quantity.DC_VOLTAGE, Quantity.DC_CURRENT, Quantity.PRODUCTION} or layout.having(Role.DEVICE)
    quantity = layout.format.quantity or (Quantity.PRODUCTION if inverter else None)
    if reading.quantity and reading.quantity not in named:
        quantity = reading.quantity if not named or reading.quantity.is_energy else quantity
    for channel in plain:
        if quantity and (channel in unnamed or (reading.quantity and len(plain) == 1)):
            channel.quantity = quantity
        elif channel in unnamed and not named and (hinted := _quantity_around(layout)):
            channel.quantity = hinted
            text = Text(
                "“{column}” was read as {quantity}, going by the file's name or title.",
                column=channel.name,
                quantity=hinted.value,
            )
            reading.note(text)
        elif channel in unnamed and not _is_grid_meter(layout) and _follows_sun(channel):
            channel.quantity = Quantity.PRODUCTION
            reading.note(
                Text("“{column}” follows the sun, and was read as production, not export.", column=channel.name)
            )
        elif channel in unnamed and not any(each.is_energy for each in named) and (channel.unit or not named):
            text = Text(
                "Is “{column}” production, export, import or consumption? The file does not say which quantity.",
                column=channel.name,
            )
            reading.ask("quantity", text, ENERGY_CHOICES, channel.name)


def _quantity_around(layout: Layout) -> Quantity | None:
    titles = [cells[0] for cells in layout.preamble if not any(cells[1:])]
    for text in (layout.table.sheet, *titles, PurePath(layout.table.file).stem):
        folded = re.sub(
            r"\b(data |csv |excel )?e[xk]s?port\w*|\boutput|\bimport\b", "", fold(text)
        )  # said of any download
        found = [quantity for quantity, pattern in words.ENERGIES.items() if pattern.search(folded)]
        if len(found) == 1:
            return found[0]
    return None


def _follows_sun(channel: Channel) -> bool:
    hours, values = channel.timeline.wall % DAY // HOUR, np.nan_to_num(channel.raw).clip(0)
    if channel.timeline.daily or not channel.unit or not ((hours < 3).any() and ((hours >= 10) & (hours < 15)).any()):
        return False
    if channel.heading.rest and "_" in channel.name:  # one of pvops's own names, misspelt
        return False
    return bool(values[(hours < 3) | (hours >= 23)].sum() < 0.002 * values.sum())


def _unit(channel: Channel, quantity: Quantity, layout: Layout, reading: Reading) -> Unit | None:
    unit = channel.unit
    if quantity is Quantity.PRICE:
        return _price_unit(unit, layout, reading)
    if unit and channel.said.kind and not channel.said.unit and quantity.is_energy:
        # A correction from energy to power, or back, keeps the prefix.
        return parse_unit(unit.name.removesuffix("h") + ("" if channel.said.kind is Kind.POWER else "h"))
    if unit:
        return unit if unit.measure in measures_of(quantity) else None
    if not quantity.is_energy:
        given = (parse_unit(cell) for cells in layout.preamble for cell in cells)
        return next((u for u in given if u and u.measure in measures_of(quantity)), parse_unit(quantity.unit))
    power = words.POWER.search(channel.heading.words) and not words.ENERGY.search(channel.heading.words)
    stated = [cell for cells in layout.preamble for cell in re.findall(r"(?i)\b[km]?wh?\b(?!/)", " ".join(cells))]
    for names in {name.lower() for name in stated}, layout.format.units:
        units = [
            u for name in names if (u := parse_unit(name)) and u.measure is (Measure.POWER if power else Measure.ENERGY)
        ]
        if len(units) == 1:
            reading.note(
                Text("“{column}” gives no unit, and was read as {unit}.", column=channel.name, unit=units[0].name)
            )
            return units[0]
    return None


def _price_unit(unit: Unit | None, layout: Layout, reading: Reading) -> Unit | None:
    """Its currency is None if neither the file nor the caller names one."""
    if unit and unit.measure is Measure.ENERGY:
        unit = parse_unit(f"/{unit.name}")
    if not unit or unit.measure is not Measure.PRICE:
        unit = next(filter(None, map(parse_unit, layout.format.units)), None)
    if not unit or unit.measure is not Measure.PRICE:
        return None
    return replace(unit, currency=unit.currency or reading.answers.get("currency") or _stated_currency(unit, layout))


def _stated_currency(unit: Unit, layout: Layout) -> str | None:
    column = layout.first(Role.CURRENCY)
    texts = column.texts if column else [*map(" ".join, layout.preamble), *layout.headings, layout.table.file]
    said = fold(" ".join(texts)).split()
    found = {code for code in CURRENCIES if code.lower() in said}
    if not found and (area := words.AREA.search(" ".join(layout.headings).lower())):
        currency = {"no": "NOK", "se": "SEK", "dk": "DKK", "fi": "EUR"}[area[0][:2]]
        # Kroner and øre are the area's own. Cents are quoted in every area.
        if unit.name.startswith(("c",) if currency == "EUR" else ("kr", "øre", "öre", "ore")):
            return currency
    return found.pop() if len(found) == 1 else None
