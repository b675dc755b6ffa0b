"""What a cost or failure model returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, TypeAlias

from pvops.text import Text

MONEY = "{currency}"  # stands for the currency in a unit, as in f"{MONEY}/kWh"
Cell: TypeAlias = float | str | date | Text | None


@dataclass(frozen=True)
class Figure:
    name: str  # public: programs read it
    value: float | None  # None if it does not exist, as the IRR of a project that never pays
    label: Text
    unit: Text | str = ""
    absent: Text | None = None  # what to say when there is no value


@dataclass(frozen=True)
class Column:
    name: str
    label: Text
    unit: Text | str = ""


@dataclass(frozen=True)
class Table:
    name: str
    title: Text
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class Chart:
    """Draws a table, which is also its alternative: the first column along the axis, and `columns` as its series."""

    table: str
    columns: Sequence[str]
    kind: Literal["line", "bar"] = "line"


@dataclass(frozen=True, kw_only=True)
class Result:
    headline: Text  # the answer, in one plain sentence
    figures: Sequence[Figure]
    tables: Sequence[Table] = ()
    charts: Sequence[Chart] = ()  # the first leads the page
    notes: Sequence[Text] = ()  # assumptions and limits
    fix_by: date | None = None  # from a model that judges a finding or fault
    proposal: Text | None = None  # work that it calls for, such as an inspection

    @property
    def values(self) -> Mapping[str, float | None]:
        return {figure.name: figure.value for figure in self.figures}
