"""`make snapshots`: store this version's data folder, OpenAPI schema and Python names, to test later ones against."""

import argparse
import json
import pkgutil
import re
import shutil
import sqlite3
import subprocess
import sys
import tarfile
import tempfile
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

from tests.servers import PVOPS, environment
from tests.upgrade.breaking import breaking_changes
from tests.upgrade.offered import Description, broken_promises, describe
from tools.messages import record_release

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
SCHEMA = ROOT / "docs/openapi.json"
PYTHON_API = HERE / "python_api"
DATA, FACTS, RELEASED = "data.tar.xz", "facts.json", "RELEASED"
QUEUES, BACKUP, EFFECT = "queues", "backup.zip", "effect.json"
SECRET_KEY = "a-key-for-stored-test-folders-only-it-protects-nothing-at-all"


def formats():
    return sorted(path.parent for path in HERE.glob(f"*/{DATA}"))


def public_modules() -> set[str]:
    """Those that docs/plugins.md lists as public, and those that a release has offered."""
    rows = re.findall(r"^\| (`pvops\..*?) \|", (ROOT / "docs/plugins.md").read_text(), re.MULTILINE)
    listed = {name for row in rows for name in re.findall(r"`([\w.]+)`", row)}
    solar = (one.name for one in pkgutil.walk_packages([str(ROOT / "pvops/solar")], "pvops.solar."))
    listed |= {name for name in solar if "._" not in name and ".thresholds." not in name}
    return listed | {path for offered in released_names() for path in offered if ":" not in path}


def released_names() -> list[dict[str, Description]]:
    releases = (marker.parent.name for marker in HERE.glob(f"*/{RELEASED}"))
    return [json.loads((PYTHON_API / f"{release}.json").read_text()) for release in releases]


def write_names(release: str, offered: dict[str, Description]) -> None:
    lines = (f" {json.dumps(path)}: {json.dumps(promised)}" for path, promised in offered.items())
    (PYTHON_API / f"{release}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def unpack(stored, data):
    with tarfile.open(stored / DATA) as archive:
        archive.extractall(data, filter="data")


def run(*command, **variables):
    env = environment(**{"DJANGO_SETTINGS_MODULE": "pvops.settings", **variables})
    done = subprocess.run([*map(str, command)], env=env, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def probe(what, **variables):
    return run(sys.executable, "-m", "tests.upgrade.probe", what, **variables)


def waiting(what: str, **variables: object) -> str:
    return run(sys.executable, "-m", "tests.upgrade.waiting", what, **variables)


def main(argv=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", action="store_true", help="mark the stored folder as released")
    parser.add_argument("--force", action="store_true", help="overwrite a released folder, or break the API")
    args = parser.parse_args(argv)
    stored = HERE / version("pvops-tracker")
    if (stored / RELEASED).exists() and not args.force:
        sys.exit(f"{stored.name} is released, and people have folders like it. Raise the version, or add FORCE=1.")
    if not args.force and (broken := [one for offered in released_names() for one in broken_promises(offered)]):
        sys.exit("\n".join(["This breaks released Python names. Undo it, or add FORCE=1.", *broken]))
    with tempfile.TemporaryDirectory() as scratch:
        data = Path(scratch, "data")
        schema = run(*PVOPS, "spectacular", "--format", "openapi-json", PVOPS_DATA_DIR=data)
        promised = SCHEMA.exists() and any(HERE.glob(f"*/{RELEASED}")) and not args.force
        if promised and (broken := breaking_changes(json.loads(SCHEMA.read_text()), json.loads(schema))):
            sys.exit("\n".join(["This breaks the released API. Undo it, or add FORCE=1.", *broken]))
        facts = _make_installation(data)
        stored.mkdir(exist_ok=True)
        _pack(data, stored / DATA)
        _store_queue(data, HERE / QUEUES / stored.name)
    (stored / FACTS).write_text(facts)
    SCHEMA.write_text(json.dumps(json.loads(schema), indent=1, ensure_ascii=False) + "\n")
    write_names(stored.name, describe(public_modules()))
    if args.release:
        record_release()
        (stored / RELEASED).write_text("People have data folders like this one, so it must never be made again.\n")
    print(f"Wrote {stored}, {SCHEMA} and {PYTHON_API / stored.name}.json.")


def _make_installation(data):
    (data / "secret-key").write_text(SECRET_KEY)
    run(*PVOPS, "demo", "--systems", 2, "--years", 1, "--no-serve", PVOPS_DATA_DIR=data)
    probe("furnish", PVOPS_DATA_DIR=data)
    facts = probe("facts", PVOPS_DATA_DIR=data)
    empty = [name for name, value in json.loads(facts).items() if not value]
    if empty != ["pages that fail"]:
        sys.exit(f"The folder would prove too little, or has pages that fail:\n{facts}")
    shutil.rmtree(data / "broker", ignore_errors=True)
    with closing(sqlite3.connect(data / "pvops.sqlite3")) as database:
        database.execute("VACUUM")
    return facts


def _store_queue(data: Path, folder: Path) -> None:
    """A backup in which jobs are waiting, what can be read in it, and what this version makes of the jobs."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / BACKUP).unlink(missing_ok=True)
    waiting("queue", PVOPS_DATA_DIR=data)
    run(*PVOPS, "backup", folder / BACKUP, PVOPS_DATA_DIR=data)
    (folder / FACTS).write_text(probe("facts", PVOPS_DATA_DIR=data))
    (folder / EFFECT).write_text(waiting("finish", PVOPS_DATA_DIR=data))


def _pack(data, path):
    def anonymous(member):
        return member.replace(uid=0, gid=0, uname="", gname="", deep=False)

    with tarfile.open(path, "w:xz") as archive:
        archive.add(data, ".", filter=anonymous)


if __name__ == "__main__":
    main()
