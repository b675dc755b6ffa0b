"""An inspection's file to what was measured: a table of thermal anomalies, an I-V curve, or a thermal image."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from pvops.formats.flir import JPEG, Thermogram, read_flir
from pvops.formats.tables import Table, fold, is_missing, open_tables, parse_datetime, parse_number
from pvops.formats.tables.records import are_units
from pvops.formats.zones import zone_name
from pvops.solar.inspections import PATTERNS, Inspection, IVCurve, ThermalAnomaly
from pvops.text import InputError

MAX_CELLS = 2_000_000
LEAST_POINTS = 10
LEAST_SIDE = 4  # of a temperature matrix
RANGES = {
    "delta_t_k": (-50, 300),
    "poa_global": (0, 1600),
    "wind_speed": (0, 60),
    "voltage_v": (-2000, 2000),
    "current_a": (-1000, 1000),
}
_ALIASES = {
    **dict.fromkeys(("v", "u", "voltage", "volts", "v_v", "u_v"), "voltage_v"),
    **dict.fromkeys(("i", "current", "amps", "i_a"), "current_a"),
}
_POINT = ("voltage_v", "current_a")
Lines = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class _Given:
    time: datetime | None
    component: str | None
    module: str
    poa_global: float | None


@dataclass(frozen=True)
class _Row:
    number: int
    cells: dict[str, str]
    zone: ZoneInfo

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def optional(self, column: str, default: float | None = None) -> float | None:
        return self.value(column) if not is_missing(self.text(column)) else default

    def value(self, column: str) -> float:
        (low, high), value = RANGES[column], _number(self.text(column))
        if not low <= value <= high:
            raise InputError(
                "Row {row}, {column}: “{text}” is not a number from {low} to {high}.",
                row=self.number, column=column, text=self.text(column)[:40], low=low, high=high,
            )  # fmt: skip
        return value

    def time(self, default: datetime | None) -> datetime | None:
        if not (text := self.text("time")):
            return default
        try:
            time = parse_datetime(text)
        except ValueError:
            time = None
        if time is None or not 1980 <= time.year <= 2200:
            raise InputError(
                "Row {row}, time: “{text}” is not a time such as 2025-06-14T12:30.", row=self.number, text=text[:40]
            )
        return time if time.tzinfo else time.replace(tzinfo=self.zone)

    def pattern(self) -> str:
        if (pattern := _plain(self.text("pattern"))) not in PATTERNS:
            raise InputError(
                "Row {row}, pattern: “{text}” is not one of {choices}.",
                row=self.number, text=self.text("pattern")[:40], choices=", ".join(PATTERNS),
            )  # fmt: skip
        return pattern


def read_inspection(
    data: bytes,
    name: str,
    *,
    timezone: str,
    time: datetime | None = None,
    component: str | None = None,
    module: str = "",
    poa_global: float | None = None,
) -> list[Inspection]:
    """What a file holds. `time`, `component`, `module` and `poa_global` fill in what it does not say itself."""
    zone, (low, high) = ZoneInfo(zone_name(timezone)), RANGES["poa_global"]
    if poa_global is not None and not low <= poa_global <= high:
        raise InputError("The irradiance must be from {low} to {high} W/m².", low=low, high=high)
    given = _Given(time, component, module, poa_global)
    if data.startswith(JPEG):
        return _spots(read_flir(data, zone), name, given)
    found: list[Inspection] = []
    for table in open_tables(data, name):
        lines = _lines(table)
        if rows := _table(lines, zone, "delta_t_k", "pattern"):
            found += (_anomaly(row, given) for row in rows)
        elif rows := _table(lines, zone, *_POINT):
            found += _curves(rows, given)
        elif picture := _matrix(lines):
            found += _spots(picture, f"{table.file} {table.sheet}".strip(), given)
    if not found:
        raise InputError(
            "This is not a table of thermal anomalies (columns pattern and delta_t_k), an I-V curve (voltage_v and "
            "current_a), a matrix of temperatures or a radiometric FLIR image."
        )
    return found


def _spots(picture: Thermogram, name: str, given: _Given) -> list[Inspection]:
    from pvops.formats.thermogram import warm_spots  # here, since scipy is slow to import and seldom needed

    return [
        ThermalAnomaly(
            time=picture.time or given.time,
            component=given.component,
            module=given.module or name,
            pattern=spot.pattern,
            delta_t_k=spot.delta_t_k,
            poa_global=given.poa_global,
            pixel=spot.pixel,
            glare=spot.glare,
        )
        for spot in warm_spots(picture.celsius)
    ]


def _lines(table: Table) -> Lines:
    lines, size = [], 0
    for number, cells in table.rows():
        if (size := size + len(cells)) > MAX_CELLS:
            raise InputError("An inspection's table can have at most {limit:,} cells.", limit=MAX_CELLS)
        lines.append((number, cells))
    if lines and all(len(cells) == 1 for _, cells in lines[-LEAST_SIDE:]):  # instruments also separate by spaces
        return [(number, " ".join(cells).split()) for number, cells in lines]
    return lines


def _plain(text: str) -> str:
    return fold(text).replace(" ", "_")


def _number(text: str) -> float:
    try:
        return math.nan if (number := parse_number(text)) is None else number
    except ValueError:
        return math.nan


def _table(lines: Lines, zone: ZoneInfo, *needed: str) -> list[_Row]:
    """The rows under a header that names a needed column. An instrument may write its own lines above that."""
    for at, (_, cells) in enumerate(lines[:50]):
        header = [_ALIASES.get(name, name) for name in map(_plain, cells)]
        if set(needed) <= set(header):
            break
        if at == 0 and len(missing := set(needed) - set(header)) < len(needed) and set(needed) & set(cells):
            raise InputError("The table has no column named {column}.", column=missing.pop())
    else:
        return []
    body = lines[at + 1 :]
    if body and are_units(body[0][1]):
        body = body[1:]
    if not body:
        raise InputError("The table has no rows.")
    for number, cells in body:
        if any(cells[len(header) :]):
            raise InputError("Row {row} has more cells than the header.", row=number)
    return [_Row(number, dict(zip(header, cells, strict=False)), zone) for number, cells in body]


def _anomaly(row: _Row, given: _Given) -> Inspection:
    return ThermalAnomaly(
        time=row.time(given.time),
        component=row.text("component") or given.component,
        module=row.text("module") or given.module,
        pattern=row.pattern(),
        delta_t_k=row.value("delta_t_k"),
        poa_global=row.optional("poa_global", given.poa_global),
        wind_speed=row.optional("wind_speed"),
    )


def _curves(rows: list[_Row], given: _Given) -> Iterator[IVCurve]:
    sweeps: list[list[_Row]] = []
    previous, began = None, None
    for row in rows:
        place, moment = (row.text("component"), row.text("module")), row.time(None)
        # Some tracers stamp every point, and no sweep takes a minute.
        if (any(place) and place != previous) or not sweeps or (moment and began and _apart(moment, began) >= 60):
            sweeps.append([])
            previous, began = place, moment
        sweeps[-1].append(row)
    for sweep in sweeps:
        first = sweep[0]
        points = [row for row in sweep if not any(is_missing(row.text(column)) for column in _POINT)]
        volts, amps = (np.array([row.value(column) for row in points]) for column in _POINT)
        if len(np.unique(volts)) < LEAST_POINTS:
            raise InputError(
                "The I-V curve from row {row} has fewer than {least} points.", row=first.number, least=LEAST_POINTS
            )
        yield IVCurve(
            time=first.time(given.time),
            component=first.text("component") or given.component,
            module=first.text("module") or given.module,
            voltage_v=volts,
            current_a=-amps if np.median(amps) < 0 else amps,  # a source meter counts generated current as negative
            poa_global=first.optional("poa_global", given.poa_global),
        )


def _apart(one: datetime, other: datetime) -> float:
    return abs((one - other).total_seconds())


def _matrix(lines: Lines) -> Thermogram | None:
    if lines and "start" in lines[0][1]:
        return None  # readings or weather, given by mistake
    rows: list[list[float]] = []
    for number, cells in lines:
        values = [_number(cell) for cell in cells]
        if not rows and np.isfinite(values).sum() < LEAST_SIDE:
            continue  # the camera's own lines above the matrix
        if rows and len(values) != len(rows[0]):
            raise InputError("Row {row} of the temperature matrix is not as long as the first.", row=number)
        for column, cell in enumerate(cells[1:], start=1):
            if math.isnan(values[column]) and not is_missing(cell):
                raise InputError(
                    "Row {row}, column {column}: “{text}” is not a temperature.",
                    row=number, column=column + 1, text=cell[:40],
                )  # fmt: skip
        rows.append(values)
    celsius = _without_labels(_without_labels(np.array(rows)).T).T if len(rows) >= LEAST_SIDE else np.empty((0, 0))
    if min(celsius.shape) < LEAST_SIDE or np.isfinite(celsius).mean() < 0.5:
        return None
    if np.nanmedian(celsius) > 200:
        celsius = celsius - 273.15
    if not -60 < np.nanmedian(celsius) < 120 or np.nanmax(np.abs(celsius)) > 1000:
        raise InputError("The matrix does not hold temperatures of modules in °C or K.")
    return Thermogram(celsius)


def _without_labels(matrix: np.ndarray) -> np.ndarray:
    """Without a first row that numbers the columns, and without rows that hold no number."""
    first = matrix[0][np.isfinite(matrix[0])] if len(matrix) else np.empty(0)
    numbered = len(first) > 1 and first[0] in (0, 1) and (np.diff(first) == 1).all()
    kept = matrix[1:] if numbered else matrix
    return kept[np.isfinite(kept).any(axis=1)]
