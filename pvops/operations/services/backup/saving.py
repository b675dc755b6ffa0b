"""Writing a backup while the installation runs."""

import os
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from django.conf import settings
from django.utils import timezone

from pvops import datadir
from pvops.operations.services import schema
from pvops.operations.services.backup import files, tables
from pvops.operations.services.backup.manifest import DATA, MANIFEST, Manifest, member_of
from pvops.text import InputError


def save(path: Path) -> Manifest:
    """The file is readable by this user only, and appears only once it is whole."""
    with NamedTemporaryFile(dir=path.parent, prefix=f".{path.name}-", delete=False) as draft:
        try:
            manifest = write(draft)
            draft.flush()
            os.fsync(draft.fileno())
            Path(draft.name).replace(path)
        finally:
            Path(draft.name).unlink(missing_ok=True)
    return manifest


def write(out: IO[bytes]) -> Manifest:
    schema.refuse_newer_database()
    if not schema.applied():
        raise InputError("The database is empty, so there is nothing to back up.")
    with (
        TemporaryDirectory(dir=settings.DATA_DIR, prefix=".backup-") as pins,
        ZipFile(out, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive,
    ):
        # A file is written before its row and deleted after it. So the files that the snapshot refers to are among
        # those found just before it and just after.
        held: dict[str, Path] = {}
        _pin_files(held, Path(pins))
        with tables.snapshot():
            migrations, moment = schema.applied(), timezone.now()
            _pin_files(held, Path(pins))
            dumped = {}
            for model in schema.models_after(migrations):
                with archive.open(member_of(model._meta.db_table), "w", force_zip64=True) as member:
                    dumped[model._meta.db_table] = tables.dump(model, member)
        stored = []
        for name, path in held.items():
            with suppress(FileNotFoundError):
                archive.write(path, DATA + name)
                stored.append(name)
        manifest = Manifest(
            version=version("pvops-tracker"), created_at=moment, migrations=migrations, tables=dumped, files=stored
        )
        archive.writestr(datadir.KEY_FILE, settings.SECRET_KEY)
        archive.writestr(MANIFEST, manifest.model_dump_json())
    return manifest


def _pin_files(held: dict[str, Path], pins: Path) -> None:
    """A hard link keeps a file that is deleted during the backup. One on another disk is read where it is."""
    for name in files.content():
        if name not in held:
            path, pin = settings.DATA_DIR / name, pins / str(len(held))
            try:
                pin.hardlink_to(path.resolve())
            except OSError:
                pin = path
            held[name] = pin
