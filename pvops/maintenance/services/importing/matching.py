"""Which system, and which of the catalogue's choices, a row of a fault history means."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import Any

from django.conf import settings
from django.db.models import TextChoices
from django.utils import translation

from pvops.accounts.access import Actor
from pvops.assets.models import System
from pvops.assets.services.register.matching import check_metering_point_id
from pvops.formats.entries import KEYS
from pvops.formats.tables import fold
from pvops.text import InputError


class Systems:
    """Those that the actor may change. Unlike a register, a log often gives only a customer's name or address."""

    def __init__(self, actor: Actor) -> None:
        self._keys: dict[int, dict[str, str]] = {}
        self._shelves: dict[tuple[str, str], set[int]] = defaultdict(set)
        for row in System.objects.editable_by(actor).values("pk", "organisation_id", *KEYS).iterator():
            if row["organisation_id"] not in actor.organisation_ids:
                row["reference"] = ""  # It is another organisation's number.
            self._keys[row["pk"]] = keys = _keys(row)
            for shelf in keys.items():
                self._shelves[shelf].add(row["pk"])

    def find(self, values: Mapping[str, Any]) -> int:
        """The strongest key that fits decides, and weaker ones only break a tie."""
        if point := values.get("metering_point_id"):
            check_metering_point_id(point)
        given, found, missed = _keys(values), set[int](), list[str]()
        for name, text in given.items():
            # A system whose stronger key differs from the row's is another system, whatever its name.
            fitting = {pk for pk in self._shelves.get((name, text), ()) if not self._keys[pk].keys() & missed}
            if found:
                found = found & fitting or found
            elif fitting:
                found = fitting
                if name == "name" and "address" in given:
                    found = {pk for pk in found if self._keys[pk].get("address") in (None, given["address"])}
            missed.append(name)
        if len(found) > 1:
            raise InputError("Several systems fit this row. Give its metering point id or its own reference.")
        if not found:
            raise InputError("No system that you may change fits this row. Import the customer list first.")
        return found.pop()


def choice(choices: type[TextChoices], text: str) -> str | None:
    """The value that has this name or label, in any of the site's languages."""
    return _by_name(choices).get(fold(text))


@cache
def _by_name(choices: type[TextChoices]) -> dict[str, str]:
    names = {fold(value): value for value in choices.values}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            names |= {fold(str(label)): value for value, label in choices.choices}
    return names


def _keys(values: Mapping[str, Any]) -> dict[str, str]:
    return {name: " ".join(values[name].casefold().split()) for name in KEYS if values.get(name)}
