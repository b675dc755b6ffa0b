"""Checking a backup, and restoring it into an empty installation: all of it or nothing."""

import json
import os
import re
import shutil
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.metadata import version
from pathlib import Path, PurePosixPath
from tempfile import NamedTemporaryFile
from zipfile import BadZipFile, ZipFile

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations import Migration
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from pvops import datadir
from pvops.operations.models import Process
from pvops.operations.services import schema
from pvops.operations.services.backup import files, tables
from pvops.operations.services.backup.manifest import DATA, FORMAT, MANIFEST, Manifest, member_of
from pvops.text import InputError

# Tables that fill by themselves in an installation that has been started but never used.
HOUSEKEEPING = ("django_", "auth_permission", "axes_", "jobs_", Process._meta.db_table)
UNREADABLE = (BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, OSError, RuntimeError)


def verify(path: Path) -> Manifest:
    """Read the whole backup, and raise InputError unless it is intact and this version can restore it."""
    with _checked(path) as (_, manifest):
        return manifest


def restore(path: Path) -> Manifest:
    with _checked(path) as (archive, manifest):
        key = archive.read(datadir.KEY_FILE)
        if os.environ.get("PVOPS_SECRET_KEY", "").encode() not in (b"", key):
            raise InputError(
                "PVOPS_SECRET_KEY is not the backup's key, so its feed keys could not be read. Unset it, and the "
                "backup's key is used."
            )
        settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        _require_empty()
        with ExitStack() as undo:
            undo.callback(tables.drop_all)
            _create_tables(manifest)
            with transaction.atomic():
                _load_tables(archive, manifest)
                _extract_files(archive, manifest, undo)
                _store_key(key)
            undo.pop_all()
    settings.SECRET_KEY = key.decode()
    call_command("migrate", interactive=False, verbosity=0, skip_checks=True, no_backup=True)
    return manifest


@contextmanager
def _checked(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    with path.open("rb") as file:
        try:
            archive = ZipFile(file)
            stated = json.loads(archive.read(MANIFEST))
            _refuse_newer(path, stated["version"], stated["format"] > FORMAT)
            manifest = Manifest.model_validate(stated)
            _refuse_newer(path, manifest.version, bool(schema.unknown(manifest.migrations)))
            whole = _is_whole(archive, manifest)
        except InputError:
            raise
        except UNREADABLE:
            whole = False
        if not whole:
            raise InputError("{name} is damaged, or is not a pvops backup. Nothing was changed.", name=str(path))
        yield archive, manifest


def _refuse_newer(path: Path, made_by: str, unknown_layout: bool) -> None:
    ours = version("pvops-tracker")
    if unknown_layout or _release(made_by) > _release(ours):
        raise InputError(
            "{name} is from a newer pvops ({theirs}) than this one ({ours}). Upgrade, then restore it.",
            name=str(path),
            theirs=made_by,
            ours=ours,
        )


def _release(text: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", text)[:3]]


def _is_whole(archive: ZipFile, manifest: Manifest) -> bool:
    members = [MANIFEST, datadir.KEY_FILE, *map(member_of, manifest.tables), *(DATA + name for name in manifest.files)]
    paths = [PurePosixPath(name) for name in manifest.files]
    return (
        sorted(archive.namelist()) == sorted(members)
        and all(path.parts and not path.is_absolute() and ".." not in path.parts for path in paths)
        and archive.testzip() is None
    )


def _require_empty() -> None:
    if name := next(files.content(), None):
        raise InputError(
            "{folder} already holds {name}, and a restore overwrites nothing. Name a new folder in PVOPS_DATA_DIR.",
            folder=str(settings.DATA_DIR),
            name=name,
        )
    schema.refuse_newer_database()
    ours = {
        MigrationRecorder.Migration._meta.db_table,
        *(m._meta.db_table for m in schema.models_after(schema.applied())),
    }
    present = connection.introspection.table_names()
    for table in present:
        if table not in ours or (not table.startswith(HOUSEKEEPING) and tables.has_rows(table)):
            raise InputError(
                "The database already holds data (in {table}), and a restore overwrites nothing. "
                "Name a new folder in PVOPS_DATA_DIR, or an empty database in DATABASE_URL.",
                table=table,
            )
    if Process._meta.db_table in present and Process.objects.alive().exists():
        raise InputError("pvops is running on this database. Stop it, and restore a minute later.")


def _create_tables(manifest: Manifest) -> None:
    """As they were when the backup was made, which may be earlier than an unused installation has them."""
    tables.drop_all()
    executor = MigrationExecutor(connection)
    leaves, wanted = executor.loader.graph.leaf_nodes(), set(manifest.migrations)
    plan = [step for step in executor.migration_plan(leaves) if _is_among(step[0], wanted)]
    executor.migrate(leaves, plan=plan)


def _is_among(migration: Migration, applied: set[schema.Migration]) -> bool:
    return applied.issuperset(migration.replaces or [(migration.app_label, migration.name)])


def _load_tables(archive: ZipFile, manifest: Manifest) -> None:
    models = {model._meta.db_table: model for model in schema.models_after(manifest.migrations)}
    expected = {name: set(tables.columns_of(model)) for name, model in models.items()}
    found = {name: set(table.columns) for name, table in manifest.tables.items()}
    if odd := sorted(name for name in expected | found if expected.get(name) != found.get(name)):
        raise _unfit(odd[0], "its columns are not those of its version")
    for name, table in manifest.tables.items():
        try:
            with archive.open(member_of(name)) as lines:
                count = tables.load(models[name], table, lines)
        except (DataError, IntegrityError, ValidationError, TypeError, ValueError) as error:
            raise _unfit(name, error) from error
        if count != table.rows:
            raise _unfit(name, f"it has {count} of its {table.rows} rows")
    if Process._meta.db_table in models:
        models[Process._meta.db_table].objects.all().delete()  # They run where the backup was made.
    try:
        connection.check_constraints()
    except IntegrityError as error:
        raise InputError("The backup's records do not fit together: {cause}", cause=_one_line(error)) from error


def _unfit(table: str, cause: object) -> InputError:
    return InputError(
        "Nothing was restored, because of the table {table}: {cause}", table=table, cause=_one_line(cause)
    )


def _one_line(cause: object) -> str:
    return " ".join(str(cause).split())


def _extract_files(archive: ZipFile, manifest: Manifest, undo: ExitStack) -> None:
    for name in manifest.files:
        path = settings.DATA_DIR / name
        path.parent.mkdir(parents=True, exist_ok=True)
        with archive.open(DATA + name) as member, path.open("xb") as file:
            undo.callback(path.unlink)
            shutil.copyfileobj(member, file)
            file.flush()
            os.fsync(file.fileno())


def _store_key(key: bytes) -> None:
    with NamedTemporaryFile(dir=settings.DATA_DIR, prefix=".key-", delete=False) as draft:
        draft.write(key)
        draft.flush()
        os.fsync(draft.fileno())
    Path(draft.name).replace(settings.DATA_DIR / datadir.KEY_FILE)
