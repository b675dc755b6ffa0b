"""Which version a database or a backup is from, told by the migrations that it has had."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from pvops.text import InputError

Migration: TypeAlias = tuple[str, str]


def applied() -> list[Migration]:
    return sorted(MigrationRecorder(connection).applied_migrations())


def is_behind() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def unknown(migrations: Iterable[Migration]) -> list[str]:
    on_disk = MigrationLoader(None).disk_migrations
    known = {*on_disk, *(tuple(replaced) for migration in on_disk.values() for replaced in migration.replaces)}
    return [".".join(migration) for migration in migrations if migration not in known]


def refuse_newer_database() -> None:
    if names := unknown(applied()):
        raise InputError(
            "The database is from a newer version of pvops: it has had the migration {name}. "
            "Install that version again, or restore a backup from before the upgrade.",
            name=names[0],
        )


def models_after(migrations: Iterable[Migration]) -> list[Any]:
    """Every model with a table, as it was after these migrations rather than as today's code has it."""
    loader = MigrationLoader(connection)
    state = loader.project_state([migration for migration in migrations if migration in loader.graph.nodes])
    models = state.apps.get_models(include_auto_created=True)
    # Part-way through an upgrade, a model that moves between apps is in both.
    by_table = {m._meta.db_table: m for m in models if m._meta.managed and not m._meta.proxy}
    return [by_table[table] for table in sorted(by_table)]
