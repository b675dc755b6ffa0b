"""Dates and times in any spelling.

Texts are grouped by shape (their digits made zero). A pattern finds each shape's fields once, and numpy reads them.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from enum import IntEnum
from functools import lru_cache

import numpy as np
import pandas as pd

from pvops.formats.tables.table import fold
from pvops.solar.series import DAY, HOUR, Bools, Floats, Ints

ORDERS = ("day_first", "month_first", "year_first")


class Precision(IntEnum):
    NONE = 0  # unreadable
    YEAR = 1
    MONTH = 2
    DAY = 3
    TIME = 4
    TIME_ONLY = 5


_MONTHS = (
    "jan(uary?|uari|ner)?|tammi(kuu(ta)?)?",
    "feb(ruary?|ruari)?|helmi(kuu(ta)?)?",
    "mar(ch|s|ts|z)?|mrz|maerz|maalis(kuu(ta)?)?",
    "apr(il)?|huhti(kuu(ta)?)?",
    "ma[yij]|touko(kuu(ta)?)?",
    "jun[ei]?|kesa(kuu(ta)?)?",
    "jul[yi]?|heina(kuu(ta)?)?",
    "aug(usti?)?|elo(kuu(ta)?)?",
    "sep(t|tember)?|syys(kuu(ta)?)?",
    "o[ck]t(ober)?|loka(kuu(ta)?)?",
    "nov(ember)?|marras(kuu(ta)?)?",
    "de[csz](ember)?|joulu(kuu(ta)?)?",
)
_ZONES = {
    **dict.fromkeys(("cet", "cest", "mez", "mesz"), "Europe/Berlin"),
    **dict.fromkeys(("eet", "eest"), "Europe/Helsinki"),
}
_NAME = r"(?P<name>[^\W\d_]{3,12})"
_WEEKDAY = r"(?:(?:mo|ma|må|tu|ti|di|we|on|mi|ke|th|to|do|fr|pe|sa|lø|lö|la|su|sø|sö|so)[^\W\d]*\.?,? )??"
_CLOCK = r"(?P<H>\d\d?)(?:[:.]?(?P<M>\d\d)(?:[:.]?(?P<S>\d\d)(?:[.,]\d+)?)?)? ?(?:(?P<half>[ap])\.?m\.?|uhr)?"
_ZONE = (
    rf" ?\(?(?P<zone>z|utc|gmt|dst|bst|{'|'.join(_ZONES)})? ?"
    r"(?:(?P<sign>[-+−])(?P<oh>\d\d?)(?::?(?P<om>\d\d))?)?\)?(?:\[[\w/]+\])?"
)
_TIME = rf"(?:(?:[t ,_:]+| - )(?:klo?\.? ?|at )?{_CLOCK})?{_ZONE}"
_PATTERNS = [
    re.compile(_WEEKDAY + pattern)
    for pattern in (
        r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)\.?" + _TIME,
        r"(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)[-/.] ?(?P<y>\d{4}|\d\d)" + _TIME,
        rf"(?P<d>\d\d?)(?:st|nd|rd|th)?[-/. ]*{_NAME}[-/., ]*(?P<y>\d{{4}}|\d\d)" + _TIME,
        rf"{_NAME}\.? (?P<d>\d\d?)(?:st|nd|rd|th)?,? (?P<y>\d{{4}})" + _TIME,
        r"(?P<serial>\d{5}(?:[.,]\d+)?)",
        r"(?P<epoch>\d{10})(?:\d{3}|\.\d+)?",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)(?:[t :_-]?" + _CLOCK + ")?" + _ZONE,
        r"(?P<y>\d{4})[-/.m]?(?P<m>\d\d)",
        r"(?P<y>\d{4})[-/](?P<m>\d)",
        r"(?P<m>\d\d?)[-/.](?P<y>\d{4})",
        rf"{_NAME}[-/., ]*(?P<y>\d{{4}}|\d\d)",
        rf"(?P<y>\d{{4}})[-/ ]{_NAME}",
        r"(?P<y>\d{4})",
        r"(?=\d\d?(?:[:.]\d\d(?!\d)| ?[ap]m))" + _CLOCK,
    )
]
_ZEROS = str.maketrans("123456789", "0" * 9)
_EXCEL_EPOCH_DAYS = 25569
_DURATIONS = {"quarter_of_an_hour": 900, "quarter_hour": 900, "hour": HOUR, "hourly": HOUR}


def month_number(word: str) -> int | None:
    folded = fold(word)
    return next((number for number, names in enumerate(_MONTHS, 1) if re.fullmatch(names, folded)), None)


def parse_duration(text: str) -> int | None:
    """The seconds in a resolution such as PT15M. None for one that is unknown or follows the calendar."""
    text = text.lower()
    if match := re.fullmatch(r"(?:pt)?([1-9]\d{0,3}) ?(m|min|h)", text):
        return int(match[1]) * (HOUR if match[2] == "h" else 60)
    return DAY if text in ("p1d", "pt1d") else _DURATIONS.get(text)


@lru_cache(maxsize=4096)
def _match(shape: str) -> re.Match[str] | None:
    matches = (pattern.fullmatch(shape) for pattern in _PATTERNS)
    return next((m for m in matches if m and ("name" not in m.groupdict() or month_number(m["name"]))), None)


def _tidy(text: str) -> str:
    return " ".join(text.lower().split()) if len(text) < 64 else ""


def is_stamp(text: str, numeric: bool = False) -> bool:
    """Whether the text is shaped like a date or time. One that may as well be a number counts only if `numeric`."""
    text = _tidy(text)
    return bool(_match(text.translate(_ZEROS))) and (numeric or not re.fullmatch(r"\d+[.,]?\d*", text))


@dataclass
class Stamps:
    wall: Ints  # what the clock showed, in seconds since 1970
    offset: Floats  # seconds east of UTC; NaN where none is given
    precision: Ints
    summer: Bools  # marked as summer time
    zone: str | None = None  # named by an abbreviation
    marks: str = ""  # between day and month, in the dates whose order matters
    has_hour_24: bool = False

    def take(self, rows: np.ndarray) -> "Stamps":
        arrays = self.wall[rows], self.offset[rows], self.precision[rows], self.summer[rows]
        return Stamps(*arrays, self.zone, self.marks, self.has_hour_24)


def parse_stamps(texts: Sequence[str], order: str = "day_first") -> Stamps:
    """`order` matters only for dates like 01/02/2024: see `date_orders`."""
    size = len(texts)
    stamps = Stamps(np.zeros(size, np.int64), np.full(size, np.nan), np.zeros(size, np.int64), np.zeros(size, bool))
    if not size:
        return stamps
    tidy = [_tidy(text) for text in texts]
    codes, shapes = pd.factorize(np.array("\n".join(tidy).translate(_ZEROS).split("\n"), dtype=object))
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    for shape, rows in zip(shapes, groups, strict=True):
        if match := _match(shape):
            _read_shape(match, np.array([tidy[row] for row in rows.tolist()]), order, stamps, rows)
    return stamps


def _read_shape(match: re.Match[str], texts: np.ndarray, order: str, into: Stamps, rows: Ints) -> None:
    found = {key: value for key, value in match.groupdict().items() if value}
    characters = texts.view(np.uint32).reshape(len(texts), -1)

    def field(name: str, default: int = 0) -> Ints:
        if name not in found:
            return np.full(len(texts), default)
        first, last = match.span(name)
        return (characters[:, first:last].astype(np.int64) - 48) @ 10 ** np.arange(last - first - 1, -1, -1)

    valid, precision = np.ones(len(texts), bool), Precision.TIME
    if "epoch" in found:
        wall, into.offset[rows] = field("epoch"), 0
    elif "serial" in found:
        days = np.strings.replace(texts, ",", ".").astype(float) - _EXCEL_EPOCH_DAYS
        wall = np.round(days * DAY / 60).astype(np.int64) * 60
        precision = Precision.DAY if found["serial"].isdecimal() else Precision.TIME
    else:
        year, month, day = field("y", 1970), field("m", month_number(found.get("name", "")) or 1), field("d", 1)
        short = len(found.get("y", "")) == 2
        if "a" in found:
            into.marks += found["mark"]
            day, month = (field("b"), field("a")) if order == "month_first" else (field("a"), field("b"))
            if order == "year_first":
                year, day, valid = day, year, valid & short
        year = year + np.where(year < 70, 2000, 1900) if short else year
        hour, minute, second = field("H"), field("M"), field("S")
        if "half" in found:
            hour = np.where(hour > 12, hour, hour % 12 + 12 * (found["half"] == "p"))
        months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
        dates = months.astype("M8[D]") + (day - 1)
        clock = hour * HOUR + minute * 60 + second
        valid &= (month >= 1) & (month <= 12) & (dates.astype("M8[M]") == months)
        valid &= (minute < 60) & (second < 60) & (clock <= DAY)
        wall = dates.astype(np.int64) * DAY + clock
        into.has_hour_24 |= bool((clock == DAY).any())
        precision = _precision(found)
    zone = found.get("zone", "")
    if "sign" in found or zone in ("z", "utc", "gmt", "bst"):
        offset = field("oh", zone == "bst") * HOUR + field("om") * 60
        into.offset[rows] = offset if found.get("sign", "+") == "+" else -offset
        valid &= offset <= 14 * HOUR
    into.zone = _ZONES.get(zone, into.zone)
    into.summer[rows] = zone in ("dst", "cest", "mesz", "eest")
    valid &= (wall >= -20 * 365 * DAY) & (wall < 130 * 365 * DAY)
    into.wall[rows], into.precision[rows] = np.where(valid, wall, 0), np.where(valid, precision, Precision.NONE)


def _precision(found: dict[str, str]) -> Precision:
    if "H" in found:
        return Precision.TIME if "y" in found else Precision.TIME_ONLY
    if "d" in found or "a" in found:
        return Precision.DAY
    return Precision.MONTH if "m" in found or "name" in found else Precision.YEAR


def date_orders(texts: Sequence[str]) -> dict[str, Stamps]:
    """The orders of day, month and year that read the most of these dates, less those that read them alike."""
    first = parse_stamps(texts)
    orders = ORDERS if first.marks else ORDERS[:1]
    readings = {order: parse_stamps(texts, order) if order != ORDERS[0] else first for order in orders}
    if "-" not in first.marks:
        readings.pop("year_first", None)
    counts = {order: np.count_nonzero(stamps.precision) for order, stamps in readings.items()}
    best: dict[str, Stamps] = {}
    for order, stamps in readings.items():
        if counts[order] == max(counts.values()) and not any(
            np.array_equal(stamps.wall, b.wall) for b in best.values()
        ):
            best[order] = stamps
    # Nobody writes the month first with dots.
    return {ORDERS[0]: first} if set(first.marks) == {"."} and ORDERS[0] in best else best


def parse_datetime(text: str, order: str | None = None) -> datetime:
    """One date or time, naive unless it gives its offset. ValueError if it has no reading, or two."""
    readings = [parse_stamps([text], order)] if order else list(date_orders([text]).values())
    if len(readings) > 1:
        raise ValueError(f"day and month could be either way round: {text!r}")
    stamps = readings[0]
    if stamps.precision[0] in (Precision.NONE, Precision.TIME_ONLY):
        raise ValueError(f"not a date: {text!r}")
    zone = None if np.isnan(stamps.offset[0]) else timezone(timedelta(seconds=stamps.offset[0]))
    return datetime.fromtimestamp(int(stamps.wall[0]), UTC).replace(tzinfo=zone)
