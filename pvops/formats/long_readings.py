"""Readings of many systems in one table, a row for each system and interval. Whole columns are read at a time."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import IO

import numpy as np
import pandas as pd

from pvops.formats import limits, words
from pvops.formats.elhub_xml import elhub_table
from pvops.formats.entries import KEYS, Problem, is_total, key_text, unused_note, with_keys
from pvops.formats.long_times import read_intervals, with_dates
from pvops.formats.tables import Cells, Table, decimal_mark, fold, open_tables, parse_numbers
from pvops.formats.tables.numbers import two_way_mark
from pvops.formats.tables.records import Header, find_header, unquote_formula
from pvops.formats.units import split_cell, split_unit
from pvops.solar.series import Bools, Floats, Ints, Quantity, Series
from pvops.text import InputError, Text

# Only pvops's own word means gross production. At a grid meter, "Produksjon" is what leaves the property.
_QUANTITIES = {fold(each): each for each in Quantity if each is not Quantity.PRICE} | {
    word: quantity
    for quantity, names in (
        (Quantity.EXPORT, "in|e18|eksport|innmating|inmatning|produksjon|produktion|tuotanto|einspeisung"),
        (Quantity.IMPORT, "out|e17|uttak|uttag|forbruk|forbrug|forbrukning|kulutus|bezug|verbrauch"),
    )
    for word in names.split("|")
}
_OWN_COLUMNS = [word for word, each in _QUANTITIES.items() if (each.is_energy or each.is_battery) and len(word) > 3]
_KWH = {"wh": 0.001, "kwh": 1.0, "mwh": 1000.0}
_NAMES = {
    "start": "from|time|timestamp|start time|fra|frå|fra dato|starttid|tidspunkt|från|alkuaika|von|beginn"
    "|tid|klokkeslett|kl|uhrzeit",
    "date": "dato|datum|day|dag|päivämäärä",
    "end": "to|end time|til|til dato|sluttid|till|loppuaika|bis|ende",
    "resolution": "oppløsning|upplösning|resoluutio|auflösung",
    "quantity": "direction|retning|riktning|målenavn|målenamn|suunta|richtung",
    "component": "",
    "quality": "kvalitet|laatu|qualität|status",
    "unit": "enhet|eining|enhed|måleenhed|yksikkö|yksikkötyyppi|einheit",
    "value": "kwh|volume|energy|verdi|volum|mengde|mængde|värde|määrä|wert|menge",
}
_FIELDS = with_keys(_NAMES) | {word: [f"{word} {unit}" for unit in _KWH] for word in _OWN_COLUMNS}
_FIELDS[fold(Quantity.BATTERY_SOC)] = ["battery soc pct", "soc"]
_FIELDS["value"] += [f"{word} {unit}" for word in ("value", *_FIELDS["value"]) for unit in _KWH]
_LARGEST = 1e9

Key = tuple[str, ...]  # the cells of KEYS


@dataclass
class FleetReadings:
    series: dict[int, list[Series]] = field(default_factory=dict)  # by what `identify` gave
    rows: int = 0
    rejected: int = 0
    problems: list[Problem] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)


# Gives the number of the system that a key names, or raises InputError. The other arguments are as in `Series`.
Identify = Callable[[Key, Quantity, str | None], tuple[int, str | None]]


def read_long(
    stream: IO[bytes], name: str, identify: Identify, *, timezone: str, quantity: Quantity | None, latest: float
) -> FleetReadings:
    """The valid readings, and what is wrong with the other rows. None may start after `latest`."""
    found = FleetReadings()
    for table in _tables(stream, name):
        header = find_header(table, _FIELDS)
        named = header.places.keys()
        if not (named & KEYS and named & {"start", "date"} and named & {"value", *_OWN_COLUMNS}):
            continue
        if columns := table.columns(header.last_row):
            sheet = _Sheet(found, header, columns)
            if found.rows > limits.ROWS:
                raise InputError("{name} has more than {limit:,} rows. Split it.", name=name, limit=limits.ROWS)
            sheet.read(identify, timezone, quantity, latest)
    if not found.rows:
        raise InputError(
            "{name} holds no readings. It needs the columns metering_point_id (or reference), start, "
            "and value or export_kwh, and at least one row.",
            name=name,
        )
    found.problems.sort(key=lambda problem: problem.row)
    return found


def _tables(stream: IO[bytes], name: str) -> Iterator[Table]:
    return iter([table]) if (table := elhub_table(stream, name)) else open_tables(stream, name)


class _Sheet:
    """One table's columns, and which of its rows still stand."""

    def __init__(self, found: FleetReadings, header: Header, columns: list[Cells]) -> None:
        self.found, self.first_row = found, header.last_row + 1
        self.headings = {"start": header.headings.get("date", ""), **header.headings}
        self.columns = {name: columns[index] for name, index in header.places.items()}
        self.size = len(columns[0].codes)
        when = "start" if "start" in self.columns else "date"
        self.valid: Bools = np.any([column.where(bool) for column in columns], axis=0)
        self.valid &= ~self[when].where(lambda text: text == header.cells[header.places[when]])
        self.valid &= ~(columns[0].where(is_total) & self[when].where(lambda text: not text or is_total(text)))
        self.columns = with_dates(self.columns)
        for note in unused_note(header.unknown):
            self.note(note)
        found.rows += int(self.valid.sum())
        for extra in columns[len(header.cells) :]:
            stray = Text("The row has more cells than there are headings. Look for a stray separator.")
            self.reject(extra.where(bool), "", lambda _, stray=stray: stray)  # type: ignore[misc]

    def __getitem__(self, name: str) -> Cells:
        return self.columns.get(name) or Cells(np.zeros(self.size, np.int32), [""])

    def reject(self, bad: Bools, column: str, why: Callable[[int], Text]) -> None:
        rows = np.flatnonzero(bad & self.valid)
        self.valid[rows] = False
        self.found.rejected += len(rows)
        keys = [self.columns[name] for name in KEYS if name in self.columns]
        for row in rows[: max(limits.REPORTED_ROWS - len(self.found.problems), 0)].tolist():
            key = next(filter(None, (cells[row] for cells in keys)), "")
            self.found.problems.append(Problem(self.first_row + row, self.headings.get(column, column), why(row), key))

    def note(self, text: Text) -> None:
        if text not in self.found.notes:
            self.found.notes.append(text)

    def read(self, identify: Identify, timezone: str, quantity: Quantity | None, latest: float) -> None:
        if (reactive := self["unit"].where(lambda unit: "var" in unit.lower())).any():
            self.valid &= ~reactive
            self.note(Text("Rows of reactive energy were passed over."))
        parts = []
        for name in [each for each in self.columns if each == "value" or each in _OWN_COLUMNS]:
            kinds, quantities = self._quantities(name, quantity)
            values = self._values(name, kinds, quantities)
            parts.append((name, values, *self._targets(identify, kinds, quantities)))
        start, end = read_intervals(self.columns, parts[0][2], self.valid, timezone, self.reject, self.note)
        self.reject(start > latest, "start", lambda row: Text("“{text}” is in the future.", text=self["start"][row]))
        orders = [self._ordered(name, codes, start, end, values) for name, values, codes, _ in parts]
        for (_, values, codes, targets), order in zip(parts, orders, strict=True):
            kept = order[self.valid[order]]
            for rows in np.split(kept, np.flatnonzero(np.diff(codes[kept])) + 1) if len(kept) else ():
                system, kind, component = targets[codes[rows[0]]]
                series = Series(kind, component, start[rows], end[rows], values[rows])
                self.found.series.setdefault(system, []).append(series)

    def _quantities(self, name: str, given: Quantity | None) -> tuple[Cells, list[Quantity | None]]:
        """The cells that say what a column of values measures, and what each of their texts means."""
        if name != "value":
            cells = Cells(np.zeros(self.size, np.int32), [name])
        elif "quantity" in self.columns or given:
            cells = self["quantity"]
        else:
            raise InputError("The file does not say what its values measure. Choose a quantity, such as export.")
        said = [re.sub(r"^kwh \d+ ", "", fold(text)) for text in cells.texts]
        quantities = [_QUANTITIES.get(word) if word else given for word in said]
        for word, meant in zip(said, quantities, strict=True):
            if word and meant and word != fold(meant):
                self.note(Text("“{word}” was read as {quantity}.", word=word, quantity=meant.value))
        unknown = np.array([each is None for each in quantities])[cells.codes]
        self.reject(unknown, "quantity", lambda row: Text("“{text}” is not a known quantity.", text=cells[row][:60]))
        return cells, quantities

    def _values(self, name: str, kinds: Cells, quantities: list[Quantity | None]) -> Floats:
        cells, units = self[name], self["unit"]
        if any(split_cell(text)[1] for text in cells.texts[:50]):
            own = cells.map(lambda text: split_cell(text)[1])
            units = own.joined(units, "\n").map(lambda both: both.strip().partition("\n")[0])
            cells = cells.map(lambda text: split_cell(text)[0])
        decimal = decimal_mark(cells.texts)
        if decimal is None and (doubt := next(filter(two_way_mark, cells.texts), None)):
            self.note(Text("Numbers such as “{text}” were read as having three decimals.", text=doubt))
        numbers, unreadable = parse_numbers(cells.texts, decimal)
        self.reject(unreadable[cells.codes], name, lambda row: Text("“{text}” is not a number.", text=cells[row][:60]))
        in_heading = split_unit(self.headings[name])[1]
        stated = in_heading.name if in_heading else ""
        pairs, distinct = pd.factorize(kinds.codes.astype(np.int64) * len(units.texts) + units.codes)
        places = (divmod(pair, len(units.texts)) for pair in distinct.tolist())
        scales = np.array([_scale(quantities[kind], units.texts[unit] or stated) for kind, unit in places])[pairs]
        self.reject(
            np.isnan(scales),
            "unit",
            lambda row: Text("The unit “{text}” does not fit.", text=units[row][:60] or stated),
        )
        values = numbers[cells.codes] * scales
        values[self["quality"].where(lambda text: words.NO_VALUE.match(fold(text)))] = np.nan
        summed = np.array([bool(each and each.is_summed) for each in quantities])[kinds.codes]
        self.reject(summed & (values < 0), name, lambda _: Text("This quantity cannot be negative."))
        level = np.array([each is Quantity.BATTERY_SOC for each in quantities])[kinds.codes]
        outside = level & ((values < 0) | (values > 100))
        self.reject(outside, name, lambda _: Text("A state of charge must be from 0 to 100 %."))
        self.reject(np.abs(values) > _LARGEST, name, lambda _: Text("The value is not a number that a meter can give."))
        return values

    def _targets(
        self, identify: Identify, kinds: Cells, quantities: list[Quantity | None]
    ) -> tuple[Ints, list[tuple[int, Quantity, str | None]]]:
        """For each row the number of its series, and for each series its system, quantity and component."""
        groups = kinds.codes.astype(np.int64)
        for name in self.columns.keys() & {*KEYS, "component"}:
            groups = pd.factorize(groups * len(self[name].texts) + self[name].codes)[0]
        examples = np.zeros(groups.max() + 1, np.int64)
        examples[groups] = np.arange(self.size)
        keys, components = [self[name] for name in KEYS], self["component"]
        targets: dict[tuple[int, Quantity, str | None], int] = {}
        numbers, reasons = np.full(len(examples), -1), {}
        for group, row in enumerate(examples.tolist()):
            if quantity := quantities[kinds.codes[row]]:
                key = tuple(key_text(name, cells[row]) for name, cells in zip(KEYS, keys, strict=True))
                try:
                    system, component = identify(key, quantity, unquote_formula(components[row]) or None)
                    numbers[group] = targets.setdefault((system, quantity, component), len(targets))
                except InputError as error:
                    reasons[group] = error.text
        column = next(name for name in KEYS if name in self.columns)
        self.reject(numbers[groups] < 0, column, lambda row: reasons[groups[row]])
        return numbers[groups], list(targets)

    def _ordered(self, name: str, codes: Ints, start: Ints, end: Ints, values: Floats) -> Ints:
        """The rows with a value, by series and time. A repeat is dropped, and rows that disagree are rejected."""
        rows = np.flatnonzero(self.valid & ~np.isnan(values))
        # Each series gets a stretch of its own on one time line.
        first, last = (codes << 34) + start, (codes << 34) + end
        rows = rows[np.argsort(first[rows], kind="stable")]
        a, b = rows[:-1], rows[1:]
        repeats = np.flatnonzero((first[a] == first[b]) & (last[a] == last[b]) & (values[a] == values[b])) + 1
        if len(repeats):
            self.note(Text("Rows that only repeat an earlier one were passed over."))
            rows = np.delete(rows, repeats)
        clash = np.zeros(self.size, bool)
        clash[rows[1:]] = first[rows[1:]] < np.maximum.accumulate(last[rows[:-1]])
        clash[rows[:-1]] |= last[rows[:-1]] > first[rows[1:]]
        self.reject(clash, name, lambda _: Text("Another row gives a different reading for some of the same time."))
        return rows


def _scale(quantity: Quantity | None, unit: str) -> float:
    if not unit or quantity is None:
        return 1.0
    if quantity.is_energy:
        return _KWH.get(unit.lower(), np.nan)
    return 1.0 if fold(unit) == fold(quantity.unit) else np.nan
