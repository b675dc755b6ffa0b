"""Which of an organisation's own systems a row means. Other organisations' systems are never looked at."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice, product
from typing import Any

from django.core.exceptions import ValidationError

from pvops.assets.models import System
from pvops.assets.validators import validate_metering_point_id
from pvops.formats.entries import KEYS
from pvops.text import InputError

Key = tuple[str, str, str]  # metering point id, reference, and name with address: the strongest first


def key_of(values: Mapping[str, Any]) -> Key:
    point, reference, name, address = (" ".join(values.get(each, "").casefold().split()) for each in KEYS)
    return point, reference, f"{name or address}\n{address}" if name or address else ""


def check_metering_point_id(value: str) -> None:
    try:
        validate_metering_point_id(value)
    except ValidationError as error:
        if len(value) == 18 and value.endswith("000"):
            raise InputError(
                "A spreadsheet seems to have cut this id to 15 digits. Format the column as text."
            ) from None
        raise InputError("{message}", message=error.messages[0]) from None


@dataclass(eq=False, slots=True)
class Known:
    key: Key
    pk: int | None = None


class Index:
    """A weaker key matches only where no stronger one tells the two apart: a customer may have two meters."""

    def __init__(self, organisation_id: int) -> None:
        self._systems = System.objects.filter(organisation_id=organisation_id).order_by("pk")
        self._newest = 0
        self._shelves: dict[tuple[str, tuple[bool, ...]], dict[Known, None]] = defaultdict(dict)
        self.catch_up()

    def catch_up(self) -> None:
        for values in self._systems.filter(pk__gt=self._newest).values("pk", *KEYS).iterator():
            self._newest = values["pk"]
            self.add(key_of(values), values["pk"])

    def add(self, key: Key, pk: int | None = None) -> Known:
        known = Known(key, pk)
        for shelf in self._shelves_of(key):
            shelf[known] = None
        return known

    def learn(self, known: Known, key: Key) -> None:
        """Gives a system the keys that its row states."""
        if key != known.key:
            for shelf in self._shelves_of(known.key):
                del shelf[known]
            known.key = (key[0] or known.key[0], key[1] or known.key[1], key[2] or known.key[2])
            for shelf in self._shelves_of(known.key):
                shelf[known] = None

    def find(self, key: Key) -> Known | None:
        for level, value in enumerate(key):
            for stronger in product(*((False,) if given else (False, True) for given in key[:level])):
                found = list(islice(self._shelves.get((value, stronger), ()), 2))
                if len(found) > 1:
                    raise InputError("Several systems fit this row. Give its metering point id or its own reference.")
                if found:
                    return found[0]
        return None

    def _shelves_of(self, key: Key) -> list[dict[Known, None]]:
        return [self._shelves[value, tuple(map(bool, key[:level]))] for level, value in enumerate(key) if value]
