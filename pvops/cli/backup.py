"""`pvops backup`: the database, the files and the secret key in one archive."""

import argparse
import signal
import sys
from datetime import UTC, datetime
from pathlib import Path

from pvops import datadir
from pvops.cli import setup_django
from pvops.text import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "to",
        type=Path,
        nargs="?",
        metavar="FILE",
        help="a new file, a folder, or - for standard output (default: the data folder's backups/)",
    )
    parser.epilog = "pvops may be running. The backup holds the secret key, so keep it as safe as the installation."


def run(args: argparse.Namespace) -> None:
    if not (datadir.location() / datadir.KEY_FILE).exists():
        raise InputError("There is no installation in {folder}. Set PVOPS_DATA_DIR.", folder=str(datadir.location()))
    setup_django()
    from pvops.operations.services import backup

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a half-written file is removed
    if str(args.to) == "-":
        if sys.stdout.isatty():
            raise InputError("Send the backup to a file or a pipe, not to the terminal.")
        backup.write(sys.stdout.buffer)
        return
    path = _destination(args.to, datadir.location() / backup.FOLDER)
    manifest = backup.save(path)
    print(f"Saved {manifest.rows:,} rows and {len(manifest.files):,} files to {path}")


def _destination(asked: Path | None, usual: Path) -> Path:
    if asked is None:
        usual.mkdir(exist_ok=True)
    path = asked or usual
    if path.is_dir():
        path /= f"pvops-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.zip"
    if path.exists():
        raise InputError("{name} exists already, and a backup overwrites nothing.", name=str(path))
    if not path.parent.is_dir():
        raise InputError("There is no folder {name}.", name=str(path.parent))
    if path.resolve().is_relative_to(usual.parent) and not path.resolve().is_relative_to(usual.resolve()):
        raise InputError("Inside the data folder, backups belong in {name}.", name=str(usual))
    return path
