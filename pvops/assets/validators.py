"""Checks on single values, shared by forms, REST and imports through the model fields."""

import math
import re
from functools import cache
from zoneinfo import available_timezones

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

MAX_HORIZON_POINTS = 360
MAX_INPUTS = 100


@cache
def timezones() -> frozenset[str]:
    return frozenset(available_timezones() - {"localtime", "Factory"})


def validate_timezone(name: str) -> None:
    if name not in timezones():
        raise ValidationError(_("“%(name)s” is not a time zone. Write it like Europe/Oslo.") % {"name": name})


def gs1_check_digit(digits: str) -> int:
    return -sum(int(digit) * (1 if place % 2 else 3) for place, digit in enumerate(reversed(digits))) % 10


def validate_metering_point_id(value: str) -> None:
    if re.fullmatch(r"\d[.,]?\d*E\+?\d+", value, re.IGNORECASE):
        raise ValidationError(_("A spreadsheet has rounded this id. Format the column as text and enter it again."))
    if not re.fullmatch(r"[0-9]{18}", value):
        raise ValidationError(_("A metering point id has 18 digits."))
    if gs1_check_digit(value[:-1]) != int(value[-1]):
        raise ValidationError(_("The last digit does not match the others. Look for a typing mistake."))


def validate_finite(value: float) -> None:
    # NaN passes every minimum and maximum.
    if not math.isfinite(value):
        raise ValidationError(_("Enter a number."))


def validate_horizon(heights: object) -> None:
    if not (
        isinstance(heights, list | tuple)
        and len(heights) <= MAX_HORIZON_POINTS
        and all(isinstance(h, int | float) and not isinstance(h, bool) and -10 <= h <= 90 for h in heights)
    ):
        raise ValidationError(_("Give a list of at most 360 heights, each from -10 to 90 degrees."))


def validate_inputs(names: object) -> None:
    if not (
        isinstance(names, list | tuple)
        and len(names) <= MAX_INPUTS
        and all(isinstance(name, str) and name.isprintable() and re.fullmatch(r"[^/,]{1,40}", name) for name in names)
    ):
        raise ValidationError(_("Give a list of short input names such as “1” and “2”, without slashes or commas."))
    if len(set(names)) < len(names):
        raise ValidationError(_("An input is listed twice."))


def validate_inverter_name(name: str) -> None:
    if "/" in name:
        raise ValidationError(_("The name cannot hold a slash, which separates an inverter from its inputs."))
