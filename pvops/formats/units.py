"""Units as headings spell them, and conversion to those that series are held in."""

import re
import unicodedata
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

from pvops.solar.series import Quantity


class Measure(Enum):
    ENERGY = auto()
    POWER = auto()
    IRRADIANCE = auto()
    IRRADIATION = auto()
    TEMPERATURE = auto()
    SPEED = auto()
    DEPTH = auto()
    VOLTAGE = auto()
    CURRENT = auto()
    PRICE = auto()
    OTHER = auto()  # known, and of no use here but for a state of charge in per cent


@dataclass(frozen=True)
class Unit:
    name: str
    measure: Measure
    factor: float = 1
    zero: float = 0  # subtracted before the factor is applied
    currency: str | None = None


_FACTORS: dict[Measure, dict[str, float]] = {
    Measure.ENERGY: {"Wh": 1e-3, "kWh": 1, "MWh": 1e3, "GWh": 1e6},
    Measure.POWER: {"W": 1e-3, "kW": 1, "MW": 1e3},
    Measure.IRRADIANCE: {"W/m²": 1, "kW/m²": 1e3},
    Measure.IRRADIATION: {
        "Wh/m²": 1,
        "kWh/m²": 1e3,
        "J/m²": 1 / 3600,
        "kJ/m²": 1 / 3.6,
        "MJ/m²": 1e3 / 3.6,
        "J/cm²": 10 / 3.6,
    },
    Measure.SPEED: {"m/s": 1, "km/h": 1 / 3.6, "mph": 0.44704, "kn": 0.514444},
    Measure.DEPTH: {"mm": 0.1, "cm": 1, "m": 100, "inch": 2.54},
    Measure.VOLTAGE: {"V": 1, "kV": 1e3},
    Measure.CURRENT: {"A": 1, "mA": 1e-3},
}
UNITS = (
    *(Unit(name, measure, factor) for measure, factors in _FACTORS.items() for name, factor in factors.items()),
    Unit("°C", Measure.TEMPERATURE),
    Unit("°F", Measure.TEMPERATURE, 5 / 9, 32),
    Unit("K", Measure.TEMPERATURE, 1, 273.15),
    Unit("%", Measure.OTHER),
)
CURRENCIES = ("NOK", "SEK", "DKK", "EUR", "GBP", "CHF", "PLN", "CZK", "ISK", "USD", "AUD")
PRICE_UNITS = ("/kWh", "/MWh", "cent/kWh")  # in any currency

_BY_SPELLING = {unicodedata.normalize("NFKC", unit.name).lower(): unit for unit in UNITS}
_BY_SPELLING |= {
    spelling: _BY_SPELLING[same]
    for same, spellings in {
        "°c": "c degc celsius gradercelsius oc",
        "°f": "f degf fahrenheit",
        "w": "watt watts",
        "kw": "kilowatt kwt",
        "wh": "watthours",
        "kwh": "kilowatthours",
        "v": "volt volts",
        "a": "amp amps",
        "m": "meter metre",
        "m/s": "meterpersekund ms-1",
        "w/m2": "wm2 wm-2 watt/m2 wattperkvadratmeter",
    }.items()
    for spelling in spellings.split()
}
_MONEY = "|".join(CURRENCIES).lower() + "|€|kr"
_PRICE = re.compile(rf"(?:(?<![a-zø])({_MONEY}|øre|öre|ore|c|ct|cent|snt))?(?:/|[ _]per[ _]|^per ?) ?([km]wh)(?![a-z])")
_USELESS = re.compile(
    rf"%|[km]?wh?/k?wp?|k?wp|[km]?va(rh?|h)?|hz|h|s|min|[km]?ohm|[km]?ω|dbm?|°|h?pa|kg|t|m3|{_MONEY}|\$|£"
)
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WITH_UNIT = re.compile(r"(.{0,30}?\d)\s*+([^\d\s.,][^.,]{0,9})")
_BARE = re.compile(
    r"(?<![^\W_])(?:k?wh?/k?wp|[km]?(?:wh?|j)/c?m\^?2|[kmg]?wh|kwp?|°[cf]|m/s|km/h|cm)(?![^\W_])"
    r"|(?<=[ _])(?:m?w|v|mm)$|(?<=current_)a$|%"
)


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    """The unit that the whole text spells."""
    plain = unicodedata.normalize("NFKC", text).lower().strip(" []().")
    if price := _PRICE.fullmatch(plain.replace(" /", "/")):
        small = price[1] in ("øre", "öre", "ore", "c", "ct", "cent", "snt")
        currency = "EUR" if price[1] in ("€", "snt") else (price[1] or "").upper()
        factor = (0.01 if small else 1) * (1e-3 if price[2] == "mwh" else 1)
        name = f"{currency if currency in CURRENCIES and not small else price[1] or ''}/{_BY_SPELLING[price[2]].name}"
        return Unit(name, Measure.PRICE, factor, currency=currency if currency in CURRENCIES else None)
    plain = re.sub(r"[ ^·]", "", plain)
    return _BY_SPELLING.get(plain) or (Unit(text, Measure.OTHER) if _USELESS.fullmatch(plain) else None)


def split_unit(heading: str) -> tuple[str, Unit | None]:
    """A heading without its unit, and the unit."""
    heading = unicodedata.normalize("NFKC", heading).replace("İ", "I")
    heading = re.sub(r"(?i)(?<![^\W_])([km])[ _](wh?)(?![^\W_])", r"\1\2", heading)  # "K Wh" is not Wh
    lower = heading.lower()
    for pattern, group in (_BRACKETED, 1), (_PRICE, 0), (_BARE, 0):
        for match in reversed(list(pattern.finditer(lower))):
            # In "Yield / kWh" the slash only sets off the unit.
            if (pattern is not _PRICE or match[1]) and (unit := parse_unit(match[group])):
                return f"{heading[: match.start()]} {heading[match.end() :]}".strip(), unit
    return heading, None


def split_cell(text: str) -> tuple[str, str]:
    """A cell's number, and the unit that follows it, if any."""
    match = _WITH_UNIT.fullmatch(text)
    return (match[1], match[2]) if match and parse_unit(match[2]) else (text, "")


def measures_of(quantity: Quantity) -> tuple[Measure, ...]:
    """What a quantity can be given as."""
    own = parse_unit(quantity.unit)
    assert own
    other = {Measure.ENERGY: (Measure.POWER,), Measure.IRRADIANCE: (Measure.IRRADIATION,)}
    return (own.measure, *other.get(own.measure, ()))


def units_of(quantity: Quantity) -> list[str]:
    if quantity is Quantity.PRICE:
        return list(PRICE_UNITS)
    return [unit.name for unit in UNITS if unit.measure in measures_of(quantity)]
