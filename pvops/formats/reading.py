"""The state of reading one upload: what the caller said, and what has come up since."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any

from pvops.formats.contents import FileContents, Question
from pvops.sdk.formats import Column, Format
from pvops.solar.series import Quantity
from pvops.text import InputError, Text

MAX_NOTES = 100


@dataclass
class Reading:
    zone: tzinfo | None
    quantity: Quantity | None
    inverters: Sequence[str] | None
    answers: dict[str, Any]
    corrections: dict[str, Column]
    formats: Sequence[Format]
    contents: FileContents = field(default_factory=FileContents)

    def note(self, note: Text) -> None:
        if len(self.contents.notes) < MAX_NOTES and note not in self.contents.notes:
            self.contents.notes.append(note)

    def ask(self, key: str, text: Text, choices: Sequence[str | int] = (), column: str | None = None) -> None:
        if not any((asked.key, asked.column) == (key, column) for asked in self.contents.questions):
            self.contents.questions.append(Question(key, text, choices, column))


def refusal(text: Text) -> InputError:
    return InputError(text.template, **text.values)
