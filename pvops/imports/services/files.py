"""Keeping the files that people send."""

import os
from pathlib import Path

from django.core.files import File
from django.db.models.fields.files import FieldFile

from pvops.formats import limits
from pvops.text import InputError, Text

TOO_LARGE = Text(
    "Send at most {most} MB at a time. Split the file, or compress it.", most=limits.FILE_BYTES // limits.MB
)


def check_size(size: int) -> None:
    if size > limits.FILE_BYTES:
        raise InputError(TOO_LARGE.template, **TOO_LARGE.values)


def keep(field: FieldFile, file: File) -> None:
    """Once this returns, a power cut does not lose the file. The field's record is not saved."""
    field.save("file", file, save=False)
    with Path(field.path).open("rb+") as kept:
        os.fsync(kept.fileno())
