"""What registers, fault histories and long tables share: each row names a system, and may be refused alone."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta, timezone
from typing import Any, NamedTuple

from pvops.formats.tables import Record, date_orders, fold, is_missing
from pvops.formats.tables.dates import Precision
from pvops.formats.tables.records import unquote_formula
from pvops.text import Text

_KEY_NAMES = {
    "metering_point_id": "metering point|meter point id|metering point number|gsrn|ean|mpid|målepunkt|målepunkt id"
    "|målepunkts id|målepunktnummer|maalepunkt id|anläggnings id|mätpunkt|mätpunkts id|käyttöpaikkatunnus"
    "|käyttöpaikka|mittauspisteen tunnus",
    "reference": "ref|external reference|external id|system id|site id|plant id|customer number|customer no|customer id"
    "|project number|referanse|kundenummer|kundenr|anleggsnummer|anleggsnr|prosjektnummer|prosjektnr|sagsnummer"
    "|referens|kundnummer|kundnr|projektnummer|asiakasnumero|viite|referenz|kundennummer|kundennr|anlagennummer",
    "name": "system|system name|site|site name|plant|plant name|customer|customer name|navn|namn|anlegg|anleggsnavn"
    "|kunde|kundenavn|anlæg|anläggning|kund|nimi|asiakas|kohde|anlage|anlagenname|kundenname",
    "address": "street|street address|adresse|gateadresse|anleggsadresse|adress|gatuadress|osoite|katuosoite|straße"
    "|anschrift",
}
KEYS = tuple(_KEY_NAMES)
_TOTALS = {"sum", "total", "totalt", "i alt", "summa", "yhteensa", "summe", "gesamt"}

Moment = date | datetime  # A time without an offset is the system's own.


def with_keys(names: Mapping[str, str]) -> dict[str, list[str]]:
    """The headings of the keys and of these fields, whose other names are divided by bars."""
    return {name: [each for each in others.split("|") if each] for name, others in {**_KEY_NAMES, **names}.items()}


class Problem(NamedTuple):
    """Something about one row. An error keeps the row out; a warning does not."""

    row: int
    column: str
    message: Text
    key: str = ""
    is_error: bool = True


@dataclass(eq=False, slots=True)
class Entry:
    """One row. `values` holds only what the row states."""

    row: int
    headings: Mapping[str, str]
    values: dict[str, Any] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)

    @property
    def is_valid(self) -> bool:
        return not any(problem.is_error for problem in self.problems)

    def refuse(self, name: str, message: Text, *, is_error: bool = True) -> None:
        key = next((self.values[each] for each in KEYS if each in self.values), "")
        self.problems.append(Problem(self.row, self.headings.get(name, name), message, key, is_error))

    @classmethod
    def of(cls, record: Record) -> "Entry":
        """An entry that has only the keys which name the row's system."""
        entry = cls(record.row, record.headings)
        entry.values.update({name: text for name in KEYS if record[name] and (text := key_text(name, record[name]))})
        if not entry.values:
            entry.refuse("", Text("The row has no metering point id, reference, name or address."))
        if record.overflows:
            entry.refuse("", Text("The row has more cells than there are headings. Look for a stray separator."))
        return entry

    def warn(self, name: str, message: Text) -> None:
        self.refuse(name, message, is_error=False)


def unused_note(unknown: Iterable[str]) -> list[Text]:
    names = list(dict.fromkeys(heading[:60] for heading in unknown))
    return [Text("These columns were not used: {names}.", names=", ".join(names[:30]))] if names else []


def is_total(cell: str) -> bool:
    return len(cell) < 12 and fold(cell) in _TOTALS


def key_text(name: str, cell: str) -> str:
    """A cell that names a system, without what spreadsheets and typists add to it."""
    if is_missing(cell):
        return ""
    cell = re.sub(r"^('?[\d\s]+)[.,]0$", r"\1", cell)  # a column of numbers with a gap is saved as 50.0
    if name == "metering_point_id":
        return "".join(cell.split()).removeprefix("'")
    return one_line(cell)


def one_line(cell: str) -> str:
    return " ".join(unquote_formula(cell).split())


def moments_of(cells: Iterable[str]) -> dict[str, Moment | Text]:
    """Each cell's date or time, or why it has none. Together they settle the order of day and month."""
    texts = list(cells)
    readings = list(date_orders(texts).values())
    moments: dict[str, Moment | Text] = {}
    for index, text in enumerate(texts):
        first = readings[0]
        wall, offset = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=int(first.wall[index])), first.offset[index]
        if len({int(stamps.wall[index]) for stamps in readings}) > 1:
            moments[text] = Text("In “{text}” day and month could be either way round. Write 2024-12-31.", text=text)
        elif first.precision[index] == Precision.DAY:
            moments[text] = wall.date()
        elif first.precision[index] == Precision.TIME:
            moments[text] = wall.replace(tzinfo=None if math.isnan(offset) else timezone(timedelta(seconds=offset)))
        else:
            moments[text] = Text("“{text}” is not a full date. Write it like 2024-12-31.", text=text[:60])
    return moments
