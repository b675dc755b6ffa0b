"""Every stored data folder and backup opens under today's code with nothing lost, and its waiting jobs run."""

import json
from importlib.metadata import version
from pathlib import Path

import pytest

from tests.servers import PVOPS, Pvops
from tests.upgrade import snapshots
from tests.upgrade.snapshots import BACKUP, EFFECT, FACTS, QUEUES, RELEASED, formats, probe, run, unpack, waiting

each_format = pytest.mark.parametrize("stored", formats(), ids=lambda path: path.name)


def assert_whole(stored, **variables):
    expected, found = json.loads((stored / FACTS).read_text()), json.loads(probe("facts", **variables))
    assert {name: found[name] for name in expected} == expected


def test_this_version_has_a_stored_folder():
    assert version("pvops-tracker") in [path.name for path in formats()], "Run make snapshots."


@pytest.mark.slow
@each_format
def test_a_stored_folder_is_whole_after_the_upgrade(stored, tmp_path):
    unpack(stored, tmp_path / "data")
    run(*PVOPS, "migrate", PVOPS_DATA_DIR=tmp_path / "data")
    # Before serving, whose schedule moves findings and statements on from the day that the folder was stored.
    assert_whole(stored, PVOPS_DATA_DIR=tmp_path / "data")
    with Pvops(tmp_path) as site:
        assert "one-time link" not in site.output


@pytest.mark.slow
@each_format
@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_a_stored_backup_is_whole_and_its_jobs_do_what_they_did_in_their_own_version(
    stored: Path, database: str, tmp_path: Path, request: pytest.FixtureRequest
) -> None:
    queue = stored.parent / QUEUES / stored.name
    url = "" if database == "sqlite" else request.getfixturevalue("postgresql").new_database()
    site = {"PVOPS_DATA_DIR": tmp_path / "data", "DATABASE_URL": url}
    run(*PVOPS, "restore", queue / BACKUP, **site)
    assert_whole(queue, **site)
    expected, found = json.loads((queue / EFFECT).read_text()), json.loads(waiting("finish", **site))
    assert found["jobs that failed"] == []
    assert {name: found[name] for name in expected} == expected


def test_a_released_folder_is_not_made_again(tmp_path, monkeypatch):
    monkeypatch.setattr(snapshots, "HERE", tmp_path)
    (folder := tmp_path / version("pvops-tracker")).mkdir()
    (folder / RELEASED).touch()
    with pytest.raises(SystemExit, match="is released"):
        snapshots.main([])
    assert [path.name for path in folder.iterdir()] == [RELEASED]


def test_a_released_api_is_broken_only_by_force(tmp_path, monkeypatch):
    schema = tmp_path / "openapi.json"
    schema.write_text('{"paths": {"/gone/": {"get": {}}}}')
    (tmp_path / "0.0.1").mkdir()
    (tmp_path / "0.0.1" / RELEASED).touch()
    (names := tmp_path / "0.0.1.json").write_text('{"pvops.sdk:Gone": {}}')
    stand_ins = {"HERE": tmp_path, "PYTHON_API": tmp_path, "SCHEMA": schema, "run": lambda *_, **__: '{"paths": {}}'}
    stand_ins["_make_installation"] = lambda data: data.mkdir() or "{}"
    (sentences := tmp_path / "sentences.json").write_text('["An older sentence."]')
    monkeypatch.setattr("tools.messages.RELEASED_SENTENCES", sentences)
    for name, value in stand_ins.items():
        monkeypatch.setattr(snapshots, name, value)
    with pytest.raises(SystemExit, match="sdk:Gone: removed"):
        snapshots.main([])
    names.write_text("{}")
    with pytest.raises(SystemExit, match="GET /gone/: removed"):
        snapshots.main([])
    snapshots.main(["--force", "--release"])
    assert json.loads(schema.read_text()) == {"paths": {}}
    assert {"An older sentence.", "Outage"} <= set(json.loads(sentences.read_text()))
    assert "pvops.sdk:Finding" in json.loads((tmp_path / f"{version('pvops-tracker')}.json").read_text())
    assert (tmp_path / version("pvops-tracker") / RELEASED).exists()
