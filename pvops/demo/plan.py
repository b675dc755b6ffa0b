"""What was asked for. It is kept in the data folder, so that a later run adds to the same fleet."""

import json
from dataclasses import asdict, dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Self

from pvops.datadir import DEMO_FILE

FRESH = timedelta(days=7)


@dataclass(frozen=True, kw_only=True)
class Plan:
    today: date  # readings run up to this day's start
    systems: int = 30
    years: float = 3
    seed: int = 1

    @property
    def days(self) -> int:
        return round(self.years * 365.25)

    @property
    def first_day(self) -> date:
        return self.today - timedelta(days=self.days)

    @property
    def bright_day(self) -> date:
        """The latest day that is followed by a month of good light. No fault shows in a Nordic December."""
        day = self.today - timedelta(days=30)
        if day < date(day.year, 5, 1):
            return date(day.year - 1, 8, 15)
        return min(day, date(day.year, 8, 15))

    def ageing(self, today: date) -> str:
        """A warning once the readings are old, since the demo gets no new ones."""
        if today - self.today < FRESH:
            return ""
        return (
            f"This demo's readings end on {self.today}. After two weeks, sound systems are shown as 'Not known'. "
            "For a fresh demo, name a new folder in PVOPS_DATA_DIR."
        )

    def save(self, folder: Path) -> None:
        (folder / DEMO_FILE).write_text(json.dumps(asdict(self), default=str))

    @classmethod
    def saved_in(cls, folder: Path) -> Self | None:
        try:
            stored = json.loads((folder / DEMO_FILE).read_text())
            return cls(**stored | {"today": date.fromisoformat(stored["today"])})
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return None
