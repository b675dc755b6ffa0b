"""A grid company's fleet register or an installer's customer list: one system a row."""

import re
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import IO

from pvops.formats import limits
from pvops.formats.entries import KEYS, Entry, Moment, is_total, moments_of, one_line, unused_note, with_keys
from pvops.formats.tables import Record, decimal_mark, fold, is_missing, parse_number, read_records
from pvops.formats.tables.numbers import two_way_mark
from pvops.text import InputError, Text

_NAMES = {
    "postcode": "postal code|zip|zip code|postnummer|postnr|postinumero|plz|postleitzahl",
    "municipality": "municipality code|municipality id|municipality number|kommune|kommunenummer|kommunenr|kommunenavn"
    "|kommunekode|kommun|kommunkod|kunta|gemeinde",
    "town": "city|poststed|sted|by|postort|ort|postitoimipaikka|stadt",
    "latitude": "lat|breddegrad|latitud|leveysaste|breitengrad",
    "longitude": "lon|lng|long|lengdegrad|længdegrad|längdgrad|longitud|pituusaste|längengrad",
    "approximate_location": "",
    "timezone": "tidssone|tidszone|tidszon|aikavyöhyke|zeitzone",
    "commissioned": "commissioning date|installed|installation date|in use since|idriftsatt|i drift|i drift fra"
    "|idriftsettelse|idriftsettelsesdato|installert|installert dato|installasjonsdato|tilknyttet|tilknytningsdato"
    "|idriftsat|driftsatt|drifttagning|installationsdatum|käyttöönotto|asennuspäivä|inbetriebnahme"
    "|inbetriebnahmedatum",
    "price_area": "bidding zone|prisområde|elspotområde|elområde|hinta alue|preiszone",
    "kwp": "kw|capacity|installed capacity|dc capacity|size|system size|peak power|total string capacity|effekt"
    "|installert effekt|installert kapasitet|kapasitet|størrelse|installeret effekt|installerad effekt|toppeffekt|teho"
    "|nimellisteho|leistung|installierte leistung|nennleistung|bruttoleistung|anlagenleistung",
    "tilt": "slope|helning|takvinkel|vinkel|hældning|lutning|kallistus|neigung|dachneigung",
    "azimuth": "orientation|direction|asimut|azimut|retning|himmelretning|orientering|riktning|väderstreck|suunta"
    "|atsimuutti|ausrichtung",
    "bifaciality": "bifaciality factor|bifasialitet|bifacialitet|bifazialität",
    "tracking": "tracker|solfølger|solfølging|solföljare|nachführung",
    "max_rotation": "max angle",
    "ground_coverage": "gcr|ground coverage ratio",
    "ac_kw": "ac capacity|inverter power|ac effekt|vekselrettereffekt|växelriktareffekt|wechselrichterleistung",
    "export_limit_kw": "export limit|innmatingsgrense|maks innmating|inmatningsgräns|einspeisegrenze",
    "inverter_model": "inverter|vekselretter|växelriktare|invertteri|wechselrichter",
    "module_model": "module|panel|paneltype|modul|modultyp|paneeli",
}
_POWERS = ("kwp", "ac_kw", "export_limit_kw")
_NUMBERS = (*_POWERS, "latitude", "longitude", "tilt", "azimuth", "bifaciality", "max_rotation", "ground_coverage")
_KILOWATTS = {"w": 0.001, "wp": 0.001, "kw": 1.0, "kwp": 1.0, "kva": 1.0, "mw": 1000.0, "mwp": 1000.0}
_UNIT = re.compile(r"\s*(?<![^\W\d])([km]?wp?|kva|°)$", re.IGNORECASE)
# A spreadsheet takes a code for a number: Oslo's 0301 becomes 301, and 1430 becomes 1 430 or 1430.0.
_CODE_AS_NUMBER = re.compile(r"([0-9]{1,2})[\s.,]([0-9]{3})|([0-9]{0,2}?)([0-9]{3})(?:[.,]0)?")
_COMPASS = {
    word: 45.0 * eighth
    for eighth, words in enumerate(
        (
            "n north nord norr pohjoinen",
            "ne no northeast nordost nordaust koillinen",
            "e o east ost aust oster ita",
            "se so southeast sorost sydost sudost kaakko",
            "s south sor syd soder sud etela",
            "sw sv southwest sorvest sydvest sydvast sudwest lounas",
            "w v west vest vast vaster lansi",
            "nw nv northwest nordvest nordvast nordwest luode",
        )
    )
    for word in words.split()
}
_TRACKING = {
    word: kind
    for kind, words in (
        ("fixed", "fixed no false 0 nei nej nein ei fast fest"),
        ("one_axis", "oneaxis singleaxis 1axis"),
        ("backtracking", "backtracking yes true 1 ja kylla"),
    )
    for word in words.split()
}
_SURELY_A_PLANT_KW = 2000
_FIELDS = with_keys(_NAMES)
_FIELDS |= {
    name: [*_FIELDS[name], *(f"{each} {unit}" for each in _FIELDS[name] for unit in _KILOWATTS)] for name in _POWERS
}


def read_register(data: bytes | IO[bytes], name: str) -> tuple[list[Entry], list[Text]]:
    """The rows, and notes on the file as a whole."""
    records = list(_records(data, name))
    if not records:
        raise InputError(
            "{name} lists no systems. It needs a column named metering_point_id, reference, name or address.", name=name
        )
    # How numbers and dates are spelled is settled by the whole file, since one cell seldom shows it.
    decimal = decimal_mark({_UNIT.sub("", record[each]) for record in records for each in _POWERS}) or decimal_mark(
        {record[each] for record in records for each in _NUMBERS}
    )
    dates = moments_of({record["commissioned"] for record in records})
    notes = unused_note(heading for record in records for heading in record.unknown)
    return [_entry(record, decimal, dates) for record in records], notes


def _records(data: bytes | IO[bytes], name: str) -> Iterator[Record]:
    for count, record in enumerate(read_records(data, name, _FIELDS), 1):
        if count > limits.REGISTER_ROWS:
            raise InputError(
                "{name} lists more than {limit:,} systems. Split it.", name=name, limit=limits.REGISTER_ROWS
            )
        keys = [record[each] for each in KEYS if record[each]]
        if record.headings.keys() & KEYS and not (len(keys) == 1 and is_total(keys[0])):
            yield record


def _entry(record: Record, decimal: str | None, dates: Mapping[str, Moment | Text]) -> Entry:
    entry = Entry.of(record)
    values = entry.values
    for name, cell in record.cells.items():
        if name in KEYS or not cell or is_missing(cell):
            continue
        if name in _NUMBERS:
            _read_number(entry, name, cell, decimal)
        elif name == "commissioned":
            if isinstance(day := dates[cell], Text):
                entry.warn(name, Text.join(day, Text("It was left out.")))
            else:
                values[name] = day.date() if isinstance(day, datetime) else day
        elif name == "tracking":
            values[name] = _TRACKING.get(re.sub(r"[\W_]", "", fold(cell)), one_line(cell))
        elif name == "approximate_location":
            values[name] = cell.lower() in ("true", "yes", "1")
        elif name in ("postcode", "municipality") and (code := _CODE_AS_NUMBER.fullmatch(cell)):
            values[name] = f"{code[1] or code[3] or 0}{code[2] or code[4]}"
        else:
            values[name] = cell.upper().replace(" ", "") if name == "price_area" else one_line(cell)
    if town := values.pop("town", None):
        values.setdefault("municipality", town)
    if values.get("latitude") == values.get("longitude") == 0:
        del values["latitude"], values["longitude"]
        entry.warn("latitude", Text("The coordinates 0, 0 were taken to mean that the place is unknown."))
    return entry


def _read_number(entry: Entry, name: str, cell: str, decimal: str | None) -> None:
    if name == "azimuth" and (degrees := _COMPASS.get(fold(cell).replace(" ", ""))) is not None:
        entry.values[name] = degrees
        return
    bare = _UNIT.sub("", cell)
    try:
        number = parse_number(bare, decimal if name in _POWERS else None)
    except ValueError:
        number = None
    if number is None:
        message = Text("“{text}” is not a number.", text=cell[:60])
        if name == "kwp":
            entry.warn(name, Text.join(message, Text("It was left out.")))
        else:
            entry.refuse(name, message)
    elif name in _POWERS:
        units = [
            cell[len(bare) :].strip().lower(),
            *reversed(re.sub(r"\b([km]) w", r"\1w", fold(entry.headings[name])).split()),
        ]
        scale = next((_KILOWATTS[unit] for unit in units if unit in _KILOWATTS), 1.0)
        entry.values[name] = kilowatts = round(number * scale, 9)
        if name == "kwp" and not 0.01 <= kilowatts <= 1_000_000:
            del entry.values[name]
            entry.warn(name, Text("No system has the size “{text}”. It was left out.", text=cell[:60]))
        elif decimal is None and two_way_mark(bare):
            entry.warn(name, Text("“{text}” can be read two ways. It was read as {kw:g} kW.", text=cell, kw=kilowatts))
        elif name == "kwp" and kilowatts >= _SURELY_A_PLANT_KW:
            entry.warn(name, Text("{kw:,.0f} kW is very large. Check that it is not in watts.", kw=kilowatts))
    else:
        entry.values[name] = number
