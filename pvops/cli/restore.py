"""`pvops restore`: a backup into an empty installation, on either kind of database."""

import argparse
import shutil
import signal
import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import NamedTemporaryFile

from pvops import datadir
from pvops.cli import setup_django


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="from pvops backup; - for standard input")
    parser.add_argument("--check", action="store_true", help="only check that the backup is intact")
    parser.epilog = "It restores into PVOPS_DATA_DIR and DATABASE_URL, and refuses if either holds data."


def run(args: argparse.Namespace) -> None:
    setup_django()
    from pvops.operations.services import backup

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a half-done restore is undone
    with ExitStack() as stack:
        path = args.file
        if str(path) == "-":  # A ZIP file is read from its end.
            copy = stack.enter_context(NamedTemporaryFile(prefix="standard-input-"))
            shutil.copyfileobj(sys.stdin.buffer, copy)
            copy.flush()
            path = Path(copy.name)
        manifest = backup.verify(path) if args.check else backup.restore(path)
    held = f"{manifest.rows:,} rows and {len(manifest.files):,} files from {manifest.created_at:%Y-%m-%d %H:%M} UTC"
    print(f"The backup is intact: {held}." if args.check else f"Restored {held} into {datadir.location()}.")
