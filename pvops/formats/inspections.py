"""An inspection's file to what was measured: a table of thermal anomalies, an I-V curve, or a thermal image."""

import csv
import gzip
import io
import math
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from pvops.formats.decoding import decode
from pvops.formats.flir import JPEG, Thermogram, read_flir
from pvops.formats.thermogram import warm_spots
from pvops.formats.zones import zone_name
from pvops.sdk.inspections import PATTERNS, Inspection, IVCurve, ThermalAnomaly
from pvops.text import InputError

MAX_BYTES = 30_000_000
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
Lines = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class _Row:
    number: int
    cells: dict[str, str]
    zone: ZoneInfo

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def optional(self, column: str, default: float | None = None) -> float | None:
        return self.value(column) if self.text(column) else default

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
            time = datetime.fromisoformat(text)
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
    data = _unpacked(data)
    if data.startswith(JPEG):
        picture = read_flir(data, zone)
    else:
        lines = _lines(decode(data))
        if rows := _table(lines, zone, "delta_t_k", "pattern"):
            return [_anomaly(row, time, component, module, poa_global) for row in rows]
        if rows := _table(lines, zone, "voltage_v", "current_a"):
            return list(_curves(rows, time, component, module, poa_global))
        picture = _matrix(lines)
    return [
        ThermalAnomaly(
            time=picture.time or time,
            component=component,
            module=module or name,
            pattern=spot.pattern,
            delta_t_k=spot.delta_t_k,
            poa_global=poa_global,
            pixel=spot.pixel,
            glare=spot.glare,
        )
        for spot in warm_spots(picture.celsius)
    ]


def _unpacked(data: bytes) -> bytes:
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError("The compressed file is damaged or cut short.") from None
    if len(data) > MAX_BYTES:
        raise InputError("An inspection file can be at most {limit} MB.", limit=MAX_BYTES // 10**6)
    return data


def _lines(text: str) -> Lines:
    """The rows that are not blank, each with its number."""
    sample = [line for line in text.splitlines() if line.strip()][-50:]
    # A decimal comma is as common as the delimiter, so the others go first.
    delimiter = next((mark for mark in "\t;," if sum(mark in line for line in sample) > len(sample) / 2), " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return [(reader.line_num, [cell.strip() for cell in row]) for row in reader if "".join(row).strip()]
    except csv.Error:
        raise InputError("Row {row} cannot be read as part of a table.", row=reader.line_num) from None


def _plain(text: str) -> str:
    return re.sub(r"\W+", "_", text.lower()).strip("_")


def _number(text: str) -> float:
    try:
        return float(text.replace(",", ".").replace("−", "-"))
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
    if not lines[at + 1 :]:
        raise InputError("The table has no rows.")
    for number, cells in lines[at + 1 :]:
        if any(cells[len(header) :]):
            raise InputError("Row {row} has more cells than the header.", row=number)
    return [_Row(number, dict(zip(header, cells, strict=False)), zone) for number, cells in lines[at + 1 :]]


def _anomaly(row: _Row, time: datetime | None, component: str | None, module: str, poa: float | None) -> Inspection:
    return ThermalAnomaly(
        time=row.time(time),
        component=row.text("component") or component,
        module=row.text("module") or module,
        pattern=row.pattern(),
        delta_t_k=row.value("delta_t_k"),
        poa_global=row.optional("poa_global", poa),
        wind_speed=row.optional("wind_speed"),
    )


def _curves(
    rows: list[_Row], time: datetime | None, component: str | None, module: str, poa: float | None
) -> Iterator[IVCurve]:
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
        volts, amps = (np.array([row.value(column) for row in sweep]) for column in ("voltage_v", "current_a"))
        if len(np.unique(volts)) < LEAST_POINTS:
            raise InputError(
                "The I-V curve from row {row} has fewer than {least} points.", row=first.number, least=LEAST_POINTS
            )
        yield IVCurve(
            time=first.time(time),
            component=first.text("component") or component,
            module=first.text("module") or module,
            voltage_v=volts,
            current_a=-amps if np.median(amps) < 0 else amps,  # a source meter counts generated current as negative
            poa_global=first.optional("poa_global", poa),
        )


def _apart(one: datetime, other: datetime) -> float:
    return abs((one - other).total_seconds())


def _matrix(lines: Lines) -> Thermogram:
    rows: list[list[float]] = []
    for number, cells in lines:
        values = [_number(cell) for cell in cells]
        if not rows and np.isfinite(values).sum() < LEAST_SIDE:
            continue  # the camera's own lines above the matrix
        if rows and len(values) != len(rows[0]):
            raise InputError("Row {row} of the temperature matrix is not as long as the first.", row=number)
        for column, cell in enumerate(cells[1:], start=1):
            if cell and cell.lower() != "nan" and not math.isfinite(values[column]):
                raise InputError(
                    "Row {row}, column {column}: “{text}” is not a temperature.",
                    row=number, column=column + 1, text=cell[:40],
                )  # fmt: skip
        rows.append(values)
    celsius = _without_labels(_without_labels(np.array(rows)).T).T if len(rows) >= LEAST_SIDE else np.empty((0, 0))
    if min(celsius.shape) < LEAST_SIDE or np.isfinite(celsius).mean() < 0.5:
        raise InputError(
            "This is not a table of thermal anomalies (columns pattern and delta_t_k), an I-V curve (voltage_v and "
            "current_a), a matrix of temperatures or a radiometric FLIR image."
        )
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
