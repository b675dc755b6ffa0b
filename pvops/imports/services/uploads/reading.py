"""Reading an upload's file with the sender's corrections, or with those that its system remembers."""

import hashlib
import json
from contextlib import suppress
from typing import Any

from pvops.formats import FileContents, read_file
from pvops.formats.choosing import UNNAMED_INVERTER
from pvops.formats.progress import Progress, watched
from pvops.imports.models import RememberedShape, Upload
from pvops.imports.services.uploads.inverters import ADD
from pvops.text import InputError


def read(upload: Upload, remembered: list[RememberedShape], progress: Progress) -> FileContents:
    """Also sets the upload's `mapping` and `shape`."""
    contents = None
    if upload.mapping is None:
        # The shape is known only after reading. Most systems get one kind of file, so the latest is tried first.
        latest, mappings = (remembered[-1].mapping if remembered else {}), {r.shape: r.mapping for r in remembered}
        if latest:
            with suppress(InputError):
                contents = _read(upload, latest, progress)
        if contents is None:
            contents, latest = _read(upload, {}, progress), {}
        upload.mapping = mappings.get(_shape(contents), {})
        if upload.mapping != latest:
            contents = None
    contents = contents or _read(upload, upload.mapping, progress)
    upload.shape = _shape(contents)
    return contents


def remember(upload: Upload, names: dict[str, str]) -> None:
    mapping = {key: value for key, value in (upload.mapping or {}).items() if key != "date"}  # Each file has its own.
    inverters = {
        written: written if name == ADD else name for written, name in names.items() if written != UNNAMED_INVERTER
    }
    kept, _ = RememberedShape.objects.get_or_create(system=upload.system, shape=upload.shape)
    kept.mapping, kept.inverters = mapping, kept.inverters | inverters
    kept.save()


def _read(upload: Upload, mapping: dict[str, Any], progress: Progress) -> FileContents:
    mapping = {"meter": upload.system.metering_point_id} | mapping
    with upload.file.storage.open(upload.file.name, "rb") as file, watched(progress):
        return read_file(file.file, upload.name, timezone=upload.system.timezone, mapping=mapping, ask=True)


def _shape(contents: FileContents) -> str:
    names = sorted(column["name"].casefold() for column in contents.columns)
    return hashlib.sha256(json.dumps([contents.understood.get("format"), names]).encode()).hexdigest()
