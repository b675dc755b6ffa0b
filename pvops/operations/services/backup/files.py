"""Which of the data folder's files belong in a backup."""

import os
from collections.abc import Iterator
from pathlib import Path

from django.conf import settings
from django.db import connection

from pvops import datadir

FOLDER = "backups"
NOT_CONTENT = (FOLDER, "broker", "lost+found", datadir.KEY_FILE, "pvops.sqlite3")
SQLITE_SUFFIXES = ("", "-wal", "-shm", "-journal")


def content() -> Iterator[str]:
    """Paths within the data folder: all but the database, the key, the broker, backups and what is hidden."""
    root = settings.DATA_DIR
    left_out = [root / name for name in NOT_CONTENT]
    if connection.vendor == "sqlite":
        left_out.append(Path(connection.settings_dict["NAME"]).resolve())
    skipped = {f"{path}{suffix}" for path in left_out for suffix in SQLITE_SUFFIXES}

    def wanted(folder: str, name: str) -> bool:
        return f"{folder}/{name}" not in skipped and not (name.startswith(".") and folder == str(root))

    for folder, folders, names in os.walk(root, onerror=_unless_gone, followlinks=True):
        folders[:] = [name for name in folders if wanted(folder, name)]
        paths = (Path(folder, name) for name in names if wanted(folder, name))
        yield from (path.relative_to(root).as_posix() for path in paths if path.is_file())


def _unless_gone(error: OSError) -> None:
    if not isinstance(error, FileNotFoundError):
        raise error
