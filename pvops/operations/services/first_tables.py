"""Creates a new database's tables in one step. Replaying the migrations would rebuild the models thousands of times."""

from django.db import connection, migrations
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.operations.base import Operation

# These run code, but only to mend rows, and a new database has none.
MEND_ROWS = {
    "auth.0011_update_proxy_permissions",
    "axes.0007_alter_accessattempt_unique_together",
    "contenttypes.0002_remove_content_type_name",
    "maintenance.0004_raise_open_dangers",
    "monitoring.0004_mark_dangers",
    "sources.0002_watch_loggers_and_feeds",
}


def create() -> None:
    """Leaves it to the migrations if the database has any table, or if one of them does more than shape tables."""
    if connection.introspection.table_names():
        return
    executor = MigrationExecutor(connection)
    plan = [migration for migration, _ in executor.migration_plan(executor.loader.graph.leaf_nodes())]
    if not all(map(only_shapes_tables, plan)):
        return
    models = executor.loader.project_state().apps.get_models()
    with connection.schema_editor() as editor:
        editor.create_model(executor.recorder.Migration)
        for model in models:
            if model._meta.can_migrate(connection):
                editor.create_model(model)
        # Inside the transaction, so that a crash leaves either all or nothing.
        while editor.deferred_sql:
            editor.execute(editor.deferred_sql.pop(0), None)
        for migration in plan:
            executor.record_migration(migration)  # type: ignore[call-arg,arg-type]  # The stubs are out of date.


def only_shapes_tables(migration: migrations.Migration) -> bool:
    """Whether the models that it leaves behind tell all that it does."""
    return str(migration) in MEND_ROWS or all(map(_only_shapes, migration.operations))


def _only_shapes(operation: Operation) -> bool:
    if isinstance(operation, migrations.SeparateDatabaseAndState):
        return not operation.database_operations
    return type(operation).__module__ in (migrations.operations.models.__name__, migrations.operations.fields.__name__)
