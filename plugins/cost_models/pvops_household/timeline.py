"""The months of a system's life, and which of them are over."""

from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import cached_property
from typing import Self

import numpy as np

from pvops.sdk import Records
from pvops_household import study
from pvops_household.inputs import Inputs


@dataclass(frozen=True)
class Timeline:
    start: date
    months: int
    today: date | None  # None for a system that is only planned

    @classmethod
    def of(cls, inputs: Inputs, records: Records | None) -> Self:
        months = 12 * inputs.lifetime_years
        if records:
            first_reading = records.hours.times.first_day if records.hours else None
            return cls(
                inputs.start or records.system.commissioned or first_reading or records.today, months, records.today
            )
        usual = date(study.FIRST_YEAR, 1, 1) if inputs.rules == "study" else datetime.now(UTC).date()
        return cls(inputs.start or usual, months, None)

    def index(self, day: date) -> int:
        return 12 * (day.year - self.start.year) + day.month - self.start.month

    @property
    def past(self) -> int:
        """How many months are over."""
        return min(max(self.index(self.today), 0), self.months) if self.today else 0

    @cached_property
    def number(self) -> np.ndarray:
        return np.arange(self.months)

    @property
    def ahead(self) -> np.ndarray:
        """Months from the first that is modelled; negative in the past."""
        return self.number - self.past

    @property
    def month(self) -> np.ndarray:
        """In the calendar, with January as 0."""
        return (self.number + self.start.month - 1) % 12

    @property
    def year(self) -> np.ndarray:
        return self.start.year + (self.number + self.start.month - 1) // 12

    def until(self, last_day: date | None) -> np.ndarray:
        return self.number <= (self.index(last_day) if last_day else self.months)
