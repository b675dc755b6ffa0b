"""What a plugin can tell the table reader about one source's files.

The reader's general rules do the work. A declaration adds only what the file does not say for itself.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from pvops.solar.series import Quantity

__all__ = ["SKIP", "Column", "Format", "Kind", "Quantity"]


class Kind(StrEnum):
    """How a column's values relate to time."""

    INTERVAL = "interval"  # the amount, or the mean, of each interval
    POWER = "power"  # mean power, from which energy is worked out
    COUNTER = "counter"  # a running total
    DAILY_COUNTER = "daily_counter"  # a running total that starts again each day


@dataclass(frozen=True, kw_only=True)
class Column:
    """What a column holds. Whatever is None is left to the general rules."""

    quantity: Quantity | None = None
    component: str | None = None  # an inverter, or "" for the whole system; \1 stands for the pattern's first group
    unit: str | None = None
    kind: Kind | None = None
    sign: Literal[1, -1] | None = None
    skip: bool | None = None


SKIP = Column(skip=True)


@dataclass(frozen=True, kw_only=True)
class Format:
    """Patterns are regular expressions, searched without regard to letter case.

    Every pattern of the signature must occur in the rows down to the headings. Each cell is a line of the text that
    is searched, and so is each row with its cells joined by semicolons.
    """

    name: str
    signature: tuple[str, ...]
    columns: Mapping[str, Column] = field(default_factory=dict)  # by a pattern for the heading; the first match counts
    quantity: Quantity | None = None  # of energy and power whose heading names none
    grid_meter: bool = False  # its "production" is export, and its "consumption" is import
    units: tuple[str, ...] = ()  # for columns that give none: the first that suits
    stamp: Literal["start", "end"] | None = None  # which end of its interval a time of day marks
    counter_at_day_end: bool = False  # a counter beside a date was read when that day ended
    date_order: Literal["day_first", "month_first"] | None = None  # where the dates leave it open
    timezone: str | None = None  # the clock that it always uses, wherever the system is
    usual_timezone: str | None = None  # used when neither the file nor the caller gives one
    note: str = ""  # a caution for whoever imports such a file

    def __post_init__(self) -> None:
        if not self.signature or isinstance(self.signature, str):
            raise ValueError(f"the signature of {self.name} must be a tuple of one or more patterns")
        for pattern in (*self.signature, *self.columns):
            re.compile(pattern)
