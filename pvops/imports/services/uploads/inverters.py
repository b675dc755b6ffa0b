"""Which of the system's inverters each of a file's is."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from pvops.formats.choosing import UNNAMED_INVERTER
from pvops.readings.services.exchange import OF_AN_INVERTER
from pvops.solar.series import Quantity, Series
from pvops.text import InputError, Text

# Answers other than a name, which can never hold a slash.
ADD = "/add"
SKIP = "/skip"


def names_in(series: Sequence[Series]) -> list[str]:
    named = (each.component for each in series if each.quantity in OF_AN_INVERTER)
    return list(dict.fromkeys(component.partition("/")[0] for component in named if component))


def match(written: Sequence[str], known: Sequence[str], said: Mapping[str, str]) -> dict[str, str]:
    """The names that were `said`, now or earlier, and the obvious ones. The rest have to be asked about."""
    names = {}
    for name in written:
        alike = [each for each in known if _alike(name, each) and (name == each or each not in said.values())]
        if said.get(name) in (*known, ADD, SKIP):
            names[name] = name if said[name] == ADD and name in known else said[name]
        elif name in known:
            names[name] = name
        elif len(alike) == 1 and sum(_alike(other, alike[0]) for other in written) == 1:
            names[name] = alike[0]
    if not names and len(written) == len(known) == 1:
        # Once the only inverter has gone by another name in a file, a new name may be a second inverter.
        taken = known[0] in said.values() and written[0] != UNNAMED_INVERTER
        (stem, number), (known_stem, known_number) = _parts(written[0]), _parts(known[0])
        if not taken and not (stem == known_stem and number and known_number):
            names[written[0]] = known[0]
    return names


def placed(component: str | None, names: Mapping[str, str]) -> str | None:
    """A file's INVERTER or INVERTER/INPUT as the system will have it."""
    written, slash, dc_input = (component or "").partition("/")
    name = names.get(written, ADD)
    if name in (ADD, SKIP):
        return component
    shared = slash and list(names.values()).count(name) > 1
    return f"{name}/{written[:30]}-{dc_input}" if shared else name + slash + dc_input


def renamed(series: Sequence[Series], names: Mapping[str, str], notes: list[Text]) -> list[Series]:
    """The series under the system's names. Where several are one inverter's, production is added up."""
    groups = defaultdict(list)
    for each in series:
        if each.quantity not in OF_AN_INVERTER:
            groups[each.quantity, each.component].append(each)
        elif names.get((each.component or "").partition("/")[0]) != SKIP:
            component = placed(each.component, names)
            groups[each.quantity, component].append(replace(each, component=component))
    for written, name in names.items():
        if name == ADD:
            notes.append(Text("“{name}” is a new inverter. Give its size and arrays under Equipment.", name=written))
        elif name not in (SKIP, written) and written != UNNAMED_INVERTER:
            notes.append(Text("The file's “{written}” is read as the inverter “{name}”.", written=written, name=name))
    result = []
    for (quantity, component), group in groups.items():
        if quantity is Quantity.PRODUCTION and len(group) > 1:
            result.append(reduce(_added, group))
            text = Text(
                "The production of “{name}” is the sum of {count}. Times at which one of them is missing are left out.",
                name=component or "",
                count=len(group),
            )
            notes.append(text)
        else:
            result.append(group[0])
    return result


def _added(a: Series, b: Series) -> Series:
    """The sum while both were running. Before and after that, one may have taken over from the other."""
    first, last = max(a.start[0], b.start[0]), min(a.end[-1], b.end[-1])
    _, in_a, in_b = np.intersect1d(a.start, b.start, return_indices=True)
    same = a.end[in_a] == b.end[in_b]
    total = replace(a[in_a[same]], values=a.values[in_a[same]] + b.values[in_b[same]])
    for each in (a, b):
        total = each[(each.end <= first) | (each.start >= last)].overlaid(total)
    if total.values.sum() < 0.9 * (a.values.sum() + b.values.sum()):
        raise InputError(
            "The inverters' readings are from different times, so they cannot be added up as “{name}”. "
            "Give each its own inverter.",
            name=a.component or "",
        )
    return total


def _parts(name: str) -> tuple[str, str]:
    """ "Inverter 01" and "inv1" both give ("inv", "1")."""
    plain = re.sub(r"[\W_]", "", name.casefold())
    stem = plain.rstrip("0123456789")
    number = plain[len(stem) :]
    generic = re.fullmatch(r"|inv|invertt?eri?|wr|wechselrichter|omformer|vekselrett?[ae]r|växelriktare", stem)
    return "inv" if generic else stem, number.lstrip("0") or number[:1]


def _alike(a: str, b: str) -> bool:
    return a != UNNAMED_INVERTER and _parts(a) == _parts(b)
