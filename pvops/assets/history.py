"""Who changed what at a system, read from the history that each model keeps.

An app lists its models with `track`, in a module named `history`. A model that is not listed is never shown.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any

from django.db import models
from django.db.models import OuterRef, Q, QuerySet, Subquery, Value
from django.http import Http404
from django.utils.module_loading import autodiscover_modules

from pvops.accounts.access import Actor
from pvops.assets.models import Array, Equipment, Grant, Inverter, Module, Role, System, Warranty

ACTIONS = {"+": "added", "~": "changed", "-": "deleted"}
# Marks the grants that ended with their system, whose holders may still read its history.
SYSTEM_DELETED = "system deleted"


@dataclass(frozen=True)
class Reader:
    """Someone reading one system's history, with their roles there."""

    actor: Actor
    system_id: int
    roles: frozenset[str]

    @property
    def sees_costs(self) -> bool:
        return bool(self.roles - {Role.GRID_COMPANY})


@dataclass(frozen=True)
class Source:
    model: Any
    rows: Callable[[Reader], Q | None]
    fields: Callable[[Reader, Any], Iterable[str]]
    name: Callable[[Any], object]


@dataclass(frozen=True)
class FieldChange:
    field: str
    label: str
    old: Any
    new: Any
    choices: dict[Any, Any]


@dataclass(frozen=True)
class Entry:
    at: datetime
    user: str | None
    action: str
    kind: str
    kind_label: str
    record: int
    name: str
    changes: list[FieldChange]


_sources: dict[str, Source] = {}


def track(
    model: type[models.Model],
    *,
    rows: Callable[[Reader], Q | None],
    fields: Callable[[Reader, Any], Iterable[str]],
    name: Callable[[Any], object] = lambda row: "",
) -> None:
    """Show `model` in systems' history: the historical `rows` that a reader may see, and which `fields` of each."""
    _sources[str(model._meta.model_name)] = Source(model, rows, fields, name)


def ids(model: Any, *conditions: Q, **filters: object) -> QuerySet[Any]:
    """The ids of records, deleted ones too. A join would find only those that still exist."""
    return model.history.filter(*conditions, **filters).values("id")


def reader_of(actor: Actor, system_id: int) -> Reader:
    held = {"system_id": system_id, "organisation_id__in": actor.organisation_ids}
    grants = Grant.objects.filter(**held) or Grant.history.filter(**held, history_change_reason=SYSTEM_DELETED)
    if not grants:
        raise Http404
    return Reader(actor, system_id, frozenset(grant.role for grant in grants))


def index(reader: Reader) -> QuerySet[Any]:
    """Every change that the reader may see, newest first. Give a page of it to `entries`."""
    _discover()
    first, *others = [
        source.model.history.filter(rows).order_by().values_list("history_date", "history_id", Value(kind))
        for kind, source in _sources.items()
        if (rows := source.rows(reader)) is not None
    ]
    return first.union(*others, all=True).order_by("-history_date", "-history_id")


def entries(reader: Reader, page: Iterable[tuple[datetime, int, str]]) -> list[Entry]:
    places = [(kind, pk) for _at, pk, kind in page]
    wanted = defaultdict(list)
    for kind, pk in places:
        wanted[kind].append(pk)
    found: dict[tuple[str, int], Entry] = {}
    for kind, pks in wanted.items():
        source = _sources[kind]
        history = source.model.history
        # Compared with the last state that the reader may see, so that a hidden draft does not show as "before".
        seen = history.filter(source.rows(reader))
        earlier = seen.filter(id=OuterRef("id"), history_id__lt=OuterRef("history_id")).order_by("-history_id")
        related = [field.name for field in history.model._meta.fields if field.is_relation]
        rows = history.filter(pk__in=pks).annotate(before=Subquery(earlier.values("history_id")[:1]))
        rows = list(rows.prefetch_related(*related))
        before = history.prefetch_related(*related).in_bulk([row.before for row in rows if row.before])
        found |= {(kind, row.pk): _entry(reader, kind, row, before.get(row.before)) for row in rows}
    return [found[place] for place in places]


def _entry(reader: Reader, kind: str, row: Any, before: Any) -> Entry:
    source, changes = _sources[kind], []
    for name in source.fields(reader, row):
        field = source.model._meta.get_field(name)
        old, new = _value(before, field), _value(row, field)
        if row.history_type == "-":
            old, new = new, None
        if old != new:
            changes.append(FieldChange(name, str(field.verbose_name), old, new, dict(field.flatchoices)))
    return Entry(
        at=row.history_date,
        user=str(row.history_user) if row.history_user else None,
        action=ACTIONS[row.history_type],
        kind=kind,
        kind_label=str(source.model._meta.verbose_name),
        record=row.id,
        name=str(source.name(row)),
        changes=changes,
    )


def _value(row: Any, field: "models.Field[Any, Any]") -> Any:
    stored = getattr(row, field.attname, None)
    if stored in (None, "", []):
        return None
    return str(getattr(row, field.name, None) or f"#{stored}") if field.is_relation else stored


@cache
def _discover() -> None:
    autodiscover_modules("history")


def _system_fields(reader: Reader, row: Any) -> list[str]:
    hidden = {"id", "kwp", "simulated", "created_at", "updated_at", *([] if reader.sees_costs else ["investment"])}
    return [field.name for field in System._meta.fields if field.name not in hidden]


def _track_part(model: Any, rows: Callable[[Reader], Q]) -> None:
    track(
        model,
        rows=rows,
        fields=lambda reader, row: [*model.DETAILS, "installed", "removed"],
        name=lambda row: getattr(row, "name", "") or row.serial,
    )


def of_system(reader: Reader) -> Q:
    return Q(system_id=reader.system_id)


def confidential(reader: Reader) -> Q | None:
    """The system's rows, but none for a grid company."""
    return of_system(reader) if reader.sees_costs else None


def _of_inverters(reader: Reader) -> Q:
    return Q(inverter_id__in=ids(Inverter, of_system(reader)))


track(System, rows=lambda reader: Q(id=reader.system_id), fields=_system_fields, name=lambda row: row.name)
track(Grant, rows=of_system, fields=lambda reader, row: ["organisation", "role"])
_track_part(Inverter, of_system)
_track_part(Equipment, of_system)
_track_part(Array, _of_inverters)
_track_part(Module, lambda reader: Q(array_id__in=ids(Array, _of_inverters(reader))))
track(Warranty, rows=confidential, fields=lambda reader, row: Warranty.DETAILS)
