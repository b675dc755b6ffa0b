"""Sentences that are made without Django and put into the reader's language later."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeAlias

Value: TypeAlias = "str | int | float | date | Text"


def _english(value: float | date, spec: str) -> str:
    return f"{value.day} {value:%B %Y}" if isinstance(value, date) else format(value, spec)


@dataclass(frozen=True)
class _Shown:
    value: float | date
    show: Callable[[float | date, str], str]

    def __format__(self, spec: str) -> str:
        return self.show(self.value, spec)


@dataclass(frozen=True, init=False)
class Text:
    """An English `str.format` template and its values. `str()` gives the English sentence.

    The template is the translation key, so users' text belongs in the values and never in the template.
    """

    template: str
    values: Mapping[str, Value]

    def __init__(self, template: str, /, **values: Value) -> None:
        object.__setattr__(self, "template", template)
        object.__setattr__(self, "values", values)

    def __str__(self) -> str:
        return self.render()

    @classmethod
    def join(cls, *sentences: "Text | None") -> "Text":
        parts = {f"s{n}": sentence for n, sentence in enumerate(sentences) if sentence}
        return cls(" ".join(f"{{{name}}}" for name in parts), **parts)

    def render(self, translate: Callable[[str], str] = str, show: Callable[[float | date, str], str] = _english) -> str:
        """The sentence, with `translate` applied to templates and `show(value, format_spec)` to numbers and dates."""

        def prepare(value: Value) -> object:
            if isinstance(value, Text):
                return value.render(translate, show)
            return value if isinstance(value, str) else _Shown(value, show)

        template = translate(self.template)
        return template.format(**{k: prepare(v) for k, v in self.values.items()}) if self.values else template

    def to_json(self) -> dict[str, Any]:
        def pack(value: Value) -> object:
            if isinstance(value, Text):
                return value.to_json()
            return {"date": f"{value:%Y-%m-%d}"} if isinstance(value, date) else value

        return {"template": self.template, "values": {k: pack(v) for k, v in self.values.items()}}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Text":
        def unpack(value: Any) -> Value:
            if not isinstance(value, dict):
                return value
            return date.fromisoformat(value["date"]) if "date" in value else cls.from_json(value)

        return cls(stored["template"], **{k: unpack(v) for k, v in stored["values"].items()})


class InputError(ValueError):
    """Bad input. The message names the cause, and is shown to the person who gave it."""

    def __init__(self, template: str, /, **values: Value) -> None:
        self.text = Text(template, **values)
        super().__init__(str(self.text))
