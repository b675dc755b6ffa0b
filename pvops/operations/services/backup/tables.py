"""Tables to and from lines of JSON, for any model and on either database."""

import json
from base64 import b64encode
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import islice
from typing import IO, Any
from uuid import UUID

from django.db import connection, models, transaction
from django.utils.duration import duration_iso_string

from pvops.operations.services.backup.manifest import Table

ROWS_AT_A_TIME = 1000
BINARY_ROWS_AT_A_TIME = 20  # A row may be a photo.


@contextmanager
def snapshot() -> Iterator[None]:
    """Everything read inside is from the moment of the first query, and no writer has to wait."""
    database: Any = connection
    database.ensure_connection()
    if database.vendor == "postgresql":
        with transaction.atomic(), database.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
        return
    usual, database.transaction_mode = database.transaction_mode, "DEFERRED"  # The usual mode takes the write lock.
    try:
        with transaction.atomic():
            yield
    finally:
        database.transaction_mode = usual


def columns_of(model: Any) -> dict[str, Any]:
    return {field.column: field for field in model._meta.local_concrete_fields if not field.generated}


def dump(model: Any, out: IO[bytes]) -> Table:
    columns, count = columns_of(model), 0
    rows = model._base_manager.order_by("pk").values_list(*(field.attname for field in columns.values()))
    encode = json.JSONEncoder(default=_as_text, separators=(",", ":")).encode
    for some in _in_groups(rows.iterator(_group_size(model)), _group_size(model)):
        out.write("".join(f"{encode(row)}\n" for row in some).encode())
        count += len(some)
    return Table(columns=list(columns), rows=count, last_id=_last_id(model))


def load(model: Any, table: Table, lines: Iterable[bytes]) -> int:
    """Replace the table's rows. With plain SQL, since saving models would stamp them anew and write history."""
    quote, columns, count = connection.ops.quote_name, columns_of(model), 0
    name, fields = quote(model._meta.db_table), [columns[column] for column in table.columns]
    insert = f"INSERT INTO {name} ({', '.join(map(quote, table.columns))}) VALUES ({', '.join(['%s'] * len(fields))})"
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {name}")
        for some in _in_groups(map(json.loads, lines), _group_size(model)):
            rows: list[Any] = [[_as_stored(*pair, cursor.db) for pair in zip(fields, row, strict=True)] for row in some]
            cursor.executemany(insert, rows)
            count += len(rows)
    if table.last_id:
        _set_last_id(model, table.last_id)
    return count


def drop_all() -> None:
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.constraint_checks_disabled(), transaction.atomic(), connection.cursor() as cursor:
        for name in connection.introspection.table_names():
            cursor.execute(f"DROP TABLE {connection.ops.quote_name(name)}{cascade}")


def has_rows(table: str) -> bool:
    return _scalar(f"SELECT 1 FROM {connection.ops.quote_name(table)} LIMIT 1") is not None


def _as_text(value: object) -> str:
    """As the field's `to_python` reads it. Django's own encoder would drop microseconds."""
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    if isinstance(value, Decimal | UUID):
        return str(value)
    raise TypeError(f"A backup cannot hold {type(value).__name__}.")


def _as_stored(field: Any, value: object, database: Any) -> object:
    if value is None and not field.null and isinstance(field, models.JSONField):
        return database.ops.adapt_json_value(None, None)
    return field.get_db_prep_save(field.to_python(value), database)


def _last_id(model: Any) -> int | None:
    meta = model._meta
    if meta.auto_field is None:
        return None
    if connection.vendor == "postgresql":
        sql = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s)::regclass)"
        given = _scalar(sql, connection.ops.quote_name(meta.db_table), meta.auto_field.column)
    else:
        given = _scalar("SELECT seq FROM sqlite_sequence WHERE name = %s", meta.db_table)
    return max(given or 0, model._base_manager.aggregate(last=models.Max("pk"))["last"] or 0)


def _set_last_id(model: Any, last: int) -> None:
    table, column = model._meta.db_table, model._meta.auto_field.column
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            arguments = [connection.ops.quote_name(table), column, last]
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", arguments)
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])


def _scalar(sql: str, *arguments: str) -> Any:
    with connection.cursor() as cursor:
        cursor.execute(sql, arguments)
        return (cursor.fetchone() or [None])[0]


def _group_size(model: Any) -> int:
    binary = any(isinstance(field, models.BinaryField) for field in model._meta.fields)
    return BINARY_ROWS_AT_A_TIME if binary else ROWS_AT_A_TIME


def _in_groups(rows: Iterator[Any], size: int) -> Iterator[list[Any]]:
    return iter(lambda: list(islice(rows, size)), [])
