"""Search in the California Energy Commission's lists of modules and inverters, which ship with pvlib."""

import csv
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import islice
from typing import TypeVar

_TECHNOLOGIES = {"Mono-c-Si": "mono", "Multi-c-Si": "multi", "CdTe": "cdte", "CIGS": "cigs"}

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class ModuleType:
    name: str
    technology: str
    watts: float
    gamma_pdc: float  # change in power per kelvin


@dataclass(frozen=True, slots=True)
class InverterType:
    name: str
    ac_kw: float
    efficiency: float  # at rated power


def search_modules(query: str, limit: int = 20) -> list[ModuleType]:
    return _search(_modules(), query, limit)


def search_inverters(query: str, limit: int = 20) -> list[InverterType]:
    return _search(_inverters(), query, limit)


def find_module(name: str) -> ModuleType | None:
    return _modules().get(_key(name)) if name else None


def find_inverter(name: str) -> InverterType | None:
    return _inverters().get(_key(name)) if name else None


def _key(name: str) -> str:
    """People and lists differ on case, spaces and dashes. A point stays, since 5.0 is not 50."""
    return re.sub(r"[^\w.+/]|_", "", name.casefold())


def _search(catalogue: Mapping[str, T], query: str, limit: int) -> list[T]:
    """Entries that hold every word of the query, in any order."""
    words = set(filter(None, map(_key, query.split())))
    found = (entry for key, entry in catalogue.items() if all(word in key for word in words))
    return list(islice(found, limit)) if words else []


def _rows(kind: str) -> Iterator[dict[str, str]]:
    # pvlib's own `retrieve_sam` turns the punctuation in names into underscores, which nobody would recognise.
    lists = (file for file in (files("pvlib") / "data").iterdir() if file.name.startswith(f"sam-library-cec-{kind}"))
    with max(lists, key=lambda file: file.name).open(encoding="utf-8") as lines:
        yield from islice(csv.DictReader(lines), 2, None)  # past the rows of units and of SAM's own names


@cache
def _modules() -> dict[str, ModuleType]:
    return {
        _key(row["Name"]): ModuleType(
            name=row["Name"],
            technology=_TECHNOLOGIES.get(row["Technology"], "thin_film"),
            watts=round(float(row["STC"]), 1),
            gamma_pdc=round(float(row["gamma_r"]) / 100, 6),
        )
        for row in _rows("modules")
    }


@cache
def _inverters() -> dict[str, InverterType]:
    return {
        _key(row["Name"]): InverterType(
            name=row["Name"],
            ac_kw=round(float(row["Paco"]) / 1000, 3),
            efficiency=round(float(row["Paco"]) / float(row["Pdco"]), 4),
        )
        for row in _rows("inverters")
    }
