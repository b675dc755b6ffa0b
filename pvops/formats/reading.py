"""The state of reading one upload: what the caller said, and what has come up since."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any

from pvops.formats.contents import FileContents, Question
from pvops.sdk.formats import Column, Format
from pvops.solar.series import Ints, Quantity
from pvops.text import InputError, Text

MAX_NOTES = 100
MAX_BAD_ROWS = 10_000


@dataclass
class Reading:
    zone: tzinfo | None
    quantity: Quantity | None
    inverters: Sequence[str] | None
    answers: dict[str, Any]
    corrections: dict[str, Column]
    formats: Sequence[Format]
    every_meter: bool
    skip_bad_rows: bool
    contents: FileContents = field(default_factory=FileContents)

    def note(self, note: Text) -> None:
        if len(self.contents.notes) < MAX_NOTES and note not in self.contents.notes:
            self.contents.notes.append(note)

    def ask(self, key: str, text: Text, choices: Sequence[str | int] = (), column: str | None = None) -> None:
        if not any((asked.key, asked.column) == (key, column) for asked in self.contents.questions):
            self.contents.questions.append(Question(key, text, choices, column))

    def reject(self, numbers: Ints, why: Callable[[int], Text]) -> None:
        """Refuse the file for these rows, or record them if the caller allows. `why` takes a position in `numbers`."""
        for position, number in enumerate(numbers.tolist()):
            if not self.skip_bad_rows or len(self.contents.bad_rows) >= MAX_BAD_ROWS:
                raise refusal(why(position))
            self.contents.bad_rows.append((number, why(position)))


def refusal(text: Text) -> InputError:
    return InputError(text.template, **text.values)
