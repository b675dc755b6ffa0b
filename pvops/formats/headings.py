"""What a column's heading says that it holds."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from pvops.formats import words
from pvops.formats.tables import fold
from pvops.formats.tables.records import unquote_formula
from pvops.formats.units import Measure, Unit, parse_unit, split_unit
from pvops.formats.words import Role
from pvops.formats.writing import column_name
from pvops.solar.series import Quantity

_LONGEST = 300  # characters that are searched, which bounds the time that it takes
_OWN_NAMES = {column_name(quantity): quantity for quantity in Quantity if quantity is not Quantity.PRICE}
_OWN = re.compile(r"([a-z_ -]+?)\s*(?::(.+))?", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True)
class Heading:
    words: str = ""  # folded, without the unit
    unit: Unit | None = None
    quantity: Quantity | None = None
    component: str | None = None  # an inverter, or a price area
    dc_input: str | None = None
    rest: str = ""  # words that the vocabulary does not explain, such as "east"
    other: bool = False  # known to be none of the quantities
    two_way: bool = False  # a battery's charge and discharge, told apart by their signs
    own: bool = False  # one of pvops's own column names, which leave nothing open


def _spaced(text: str) -> str:
    return fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text))


@lru_cache(maxsize=4096)
def role_of(heading: str) -> Role | None:
    text, unit = split_unit(heading[:_LONGEST])
    if unit and unit.measure is not Measure.OTHER:
        return None
    folded = _spaced(re.sub(r"(?<=.)[(\[].*", "", text))
    role = next((role for role, pattern in words.ROLES.items() if pattern.search(folded)), None)
    return None if role is Role.TIME and read_heading(heading).quantity else role


@lru_cache(maxsize=4096)
def read_heading(heading: str) -> Heading:
    heading = heading[:_LONGEST]
    if own := _own(heading):
        return own
    text, unit = split_unit(heading)
    text, _, device = (part.strip() for part in text.partition("|"))
    folded = _spaced(text)
    found = Heading(folded, unit)
    measure = unit.measure if unit else None
    if battery := _battery(found):
        return battery
    priced = measure is Measure.PRICE or words.PRICE.search(folded)
    # "Price (EUR)" may be a bill's amount, but not beside a price area.
    spot = priced and words.AREA.search(heading.lower())
    if words.OTHER_THINGS.search(folded) or (measure is Measure.OTHER and not spot):
        return replace(found, other=True)
    if priced:
        area = words.AREA.search(heading.lower())
        return replace(found, quantity=Quantity.PRICE, component=area[0].upper() if area else None)
    if measure not in (Measure.ENERGY, Measure.POWER):
        for quantity, pattern in words.WEATHER.items():
            if pattern.search(folded):
                return replace(found, quantity=quantity)
    inverter = words.INVERTER.search(text)
    found = replace(found, component=_component(device or (inverter[0] if inverter else "")))
    folded = _spaced(words.INVERTER.sub("inverter", text))
    if measure in (Measure.VOLTAGE, Measure.CURRENT) or (not measure and words.VOLTAGE.search(folded)):
        return _electrical(found, folded, current=measure is Measure.CURRENT)
    if not measure and words.CURRENT.search(folded) and words.DC_SIDE.search(folded):
        return _electrical(found, folded, current=True)
    if measure not in (None, Measure.ENERGY, Measure.POWER) or re.search("temp|freq|frekv", folded):
        return replace(found, other=True)
    return _energy(found, folded)


def _component(name: str) -> str | None:
    return name.replace("/", "-").strip() or None


def _own(heading: str) -> Heading | None:
    if not (match := _OWN.fullmatch(unquote_formula(heading))):
        return None
    name, component = re.sub("[ -]", "_", match[1].lower()), (match[2] or "").strip() or None
    if price := re.fullmatch("price_([a-z]{3})_per_kwh", name):
        unit = Unit(f"{price[1].upper()}/kWh", Measure.PRICE, currency=price[1].upper())
        return Heading(unit=unit, quantity=Quantity.PRICE, component=component, own=True)
    # "Production kWh" is anybody's heading, and may well be a counter.
    if name not in _OWN_NAMES or (" " in match[1] and not component):
        return None
    quantity = _OWN_NAMES[name]
    return Heading(unit=parse_unit(quantity.unit), quantity=quantity, component=component, own=True)


def _battery(found: Heading) -> Heading | None:
    if words.NOT_THE_HOME_BATTERY.search(found.words):
        return None
    flows = found.unit is None or found.unit.measure in (Measure.ENERGY, Measure.POWER)
    named = [quantity for quantity, pattern in words.BATTERY_READINGS.items() if pattern.search(found.words)]
    if Quantity.BATTERY_SOC in named and (found.unit is None or found.unit.name == "%"):
        return replace(found, quantity=Quantity.BATTERY_SOC)
    if not flows or words.VOLTAGE.search(found.words) or words.CURRENT.search(found.words):
        return None
    bare = not words.PLAIN.sub("", words.POWER.sub("", words.BATTERY.sub("", found.words))).strip()
    named = [quantity for quantity in named if quantity.is_energy]
    both = len(words.BATTERY_READINGS[Quantity.BATTERY_CHARGE].findall(found.words)) > 1
    if both or (bare and not named and words.BATTERY.search(found.words)):
        return replace(found, quantity=Quantity.BATTERY_CHARGE, two_way=True)
    return replace(found, quantity=named[0]) if named else None


def _electrical(found: Heading, folded: str, *, current: bool) -> Heading:
    if words.DC_SIDE.search(folded) or "pv" in folded.split():
        number = words.DC_INPUT.search(folded)
        quantity = Quantity.DC_CURRENT if current else Quantity.DC_VOLTAGE
        return replace(found, quantity=quantity, dc_input=number[1] if number else None)
    return replace(found, other=True) if current else replace(found, quantity=Quantity.AC_VOLTAGE)


def _energy(found: Heading, folded: str) -> Heading:
    quantity = next((quantity for quantity, pattern in words.ENERGIES.items() if pattern.search(folded)), None)
    rest = folded
    for pattern in (
        *words.ENERGIES.values(),
        words.POWER,
        words.ENERGY,
        words.COUNTER,
        words.TOTAL,
        words.TODAY,
        words.PLAIN,
    ):
        rest = pattern.sub(" ", rest)
    # The DC side and single phases are parts of what another column usually gives in full.
    partial = words.DC_SIDE.search(folded) or words.PHASE.search(folded)
    return replace(found, quantity=quantity, rest=" ".join(rest.split()), dc_input="" if partial else None)
