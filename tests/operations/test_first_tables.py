import sys

import pytest
from django.db import migrations
from django.db.migrations.loader import MigrationLoader

from pvops.operations.services.first_tables import only_shapes_tables
from tests.upgrade.snapshots import run

DESCRIBE = """
import sys
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from pvops.cli import setup_django

setup_django()
from pvops.operations.services import first_tables

executor = MigrationExecutor(connection)
first_tables.create() if sys.argv[1] == "at once" else executor.migrate(executor.loader.graph.leaf_nodes())
print(sorted(executor.recorder.applied_migrations()))
look, cursor = connection.introspection, connection.cursor()
for table in sorted(look.table_names()):
    print(table, sorted((one.name, one.type_code, one.null_ok) for one in look.get_table_description(cursor, table)))
    print(sorted(str(sorted(one.items())) for one in look.get_constraints(cursor, table).values()))
"""


def test_no_migration_makes_the_first_start_slow():
    assert [str(one) for one in MigrationLoader(None).disk_migrations.values() if not only_shapes_tables(one)] == []


@pytest.mark.parametrize(
    "operation",
    [
        migrations.RunSQL("SELECT 1"),
        migrations.RunPython(print),
        migrations.SeparateDatabaseAndState(database_operations=[migrations.RunSQL("SELECT 1")]),
    ],
)
def test_a_migration_that_runs_code_is_never_skipped(operation):
    migration = migrations.Migration("0002_seed", "assets")
    migration.operations = [operation]
    assert not only_shapes_tables(migration)


@pytest.mark.slow
@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_the_tables_are_those_that_the_migrations_make(tmp_path, request, database):
    found = []
    for way in ("at once", "in turn"):
        (tmp_path / way).mkdir()
        url = "" if database == "sqlite" else request.getfixturevalue("postgresql").new_database()
        said = run(sys.executable, "-c", DESCRIBE, way, PVOPS_DATA_DIR=tmp_path / way, DATABASE_URL=url)
        found.append(said.splitlines())
    assert found[0] == found[1] and len(found[0]) > 100
