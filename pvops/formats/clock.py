"""Each row's time as written, from one column or several, and the zone that it is in."""

import re
from dataclasses import dataclass
from datetime import UTC, tzinfo
from pathlib import PurePath

import numpy as np

from pvops.formats import words
from pvops.formats.headings import role_of
from pvops.formats.layout import TIME_ROLES, Layout, looks_like_time, split_range, unreadable_time
from pvops.formats.reading import Reading
from pvops.formats.tables import Cells, date_orders, fold, is_missing, parse_datetime, parse_stamps
from pvops.formats.tables.dates import Precision, Stamps, is_stamp, month_number
from pvops.formats.tables.numbers import is_number
from pvops.formats.tables.opening import NoTable
from pvops.formats.words import Role
from pvops.formats.zones import get_zone, stated_zone
from pvops.solar.series import DAY, Bools
from pvops.text import InputError, Text

_TIGHT_RANGE = re.compile(r"(?<=\d[:.]\d\d)-(\d\d?[:.]\d\d)$")
_ISO_DATE = re.compile(r"(?<!\d)(20\d\d)[-_.]?(0[1-9]|1[0-2])[-_.]?([0-2]\d|3[01])(?!\d)")


@dataclass
class Clock:
    start: Stamps  # or the only stamp
    end: Stamps | None
    zone: tzinfo | None
    marks: str | None  # "start" or "end", if the file or the caller says which the only stamp is
    columns: set[int]


def read_clock(layout: Layout, reading: Reading) -> Clock:
    """The rows' times. Rows that are no readings, such as totals and footers, are taken out of the layout."""
    start, end, used = _time_cells(layout, reading)
    heading = " ".join(layout.headings[index] for index in sorted(used))
    order, stamps = _settle_order(start, heading, layout, reading)
    stamps = stamps.take(start.codes)
    ends = parse_stamps(end.texts, order).take(end.codes) if end else None
    # A date in a column of times is midnight, as spreadsheets show it. Anything coarser is a subtotal.
    usual = int(np.bincount(stamps.precision, minlength=2)[1:].argmax()) + 1
    alike = (Precision.DAY, Precision.TIME) if usual in (Precision.DAY, Precision.TIME) else (usual,)
    good = np.isin(stamps.precision, alike)
    _excuse(~good, start, heading, layout, reading, used, is_subtotal=stamps.precision > 0)
    if end and ends:
        unreadable = good & (ends.precision == Precision.NONE)
        _excuse(unreadable, end, heading, layout, reading, used, is_subtotal=np.zeros_like(good))
        good &= ~unreadable
    if not good.any():
        raise NoTable("{name} has no rows of readings.", name=layout.table.file)
    layout.keep(good)
    stamps, ends = stamps.take(good), ends.take(good) if ends else None
    if usual == Precision.TIME_ONLY:
        _add_date(stamps, layout, reading)
    if ends and (ends.precision == Precision.TIME_ONLY).all():
        ends.wall = stamps.wall + (ends.wall - stamps.wall) % DAY
        ends.offset = stamps.offset
    roles = {layout.roles[index] for index in used}
    marks = "start" if Role.START in roles else "end" if Role.END in roles else None
    marks = reading.answers.get("stamp") or marks or layout.format.stamp or ("end" if stamps.has_hour_24 else None)
    return Clock(stamps, ends, _zone(stamps, heading, layout, reading), marks, used)


def _sample(column: Cells) -> list[str]:
    return [text for text in column.texts[:30] if text]


def _time_cells(layout: Layout, reading: Reading) -> tuple[Cells, Cells | None, set[int]]:
    columns = layout.columns
    dated, timed = [], []
    for index, role in enumerate(layout.roles):
        if role is Role.REGISTERED or (role is None and layout.having(*TIME_ROLES) and index):
            continue
        sample = _sample(columns[index])
        kinds = parse_stamps([split_range(t)[0] for t in sample if looks_like_time(t, role in TIME_ROLES)]).precision
        hours = role in (Role.HOUR, Role.TIME) and sum(bool(re.fullmatch(r"\d\d?", split_range(t)[0])) for t in sample)
        if hours > len(sample) / 2 or (len(kinds) and np.median(kinds) == Precision.TIME_ONLY):
            timed.append(index)
        elif len(kinds) and (role in TIME_ROLES or len(kinds) >= len(sample) / 2):
            dated.append(index)
    parts = [index for role in (Role.YEAR, Role.MONTH, Role.DAY) for index in layout.having(role)[:1]]

    def pick(indexes: list[int]) -> tuple[int | None, int | None]:
        ends = [index for index in indexes if layout.roles[index] is Role.END]
        starts = sorted(set(indexes) - set(ends), key=lambda index: (layout.roles[index] is not Role.START, index))
        return (starts[0], next(iter(ends), None)) if starts else (next(iter(ends), None), None)

    (date, end_date), (time, end_time) = (
        pick([i for i in dated if layout.roles[i] is not Role.YEAR] or dated),
        pick(timed),
    )
    used = {index for index in (date, end_date, time, end_time) if index is not None}
    if date is None and time is None:
        raise NoTable("{name} has no column of dates or times that can be read.", name=layout.table.file)
    start, end = _split(columns[date if date is not None else time or 0])
    if date is None:
        return start, columns[end_time] if end_time is not None else end, used
    if layout.roles[date] is Role.YEAR:
        used |= set(parts)
        for index in parts[1:]:
            start = start.joined(columns[index].map(lambda text: str(month_number(text) or text)), "-")
    end = columns[end_date] if end_date is not None else end
    if time is not None and not any(":" in text[:-6] + text[-5:-2] and text[-5:] != "00:00" for text in _sample(start)):
        clock, until = _split(columns[time])
        until = columns[end_time] if end_time is not None else until
        if minutes := layout.having(Role.MINUTE):
            clock, used = clock.joined(columns[minutes[0]].map(lambda text: text.zfill(2)), ":"), used | {minutes[0]}
        clock, until = _as_clock(clock), until and _as_clock(until)
        days = start.filled_down().map(lambda text: re.sub(r"[ T]00:00(:00)?$", "", text))
        start = days.joined(clock, " ").map(lambda text: "" if text.endswith(" ") else text)
        end = end.joined(until, " ") if end and until else until
    return start, end, used


def _split(column: Cells) -> tuple[Cells, Cells | None]:
    """Starts and ends from cells such as "01.01.2024 00:00 - 01.01.2024 01:00" or "00 - 01"."""
    # In "14:00-15:00" the end looks like an offset, but an offset does not change from row to row.
    if len({match[1] for text in _sample(column) if (match := _TIGHT_RANGE.search(text))}) > 2:
        column = column.map(lambda text: _TIGHT_RANGE.sub(r" - \1", text))
    if not any(len(split_range(text)) == 2 for text in _sample(column)):
        return column, None
    return column.map(lambda text: split_range(text)[0]), column.map(lambda text: split_range(text)[-1])


def _as_clock(column: Cells) -> Cells:
    return column.map(lambda text: f"{text}:00" if text.isdecimal() and len(text) < 3 else text)


def _settle_order(cells: Cells, heading: str, layout: Layout, reading: Reading) -> tuple[str, Stamps]:
    if order := reading.answers.get("date_order"):
        reading.contents.understood["date_order"] = order
        return order, parse_stamps(cells.texts, order)
    readings = date_orders(cells.texts)
    order = next(iter(readings))
    if len(readings) > 1:
        example = cells.texts[int((np.ptp([each.wall for each in readings.values()], axis=0) > 0).argmax())]
        if stated := _stated_order(readings, heading, layout):
            order = stated
        elif likely := _consecutive_order(readings) or _among(layout.format.date_order, readings):
            order = likely
            day = parse_datetime(example, order).date()
            reading.note(Text("The date in “{example}” was read as {day}.", example=example, day=day))
        else:
            text = Text(
                "Does the day or the month come first in “{example}”? Nothing in the file tells.", example=example
            )
            reading.ask("date_order", text, list(readings))
    if readings[order].marks:
        reading.contents.understood["date_order"] = order
    return order, readings[order]


def _among(order: str | None, readings: dict[str, Stamps]) -> str | None:
    return order if order in readings else None


def _stated_order(readings: dict[str, Stamps], heading: str, layout: Layout) -> str | None:
    for order, pattern in (
        ("year_first", "yy mm dd"),
        ("day_first", r"\b(dd?|tt) mm?\b"),
        ("month_first", r"\bmm? dd?\b"),
    ):
        if order in readings and re.search(pattern, fold(heading)):
            return order
    if named := _date_in(PurePath(layout.table.file).name):
        agree = [order for order, stamps in readings.items() if named in stamps.wall // DAY * DAY]
        return agree[0] if len(agree) == 1 else None
    return None


def _consecutive_order(readings: dict[str, Stamps]) -> str | None:
    """The order in which the days follow one another, when in the others they lie months apart."""
    days = {order: np.unique(stamps.wall[stamps.precision > 0] // DAY) for order, stamps in readings.items()}
    if all((stamps.wall % DAY == 0).all() for stamps in readings.values()):
        for order, each in days.items():
            dates = each.astype("M8[D]")
            if (dates == dates.astype("M8[M]")).all():
                # 01/01, 01/02, 01/03 are three days or three months, unless they run on into another year.
                return order if len(np.unique(dates.astype("M8[Y]"))) > 1 else None
    close = [order for order, each in days.items() if len(each) > 1 and np.median(np.diff(each)) <= 2]
    return close[0] if len(close) == 1 else None


def _date_in(name: str) -> int | None:
    dates = {"-".join(parts) for parts in _ISO_DATE.findall(name)}
    stamps = parse_stamps(sorted(dates))
    return int(stamps.wall[0]) if len(dates) == 1 and stamps.precision[0] else None


def _add_date(stamps: Stamps, layout: Layout, reading: Reading) -> None:
    """Date the rows of a day's view, which give only the time."""
    stated = [
        cell.partition(":")[2].strip() or "".join(cells[index + 1 : index + 2])
        for cells in layout.preamble
        for index, cell in enumerate(cells)
        if re.match(r"(report |rapport)?(date|dato|datum|day)\b", cell.lower())
    ]
    day = _date_in(PurePath(layout.table.file).name)
    if text := reading.answers.get("date") or next(filter(is_stamp, stated), None):
        try:
            order = reading.answers.get("date_order") or layout.format.date_order
            day = int(parse_datetime(text, order).replace(tzinfo=UTC).timestamp()) // DAY * DAY
        except ValueError:
            if "date" in reading.answers:
                raise InputError("date must be written as 2025-06-01, not “{text}”.", text=text[:40]) from None
    elif day is not None:
        reading.note(Text("The rows have no date, so it was taken from the file's name."))
    if day is None:
        reading.ask("date", Text("The rows have times but no date. Which day are they from? Write it as 2025-06-01."))
    if len(stamps.wall) > 1 and stamps.wall[0] > 0 and not layout.is_grid:
        stamps.wall[-1] = stamps.wall[-1] or DAY
    stamps.wall += day or 0
    stamps.precision[:] = Precision.TIME


def _excuse(
    bad: Bools, cells: Cells, heading: str, layout: Layout, reading: Reading, used: set[int], is_subtotal: Bools
) -> None:
    """Refuse rows without a readable time, unless they are totals, remarks or repeated headings."""
    rows = np.flatnonzero(bad)
    last = np.flatnonzero(~bad).max(initial=-1)
    for row in rows.tolist():
        written = [column[row] for column in layout.columns]
        values = [cell for index, cell in enumerate(written) if index not in used and is_number(cell)]
        if written in layout.preamble or not (values or looks_like_time(cells[row])):
            continue
        total = any(words.TOTAL_ROW.match(fold(cell)) for cell in written)
        if total or (is_subtotal[row] and row > last) or (is_missing(cells[row]) and row == last + 1 == len(bad) - 1):
            reading.note(Text("Row {row} is a total or a summary, and was left out.", row=int(layout.numbers[row])))
        elif row <= last + 1 or last < 0 or len(values) > 1 or not cells[row] or re.search(r"\d", cells[row]):
            raise unreadable_time(int(layout.numbers[row]), heading, cells[row])


def _zone(stamps: Stamps, heading: str, layout: Layout, reading: Reading) -> tzinfo | None:
    naive = bool(np.isnan(stamps.offset).any())
    stated = [heading, stamps.zone or ""]
    if (column := layout.first(Role.ZONE)) and len(column.texts) == 1:
        stated.append(column[0])
    elif column:
        offsets = [each.utcoffset(None) if each else None for each in map(stated_zone, column.texts)]
        seconds = np.array([np.nan if offset is None else offset.total_seconds() for offset in offsets])
        stamps.offset = np.where(np.isnan(stamps.offset), seconds[column.codes], stamps.offset)
        naive, stated = bool(np.isnan(stamps.offset).any()), [*stated, column[0]]
    for above, cells in zip([[], *layout.preamble], layout.preamble, strict=False):
        for index, cell in enumerate(cells):
            if words.ROLES[Role.ZONE].match(fold(cell.partition(":")[0])):
                stated.append(" ".join(cells[index : index + 2]))
            elif re.fullmatch(r"[A-Za-z]+/[\w/-]+", cell) or role_of("".join(above[index : index + 1])) is Role.ZONE:
                stated.append(cell)
    named = reading.answers.get("timezone") or layout.format.timezone
    zone = get_zone(named) if named else next(filter(None, map(stated_zone, stated)), reading.zone)
    if not zone and layout.format.usual_timezone:
        zone = get_zone(layout.format.usual_timezone)
    if zone:
        reading.contents.understood["timezone"] = str(zone)
        if naive:
            reading.note(Text("The times give no offset, and were read as {zone} time.", zone=str(zone)))
    elif naive:
        reading.ask("timezone", Text("The times give no offset. Which time zone are they in, such as Europe/Oslo?"))
    return zone or (UTC if naive else None)
