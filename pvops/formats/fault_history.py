"""An installer's own log of faults: one fault a row."""

import re
from collections.abc import Iterator, Mapping
from typing import IO

from pvops.formats import limits
from pvops.formats.entries import KEYS, Entry, Moment, is_total, moments_of, unused_note, with_keys
from pvops.formats.tables import Record, decimal_mark, fold, is_missing, parse_number, read_records
from pvops.formats.tables.numbers import two_way_mark
from pvops.formats.tables.records import unquote_formula
from pvops.text import InputError, Text

_NAMES = {
    "ticket": "ticket number|ticket no|ticket id|case|case number|case no|fault number|fault id|sak|saksnummer|saksnr"
    "|sagsnr|ärende|ärendenummer|tiketti|vorgang|ticketnummer",
    "reported_at": "reported|reported on|date reported|date|opened|created|dato|meldt|meldt dato|innmeldt|registrert"
    "|opprettet|anmeldt|datum|anmäld|päivämäärä|ilmoitettu|gemeldet|gemeldet am",
    "started_at": "started|start|since|oppstått|startet|opstået|uppstod|alkoi|beginn",
    "resolved_at": "resolved|resolved on|date resolved|closed|date closed|fixed|repaired|løst|løst dato|lukket|utbedret"
    "|rettet|ferdig|afsluttet|åtgärdad|avslutad|korjattu|behoben|behoben am|erledigt",
    "status": "state|tilstand|tila",
    "description": "fault|problem|issue|beskrivelse|feil|feilbeskrivelse|fejl|beskrivning|fel|kuvaus|vika"
    "|beschreibung|störung|fehler",
    "remedy": "action|solution|resolution|comment|notes|tiltak|løsning|kommentar|merknad|åtgärd|toimenpide|maßnahme",
    "symptom": "oire",
    "failure_kind": "failure|cause|category|feiltype|årsak|kategori|orsak|syy|ursache",
    "priority": "prioritet|prioriteetti|priorität",
    "component": "part|inverter|komponent|vekselretter|växelriktare|komponentti|komponente|wechselrichter",
    "repair_cost": "cost|kostnad|reparasjonskostnad|omkostning|kustannus|kosten",
    "lost_kwh": "lost energy|tapt energi|tapt kwh|tapt produksjon|ertragsausfall",
    "downtime_hours": "downtime|nedetid|nedetid timer|stillestånd|ausfallzeit",
}
_TIMES = ("reported_at", "started_at", "resolved_at")
_NUMBERS = ("repair_cost", "lost_kwh", "downtime_hours")
_OPEN = {"open", "new", "reported", "acknowledged", "in progress", "paused", "ongoing", "waiting"}
_OPEN |= {"apen", "ny", "meldt", "pagar", "venter", "aben", "oppen", "avoin", "offen"}  # as `fold` spells them
_MONEY = re.compile(
    r"(?P<before>kr\.?|[a-z]{3}|[€£$])?\s*(?P<amount>.*?)(?:[.,:]-)?\s*(?P<after>kr\.?|[a-z]{3}|[€£$])?"
)
_CURRENCIES = {"nok": "NOK", "sek": "SEK", "dkk": "DKK", "eur": "EUR", "€": "EUR", "gbp": "GBP", "£": "GBP"}
_CURRENCIES |= {"usd": "USD", "$": "USD", "chf": "CHF"}
_HOURS = r"h|t|hrs?|hours?|timer?|timmar|std"
_UNITS = {"lost_kwh": "kwh", "downtime_hours": _HOURS}


def read_fault_history(data: bytes | IO[bytes], name: str) -> tuple[list[Entry], list[Text]]:
    """The rows, and notes on the file as a whole. Choices such as `symptom` are left as they are written."""
    records = list(_records(data, name))
    if not records:
        raise InputError(
            "{name} lists no faults. It needs a column named reported, and one named metering_point_id, reference, "
            "name or address.",
            name=name,
        )
    # How numbers and dates are spelled is settled by the whole file, since one cell seldom shows it.
    decimal = decimal_mark({_bare(each, record[each]) for record in records for each in _NUMBERS})
    moments = moments_of({record[each] for record in records for each in _TIMES})
    notes = unused_note(heading for record in records for heading in record.unknown)
    return [_entry(record, decimal, moments) for record in records], notes


def _records(data: bytes | IO[bytes], name: str) -> Iterator[Record]:
    for count, record in enumerate(read_records(data, name, with_keys(_NAMES), ["reported_at"]), 1):
        if count > limits.FAULT_ROWS:
            raise InputError("{name} lists more than {limit:,} faults. Split it.", name=name, limit=limits.FAULT_ROWS)
        first = next(filter(None, record.cells.values()), "")
        if record.headings.keys() & KEYS and (record["reported_at"] or not is_total(first)):
            yield record


def _entry(record: Record, decimal: str | None, moments: Mapping[str, Moment | Text]) -> Entry:
    entry = Entry.of(record)
    values = entry.values
    for name, cell in record.cells.items():
        if name in KEYS or is_missing(cell) or (name == "resolved_at" and fold(cell) in _OPEN):
            continue
        if name in _NUMBERS:
            _read_number(entry, name, cell, decimal)
        elif name not in _TIMES:
            values[name] = "\n".join(" ".join(line.split()) for line in unquote_formula(cell).splitlines())
        elif isinstance(moment := moments[cell], Text):
            entry.refuse(name, moment)
        else:
            values[name] = moment
    if is_missing(record["reported_at"]):
        entry.refuse("reported_at", Text("Say when the fault was reported."))
    status = values.pop("status", "")
    if status and fold(status) not in _OPEN and is_missing(record["resolved_at"]):
        message = Text("The status is “{text}”. Give the date it was resolved, or write “open”.", text=status[:60])
        entry.refuse("status", message)
    return entry


def _bare(name: str, cell: str) -> str:
    if name in _UNITS:
        return re.sub(rf"\s*({_UNITS[name]})$", "", cell.lower())
    money = _MONEY.fullmatch(cell.lower())
    return money["amount"] if money else cell


def _read_number(entry: Entry, name: str, cell: str, decimal: str | None) -> None:
    bare, heading = _bare(name, cell), entry.headings[name]
    try:
        number = parse_number(bare, decimal)
    except ValueError:
        number = None
    unit = re.search(r"[(\[](.*)[)\]]", heading.lower())
    if number is None or not 0 <= number < 1e9:
        entry.refuse(name, Text("“{text}” is not a number from 0 to a billion.", text=cell[:60]))
    elif decimal is None and two_way_mark(bare):
        entry.refuse(name, Text("“{text}” can be read two ways. Write it without a thousands separator.", text=cell))
    elif name in _UNITS and unit and not re.fullmatch(_UNITS[name], unit[1].strip()):
        entry.refuse(name, Text("Give lost energy in kWh, and downtime in hours."))
    else:
        entry.values[name] = number
        marks = re.findall(r"[a-z]+|[€£$]", f"{cell} {heading}".lower()) if name == "repair_cost" else []
        if currency := next((_CURRENCIES[mark] for mark in marks if mark in _CURRENCIES), None):
            entry.values["currency"] = currency
