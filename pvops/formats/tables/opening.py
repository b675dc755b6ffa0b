"""Tells what a file is from its first bytes, never from its name, and unpacks it within the limits."""

import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath
from tempfile import TemporaryFile
from typing import IO

from pvops.formats import limits
from pvops.formats.decoding import SAMPLE_BYTES, decode, unfenced
from pvops.formats.tables.delimited import delimited_table
from pvops.formats.tables.documents import json_tables, xml_tables
from pvops.formats.tables.table import Table
from pvops.formats.tables.workbooks import markup_tables, workbook_tables
from pvops.text import InputError

_DAMAGED = (
    OSError,
    EOFError,
    RuntimeError,
    UnicodeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)
_REMARKS = re.compile(r"\A(?:(?://|#).*\n\s*+)++(?=[{[])")  # above JSON
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


class NoTable(InputError):
    """Not what was looked for at all, which in an archive or a workbook is a reason to try the next part."""


@dataclass
class _Allowance:
    """What is left for one upload, over all its archives."""

    size: int
    members: int = limits.ARCHIVE_MEMBERS

    def spend(self, name: str, size: int, members: int = 0) -> None:
        self.size -= size
        self.members -= members
        if self.size < 0 or self.members < 0:
            raise InputError(
                "{name} unpacks to too much. The limits are {size:,} MB, "
                "{ratio} times its packed size and {files:,} files.",
                name=name,
                size=limits.UNPACKED_BYTES // limits.MB,
                ratio=limits.PACKING_RATIO,
                files=limits.ARCHIVE_MEMBERS,
            )


def open_tables(data: bytes | IO[bytes], name: str) -> Iterator[Table]:
    """Every table in a CSV, xlsx, xls, ods, JSON or XML file, or in a gzip, zip or tar archive of them.

    A stream must be seekable, and is left open.
    """
    stream = io.BytesIO(data) if isinstance(data, bytes) else data
    size = stream.seek(0, io.SEEK_END)
    _check_size(name, size, limits.FILE_BYTES)
    allowance = _Allowance(min(limits.UNPACKED_BYTES, max(20 * limits.MB, size * limits.PACKING_RATIO)))
    try:
        yield from _tables(stream, name, allowance, 0)
    except RecursionError:
        raise InputError("{name} is nested too deeply to be a table.", name=name) from None
    except _DAMAGED:
        raise InputError("{name} is damaged, cut short or locked with a password.", name=name) from None


def _check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            "{name} is larger than the limit of {limit} MB for its kind of file. Split it, or send it as gzipped CSV.",
            name=name,
            limit=limit // limits.MB,
        )


def _tables(stream: IO[bytes], name: str, allowance: _Allowance, depth: int) -> Iterator[Table]:
    if depth > limits.ARCHIVE_DEPTH:
        raise InputError("{name} lies too deep in archives within archives.", name=name)
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    sample = stream.read(SAMPLE_BYTES)
    stream.seek(0)
    if sample.startswith(b"\x1f\x8b"):
        yield from _unpacked(gzip.GzipFile(fileobj=stream, mode="rb"), name, allowance, depth)
    elif sample.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        yield from _zip_tables(stream, name, allowance, depth)
    elif sample[257:262] == b"ustar":
        with tarfile.open(fileobj=stream, mode="r:") as archive:
            for member in archive:
                allowance.spend(name, 0, 1)
                if member.isfile() and (packed := archive.extractfile(member)):
                    yield from _member_tables(packed, member.name, allowance, depth)
    elif sample.startswith(b"\xd0\xcf\x11\xe0"):
        yield from workbook_tables(stream, name)
    else:
        yield from _text_tables(stream, name, unfenced(decode(sample)).lstrip(), size)


def _text_tables(stream: IO[bytes], name: str, sample: str, size: int) -> Iterator[Table]:
    if not sample and size <= SAMPLE_BYTES:
        raise NoTable("{name} is empty.", name=name)
    if sample.startswith("%PDF") or len(re.findall("[\x00-\x08\x0e-\x19]", sample)) > len(sample) / 100:
        raise NoTable("{name} is not a table. Use CSV, Excel, JSON or XML, or a zip or gzip of them.", name=name)
    if not re.match(r'<[?!\w]|\{|\[\s*(?:[\[\]{"]|$)', _REMARKS.sub("", sample)):
        yield delimited_table(stream, name, sample)
        return
    _check_size(name, size, limits.DOCUMENT_BYTES)
    text = _REMARKS.sub("", unfenced(decode(stream.read())).strip())
    if re.search(r"<(?:html|table|(?:\w+:)?workbook)\b", sample, re.IGNORECASE):
        yield from markup_tables(text, name)
    else:
        yield from (xml_tables if text.startswith("<") else json_tables)(text, name)


def _zip_tables(stream: IO[bytes], name: str, allowance: _Allowance, depth: int) -> Iterator[Table]:
    with zipfile.ZipFile(stream) as archive:
        members = sorted(archive.infolist(), key=lambda member: member.filename)
        # zipfile never gives more than the declared size, so a bomb is refused before any work.
        size = sum(member.file_size for member in members)
        _Allowance(allowance.size, allowance.members).spend(name, size, len(members))
        if _WORKBOOK_PARTS & set(archive.namelist()):
            _check_size(name, size, limits.WORKBOOK_BYTES)
            allowance.spend(name, size)
            yield from workbook_tables(stream, name, archive)
            return
        allowance.spend(name, 0, len(members))
        for member in members:
            if not member.is_dir():
                yield from _member_tables(archive.open(member), member.filename, allowance, depth)


def _member_tables(packed: IO[bytes], path: str, allowance: _Allowance, depth: int) -> Iterator[Table]:
    if PurePosixPath(path).name.startswith((".", "~$")):
        return
    try:
        yield from _unpacked(packed, path, allowance, depth)
    except NoTable:
        yield Table(path, tuple)


def _unpacked(packed: IO[bytes] | gzip.GzipFile, name: str, allowance: _Allowance, depth: int) -> Iterator[Table]:
    with packed, TemporaryFile() as file:
        while block := packed.read(limits.MB):
            allowance.spend(name, len(block))
            file.write(block)
        yield from _tables(file, name, allowance, depth + 1)
