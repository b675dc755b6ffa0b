import json
import sqlite3
import subprocess
from contextlib import closing
from zipfile import ZipFile

import psycopg
import pytest
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from pvops.operations.services import backup, schema
from pvops.operations.services.backup import tables
from pvops.text import InputError
from tests.servers import PATIENCE_SECONDS, PVOPS, Pvops, environment
from tests.upgrade.snapshots import formats, run, unpack
from tests.upgrade.test_upgrade import assert_whole


def rewritten(path, **changes):
    with ZipFile(path) as old, ZipFile(path.with_name("changed.zip"), "w") as new:
        for name in old.namelist():
            data = old.read(name)
            new.writestr(name, json.dumps(json.loads(data) | changes) if name == "manifest.json" else data)
    return path.with_name("changed.zip")


def test_a_damaged_or_newer_backup_and_a_used_installation_are_refused(owner, tmp_path, settings):
    settings.DATA_DIR = tmp_path / "data"
    settings.DATA_DIR.mkdir()
    manifest = backup.save(path := tmp_path / "backup.zip")
    assert backup.verify(path) == manifest
    assert path.stat().st_mode & 0o077 == 0
    with pytest.raises(InputError, match="already holds data"):
        backup.restore(path)
    for change in ({"version": "999.0"}, {"format": 2}, {"migrations": [["assets", "9999_later"]]}):
        with pytest.raises(InputError, match="newer pvops"):
            backup.restore(rewritten(path, **change))
    whole = path.read_bytes()
    inside = whole.index(b"secret-key") + 20
    for damaged in (b"", whole[:-100], whole[:inside] + bytes([whole[inside] ^ 1]) + whole[inside + 1 :]):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="damaged"):
            backup.restore(path)


def test_a_database_from_a_newer_version_is_refused(db):
    MigrationRecorder(connection).record_applied("assets", "9999_later")
    with pytest.raises(InputError, match=r"assets\.9999_later"):
        schema.refuse_newer_database()


def test_writers_neither_wait_for_a_backup_nor_change_it(transactional_db, owner, tmp_path, settings, monkeypatch):
    settings.DATA_DIR = tmp_path / "data"
    settings.DATA_DIR.mkdir()
    (upload := settings.DATA_DIR / "upload").write_text("kept")
    dump = tables.dump

    def dump_after_a_write(model, out):
        with closing(sqlite3.connect(connection.settings_dict["NAME"], timeout=0)) as other, other:
            other.execute("UPDATE accounts_user SET name = 'Changed'")
        upload.unlink(missing_ok=True)
        return dump(model, out)

    monkeypatch.setattr(tables, "dump", dump_after_a_write)
    backup.save(tmp_path / "backup.zip")
    with ZipFile(tmp_path / "backup.zip") as archive:
        assert "Owner" in json.loads(archive.read("tables/accounts_user.jsonl"))
        assert archive.read("data/upload") == b"kept"


@pytest.mark.slow
def test_serve_backs_up_before_it_migrates_and_refuses_a_newer_database(tmp_path):
    def change(sql):
        with closing(sqlite3.connect(tmp_path / "data/pvops.sqlite3")) as database:
            database.executescript(sql)

    site = Pvops(tmp_path)
    site.run("migrate")
    assert not list(tmp_path.glob("data/backups/*"))
    change("DROP TABLE django_session; DELETE FROM django_migrations WHERE app = 'sessions'")
    with site:
        assert site.query("SELECT * FROM django_session") == []
    [before] = tmp_path.glob("data/backups/before-*.zip")
    assert "django_session" not in backup.verify(before).tables

    change("INSERT INTO django_migrations (app, name, applied) VALUES ('assets', '9999_later', '2030-01-01')")
    refused = subprocess.run(site.command, capture_output=True, text=True, timeout=PATIENCE_SECONDS, **site.options)
    assert (refused.returncode, "newer version of pvops" in refused.stderr) == (2, True)


@pytest.mark.slow
def test_the_backup_before_an_upgrade_moves_to_postgresql_and_back(tmp_path, postgresql):
    stored, first = formats()[-1], {"PVOPS_DATA_DIR": tmp_path / "first"}
    unpack(stored, tmp_path / "first")
    with closing(sqlite3.connect(tmp_path / "first/pvops.sqlite3")) as database:  # One migration behind.
        database.executescript("DROP TABLE django_session; DELETE FROM django_migrations WHERE app = 'sessions'")
    run(*PVOPS, "migrate", **first)
    [before] = (tmp_path / "first/backups").glob("before-*.zip")

    moved = {"PVOPS_DATA_DIR": tmp_path / "moved", "DATABASE_URL": postgresql.new_database()}
    run(*PVOPS, "restore", before, **moved)
    assert_whole(stored, **moved)
    again = subprocess.run([*PVOPS, "restore", before], env=environment(**moved), capture_output=True, text=True)
    assert (again.returncode, "overwrites nothing" in again.stderr) == (2, True)
    with psycopg.connect(moved["DATABASE_URL"]) as database:  # The third system was deleted, and its id is spent.
        assert database.execute("SELECT nextval(pg_get_serial_sequence('assets_system', 'id'))").fetchone() == (4,)

    back = {"PVOPS_DATA_DIR": tmp_path / "back"}
    run(*PVOPS, "backup", tmp_path / "moved.zip", **moved)
    run(*PVOPS, "restore", tmp_path / "moved.zip", **back)
    assert_whole(stored, **back)
