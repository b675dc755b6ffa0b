"""Sentences, numbers and dates in the reader's language. Whatever is missing is shown as a dash."""

import math
import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any, TypeAlias

from django.utils.formats import date_format, get_format
from django.utils.translation import gettext

from pvops.text import Text

DASH = "–"
NO_BREAK = "\N{NO-BREAK SPACE}"

# A template gives "" for a variable that is absent.
Amount: TypeAlias = float | Decimal | str | None


def say(text: Text | Mapping[str, Any] | str | None) -> str:
    """A `Text`, or its stored JSON, in the active language. A plain string is returned as it is."""
    if not text:
        return ""
    if isinstance(text, Mapping):
        text = Text.from_json(text)
    return text.render(gettext, _local) if isinstance(text, Text) else str(text)


def number(value: Amount, decimals: int | None = None) -> str:
    """With `decimals` places, or by default as many as the size deserves: 1,235 and 12.3 and 1.23 and 6."""
    amount = _finite(value)
    if amount is None:
        return DASH
    if decimals is None:
        most = 0 if abs(amount) >= 100 else 1 if abs(amount) >= 10 else 2
        decimals = len(f"{amount:.{most}f}".partition(".")[2].rstrip("0"))
    return _local(amount, f"z,.{decimals}f")


def kwh(value: Amount, decimals: int | None = None) -> str:
    return _with_unit(number(value, decimals), "kWh")


def percent(fraction: Amount, decimals: int = 0) -> str:
    """A fraction as a percentage: 0.953 gives 95 %."""
    amount = _finite(fraction)
    return _with_unit(number(None if amount is None else amount * 100, decimals), "%")


def money(value: Amount, currency: str = "") -> str:
    """Whole amounts from 1,000 up, and below that two decimals where there are any."""
    amount = _finite(value)
    whole = amount is None or abs(amount) >= 1000 or round(amount, 2) == round(amount)
    return _with_unit(number(amount, 0 if whole else 2), currency)


def _finite(value: Amount) -> float | None:
    if value is None or value == "":
        return None
    amount = float(value)
    return amount if math.isfinite(amount) else None


def _with_unit(shown: str, unit: str) -> str:
    return f"{shown}{NO_BREAK}{unit}" if unit and shown != DASH else shown


def _local(value: float | date, spec: str) -> str:
    if isinstance(value, date):
        return date_format(value)
    marks = {",": get_format("THOUSAND_SEPARATOR"), ".": get_format("DECIMAL_SEPARATOR")}
    return re.sub("[,.]", lambda mark: marks[mark[0]], format(value, spec))
