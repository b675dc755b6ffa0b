"""Numbers in any spelling: 1234.5, 1 234,5, 1.234,5, 1,234.5, 1'234.5, −3."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from pvops.solar.series import Bools, Floats

_MISSING = re.compile(
    r"[-–—−.?/*]*|#?n[/.]?[ae]\.?|-?nan|null|none|nil|missing|unknown|unavailable|offline|no data|\\n|k\.? ?a\.?"
    r"|#(i/t|nv|saknas!|puuttuu!?)|mangler|saknas|puuttuu"
)
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<group>[ .,'])(\d{2,3}(?P=group))*\d{3}(?!(?P=group))([.,]\d*)?")
_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_SIGNS = str.maketrans("−–’", "--'")
_ONES = str.maketrans("23456789", "1" * 8)


def is_missing(text: str) -> bool:
    return bool(_MISSING.fullmatch(text.strip().lower()))


def two_way_mark(text: str) -> str | None:
    """The mark in a number such as 1,234, which may be a decimal mark or a thousands separator."""
    return match[1] if (match := _TWO_WAYS.fullmatch(text)) else None


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that some of these numbers prove, or None if they prove neither or both."""
    proven = set()
    for shape in set("\n".join(texts).translate(_ONES).split("\n")):
        if (marks := re.findall("[.,]", shape)) and not two_way_mark(shape) and is_number(shape):
            proven.add(marks[-1] if marks.count(marks[-1]) == 1 else ".,".replace(marks[-1], ""))
    return proven.pop() if len(proven) == 1 else None


def parse_number(text: str, decimal: str | None = None) -> float | None:
    """A finite number, None for a missing one, or ValueError.

    `decimal`, best found with `decimal_mark`, settles 1,234. Without it a lone mark is the decimal mark.
    """
    if re.search("[²³¹]", text):
        raise ValueError(f"not a number: {text!r}")
    plain = unicodedata.normalize("NFKC", text).strip().translate(_SIGNS).removeprefix("'")
    if is_missing(plain):
        return None
    if plain.endswith("-"):
        plain = "-" + plain[:-1]
    elif plain.startswith("(") and plain.endswith(")"):
        plain = "-" + plain[1:-1]
    mark = two_way_mark(plain)
    if (not mark or decimal not in (None, mark)) and (grouped := _GROUPED.fullmatch(plain)):
        plain = plain.replace(grouped["group"], "")
    plain = plain.replace(",", ".")
    if not _PLAIN.fullmatch(plain) or not math.isfinite(number := float(plain)):
        raise ValueError(f"not a number: {text!r}")
    return number


def is_number(text: str) -> bool:
    try:
        return parse_number(text) is not None
    except ValueError:
        return False


def parse_numbers(texts: Sequence[str], decimal: str | None = None) -> tuple[Floats, Bools]:
    """The numbers, with NaN for the missing and the unreadable, and which are unreadable."""
    bad = np.zeros(len(texts), dtype=bool)
    if re.fullmatch(f"[-0-9{decimal or '.'}]*", "".join(texts)) and max(map(len, texts), default=0) < 99:
        with suppress(ValueError):
            return np.array([float(text.replace(",", ".") or "nan") for text in texts]), bad
    values = np.full(len(texts), np.nan)
    for index, text in enumerate(texts):
        try:
            values[index] = parse_number(text, decimal)
        except ValueError:
            bad[index] = True
    return values, bad
