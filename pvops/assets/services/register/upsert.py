"""Adding and updating systems from a register's rows. What a row leaves empty is left as it is."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from pvops.accounts.models import Organisation
from pvops.assets.domain.locations.zones import look_swapped
from pvops.assets.events import SystemsChanged, systems_changed
from pvops.assets.models import Array, Grant, Inverter, System
from pvops.assets.services.register import sql
from pvops.assets.services.register.matching import Index, Known, check_metering_point_id, key_of
from pvops.assets.services.systems import FIRST_ARRAY, FIRST_INVERTER
from pvops.formats.entries import KEYS, Entry
from pvops.text import InputError, Text

BATCH = 500
OF_SYSTEM = (
    *(*KEYS, "postcode", "municipality", "latitude", "longitude", "approximate_location"),
    *("timezone", "commissioned", "price_area", "export_limit_kw"),
)
_OF_ROWS = ("bifaciality", "tracking", "max_rotation", "ground_coverage")
OF_ARRAY = {name: name for name in ("kwp", "tilt", "azimuth", "module_model", *_OF_ROWS)}
OF_INVERTER = {"ac_kw": "ac_kw", "inverter_model": "model"}
_SAME = {name: name for name in OF_SYSTEM}
_FIELDS: dict[str, Any] = {
    column: model._meta.get_field(name)
    for model, names in ((System, _SAME), (Array, OF_ARRAY), (Inverter, OF_INVERTER))
    for column, name in names.items()
}
Record = dict[str, Any]


def check(entries: Sequence[Entry], *, organisation: Organisation, timezone: str) -> list[Entry]:
    """Notes each entry's problems on it, and returns those that are to be stored."""
    index, sound = Index(organisation.pk), []
    seen: dict[Known, Entry] = {}
    for entry in entries:
        _check_values(entry, entry.values.get("timezone", timezone))
        if not entry.is_valid:
            continue
        key = key_of(entry.values)
        try:
            known = index.find(key)
        except InputError as error:
            entry.refuse("", error.text)
            continue
        if known and (earlier := seen.get(known)):
            if earlier.values == entry.values:
                entry.warn("", Text("This repeats row {row}.", row=earlier.row))
            else:
                entry.refuse("", Text("Row {row} gives other details for the same system.", row=earlier.row))
        elif not (known or timezone or "timezone" in entry.values):
            entry.refuse("timezone", Text("A new system needs a time zone. Choose one for the import."))
        else:
            known = known or index.add(key)
            index.learn(known, key)
            seen[known] = entry
            sound.append(entry)
    return sound


def _check_values(entry: Entry, timezone: str) -> None:
    values = entry.values
    for name, value in values.items():
        try:
            if name == "metering_point_id":
                check_metering_point_id(value)
            elif isinstance(value, str) and any(c == "\0" or "\ud800" <= c <= "\udfff" for c in value):
                entry.refuse(name, Text("The cell holds a character that cannot be stored."))
            else:
                _FIELDS[name].clean(value, None)
        except InputError as error:
            entry.refuse(name, error.text)
        except ValidationError as error:
            entry.refuse(name, Text("{message}", message=error.messages[0][:300]))
    if not entry.is_valid:
        return
    if ("latitude" in values) != ("longitude" in values):
        entry.refuse("latitude", Text("Give both latitude and longitude, or neither."))
    elif "latitude" not in values:
        values.pop("approximate_location", None)
    elif look_swapped(values["latitude"], values["longitude"], timezone):
        message = Text(
            "This place is far from {zone}. Latitude and longitude seem to have changed places.", zone=timezone
        )
        entry.refuse("latitude", message)
    else:
        values.setdefault("approximate_location", False)


class Upsert:
    """Stores checked entries, a batch at a time, and counts what came of them."""

    def __init__(self, *, organisation: Organisation, user_id: int | None, timezone: str, dry_run: bool) -> None:
        self.organisation, self.user_id, self.timezone, self.dry_run = organisation, user_id, timezone, dry_run
        self._index = Index(organisation.pk)

    @transaction.atomic
    def store(self, entries: Sequence[Entry]) -> Counter[str]:
        # Imports take turns, and each sees what the other added, so that no system is added twice.
        Organisation.objects.select_for_update(no_key=True).get(pk=self.organisation.pk)
        self._index.catch_up()
        matched, new = {}, []
        for entry in entries:
            key = key_of(entry.values)
            if (known := self._index.find(key)) and known.pk:
                self._index.learn(known, key)
                matched[known.pk] = entry
            else:
                new.append(entry.values)
        changed = self._update(matched)
        if not self.dry_run and (ids := changed + self._add(new)):
            systems_changed.send(SystemsChanged(ids))
        return Counter(added=len(new), changed=len(changed), unchanged=len(matched) - len(changed))

    def _add(self, rows: list[Record]) -> list[int]:
        keeper, user_id = self.organisation, self.user_id
        shared = {"organisation_id": keeper.pk, "currency": keeper.currency, "timezone": self.timezone}
        systems = [shared | {"name": _name(row), "kwp": _size(row)} | _part(row, _SAME) for row in rows]
        ids = sql.insert(System, systems, user_id)
        sql.insert(Grant, [{"system_id": pk, "organisation_id": keeper.pk, "role": keeper.kind} for pk in ids], user_id)
        pairs = zip(ids, rows, strict=True)
        inverters = [{"system_id": pk, "name": FIRST_INVERTER} | _part(row, OF_INVERTER) for pk, row in pairs]
        pairs = zip(sql.insert(Inverter, inverters, user_id), rows, strict=True)
        sql.insert(Array, [{"inverter_id": pk, "name": FIRST_ARRAY} | _part(r, OF_ARRAY) for pk, r in pairs], user_id)
        return ids

    def _update(self, entries: Mapping[int, Entry]) -> list[int]:
        changes: dict[Any, dict[int, Record]] = {System: {}, Inverter: {}, Array: {}}
        systems = System.objects.filter(pk__in=list(entries)).order_by("pk").select_for_update(no_key=True)
        stored = list(systems.values("pk", "kwp", *OF_SYSTEM))
        simple = simple_equipment(list(entries))
        for system in stored:
            entry, pk = entries[system["pk"]], system["pk"]
            if different := _differences(system, _part(entry.values, _SAME)):
                changes[System][pk] = different
            if pk not in simple:
                stated = entry.values.keys() & {*OF_ARRAY, *OF_INVERTER}
                if stated - {"kwp"} or (stated and _size(entry.values) != system["kwp"]):
                    entry.warn("", Text("The system has more equipment on record than a row holds. That was kept."))
                continue
            for model, names, part in zip((Inverter, Array), (OF_INVERTER, OF_ARRAY), simple[pk], strict=True):
                if different := _differences(part, _part(entry.values, names)):
                    changes[model][part["pk"]] = different
                    changes[System].setdefault(pk, {}).update({"kwp": _size(different)} if "kwp" in different else {})
        if not self.dry_run:
            for model, some in changes.items():
                sql.update(model, some, self.user_id)
        return list(changes[System])


def simple_equipment(system_ids: Sequence[int]) -> dict[int, tuple[Record, Record]]:
    """The inverter and the array of each system that has just one of each today."""
    inverters, arrays = defaultdict(list), defaultdict(list)
    running = Inverter.objects.filter(system_id__in=system_ids, removed=None)
    for inverter in running.values("pk", "system_id", *OF_INVERTER.values()):
        inverters[inverter["system_id"]].append(inverter)
    for array in Array.objects.filter(inverter__in=running, removed=None).values("pk", "inverter_id", *OF_ARRAY):
        arrays[array["inverter_id"]].append(array)
    return {
        pk: (some[0], arrays[some[0]["pk"]][0])
        for pk, some in inverters.items()
        if len(some) == len(arrays[some[0]["pk"]]) == 1
    }


def _part(values: Record, names: Mapping[str, str]) -> Record:
    return {name: values[column] for column, name in names.items() if column in values}


def _differences(stored: Record, given: Record) -> Record:
    return {name: value for name, value in given.items() if stored[name] != value}


def _name(values: Record) -> str:
    return next(values[each] for each in ("name", "address", "metering_point_id", "reference") if each in values)


def _size(values: Record) -> float | None:
    return round(values["kwp"], 3) if "kwp" in values else None
