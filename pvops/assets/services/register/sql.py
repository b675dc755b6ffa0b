"""Writing many records and their history. The ORM's bulk methods would hold SQLite's one lock several times longer."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from django.db import connections, router
from django.utils import timezone

Values = Mapping[str, Any]


def insert(model: Any, rows: Sequence[Values], user_id: int | None) -> list[int]:
    """The new records' ids. A field that a row leaves out gets its default."""
    if not rows:
        return []
    database, blank = connections[router.db_for_write(model)], model()
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    defaults = [field.get_db_prep_save(field.pre_save(blank, True), database) for field in fields]
    values = [
        field.get_db_prep_save(row[field.attname], database) if field.attname in row else default
        for row in rows
        for field, default in zip(fields, defaults, strict=True)
    ]
    marks = ", ".join([f"({_marks(len(fields))})"] * len(rows))
    with database.cursor() as cursor:
        cursor.execute(f'INSERT INTO "{model._meta.db_table}" ({_names(fields)}) VALUES {marks} RETURNING id', values)
        ids = sorted(pk for (pk,) in cursor.fetchall())
    record_history(model, ids, "+", user_id)
    return ids


def update(model: Any, changes: Mapping[int, Values], user_id: int | None) -> None:
    """Sets fields by record id. A record with no changes is only marked as touched."""
    database, now = connections[router.db_for_write(model)], timezone.now()
    alike = defaultdict(list)
    for pk, given in changes.items():
        values = {model._meta.get_field(name): value for name, value in {**given, "updated_at": now}.items()}
        alike[tuple(values)].append([*(field.get_db_prep_save(v, database) for field, v in values.items()), pk])
    with database.cursor() as cursor:
        for fields, rows in alike.items():
            settings = ", ".join(f'"{field.column}" = %s' for field in fields)
            cursor.executemany(f'UPDATE "{model._meta.db_table}" SET {settings} WHERE id = %s', rows)
    tracked = {field.name for field in model.history.model.tracked_fields}
    record_history(model, [pk for pk, given in changes.items() if tracked & given.keys()], "~", user_id)


def record_history(model: Any, ids: Sequence[int], kind: str, user_id: int | None) -> None:
    if not ids:
        return
    database, history = connections[router.db_for_write(model)], model.history.model
    names = _names(history.tracked_fields)
    with database.cursor() as cursor:
        cursor.execute(
            f'INSERT INTO "{history._meta.db_table}" ({names}, history_date, history_type, history_user_id) '
            f'SELECT {names}, %s, %s, CAST(%s AS bigint) FROM "{model._meta.db_table}" '
            f"WHERE id IN ({_marks(len(ids))})",
            [database.ops.adapt_datetimefield_value(timezone.now()), kind, user_id, *ids],
        )


def _names(fields: Sequence[Any]) -> str:
    return ", ".join(f'"{field.column}"' for field in fields)


def _marks(count: int) -> str:
    return ", ".join(["%s"] * count)
