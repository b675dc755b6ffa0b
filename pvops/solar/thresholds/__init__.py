"""How a set of thresholds is declared: each has a unit, a meaning and an origin, and some can be adjusted."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self, TypeVar

from pvops.text import InputError

T = TypeVar("T")
Range = tuple[float, float]
Curve = tuple[tuple[float, ...], tuple[float, ...]]  # points to interpolate between: their x, and their y


@dataclass(frozen=True)
class About:
    unit: str  # a "log ratio" is ln(a / b), which is close to a share while it is small
    meaning: str
    origin: str  # "empirical", "physics", or a source
    adjustable: Range | None  # the values that an operator may set


def published(value: T, unit: str, meaning: str, *, source: str, adjustable: Range | None = None) -> T:
    """A threshold that is taken from `source`."""
    return field(default=value, metadata={"about": About(unit, meaning, source, adjustable)})


def physical(value: T, unit: str, meaning: str, *, adjustable: Range | None = None) -> T:
    """A threshold that follows from physics or statistics."""
    return published(value, unit, meaning, source="physics", adjustable=adjustable)


def empirical(value: T, unit: str, meaning: str, *, adjustable: Range | None = None) -> T:
    """A threshold that was chosen by trial on measured and simulated roofs."""
    return published(value, unit, meaning, source="empirical", adjustable=adjustable)


@dataclass(frozen=True)
class Thresholds:
    """The base of a frozen dataclass whose fields are thresholds, or groups of them."""

    def adjusted(self, settings: Mapping[str, object], section: str) -> Self:
        """With the operator's values from a table of detectors.toml. Raises InputError for one that is not allowed."""
        return self._with(settings[section], section) if section in settings else self

    def described(self) -> Iterator[tuple[str, Any, About]]:
        """Each threshold's dotted name, value and description."""
        for one in fields(self):
            value = getattr(self, one.name)
            if isinstance(value, Thresholds):
                yield from ((f"{one.name}.{name}", inner, about) for name, inner, about in value.described())
            else:
                yield one.name, value, one.metadata["about"]

    def _with(self, table: object, path: str) -> Self:
        if not isinstance(table, Mapping):
            raise InputError("The setting {name} must be a table, such as [{name}].", name=path)
        allowed = {name: about.adjustable for name, _, about in self.described() if about.adjustable}
        changes: dict[str, Any] = {}
        for key, value in table.items():
            if any(name.startswith(f"{key}.") for name in allowed):
                changes[key] = getattr(self, key)._with(value, f"{path}.{key}")
            elif key in allowed:
                changes[key] = _number(value, f"{path}.{key}", allowed[key], whole=type(getattr(self, key)) is int)
            else:
                raise InputError(
                    "There is no setting {name}. These can be set: {known}.",
                    name=f"{path}.{key}",
                    known=", ".join(allowed),
                )
        return replace(self, **changes)


def _number(value: object, name: str, allowed: Range, *, whole: bool) -> float:
    low, high = allowed
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        raise InputError("The setting {name} must be a number from {low:g} to {high:g}.", name=name, low=low, high=high)
    if whole and value != math.floor(value):
        raise InputError("The setting {name} must be a whole number.", name=name)
    return int(value) if whole else float(value)
