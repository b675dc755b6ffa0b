"""Whether this machine can still write. It asks no database, which a full disk may have stopped."""

import logging
import os
import shutil
import tempfile
from dataclasses import dataclass

from django.conf import settings

logger = logging.getLogger(__name__)

LEAST_FREE_BYTES = 8_000_000  # SQLite's log alone grows to half of this before it is folded in.
PROBE = bytes(4096)

_logged: set[str] = set()


@dataclass(frozen=True)
class Disk:
    name: str
    folder: str
    free_bytes: int
    trouble: str  # Why it counts as full, or empty.


def check() -> list[Disk]:
    """The data disk and the temporary one. The log is told when one fills, and when it has room again."""
    disks = [_look_at("data", str(settings.DATA_DIR)), _look_at("temporary", _temporary_folder())]
    for disk in disks:
        if disk.trouble and disk.name not in _logged:
            _logged.add(disk.name)
            logger.error("The %s disk is full or cannot be written to, at %s: %s", disk.name, disk.folder, disk.trouble)
        elif not disk.trouble and disk.name in _logged:
            _logged.discard(disk.name)
            logger.warning("The %s disk has room again", disk.name)
    return disks


def _look_at(name: str, folder: str) -> Disk:
    free = 0
    try:
        free = shutil.disk_usage(folder).free
        # A quota, a lack of inodes or a read-only mount shows only in a write.
        with tempfile.TemporaryFile(dir=folder, prefix=".") as probe:
            probe.write(PROBE)
    except OSError as error:
        return Disk(name, folder, free, error.strerror or type(error).__name__)
    return Disk(name, folder, free, f"Only {free:,} bytes are free" if free < LEAST_FREE_BYTES else "")


def _temporary_folder() -> str:
    try:
        return tempfile.gettempdir()
    except FileNotFoundError:  # Python found none that it could write to.
        return os.environ.get("TMPDIR", "/tmp")
