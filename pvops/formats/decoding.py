"""Bytes to text, whatever saved them."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import IO

from charset_normalizer import from_bytes

from pvops.formats import progress

SAMPLE_BYTES = 1 << 16

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_LEGACY_LETTERS = "æøåäöüßéÆØÅÄÖÜ°²"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# A file can be plain ASCII for megabytes before its first legacy letter, or be pasted together from two sources.
codecs.register_error("pvops_windows_1252", _as_windows_1252)


def detect_encoding(sample: bytes) -> str:
    """The encoding of a file that starts with `sample`."""
    for mark, encoding in _MARKS:
        if sample.startswith(mark):
            return encoding
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample)
    except UnicodeDecodeError:
        if re.search(rb"\xc3[\x84-\xbc]", sample):
            return "utf-8"
        if re.search(rb"[\x80-\xff]{4}", sample):  # whole words in another script
            words = b" ".join(line for line in sample.splitlines() if not line.isascii())
            if guess := from_bytes(words, cp_isolation=["cp1251", "gbk", "cp932", "cp949", "cp1253"]).best():
                return guess.encoding
        # Statistical detectors take short Nordic headers for Baltic or Central European ones, so count letters.
        return max(
            ("cp1252", "mac-roman", "cp850"),
            key=lambda encoding: sum(map(sample.decode(encoding, "replace").count, _LEGACY_LETTERS)),
        )
    return "utf-8"


def read_lines(stream: IO[bytes], longest: int) -> Iterator[str]:
    """The lines of a seekable stream from its start, with every kind of line end turned into a newline.

    A line that runs on is given in pieces of `longest` characters.
    """
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    encoding = detect_encoding(stream.read(SAMPLE_BYTES))
    stream.seek(0)
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(_errors(encoding)), translate=True)
    rest = ""
    while block := stream.read(SAMPLE_BYTES):
        progress.tell(stream.tell(), size)
        *lines, rest = (rest + decoder.decode(block)).split("\n")
        yield from (line + "\n" for line in lines)
        if len(rest) >= longest:
            yield rest[:longest]
            rest = rest[longest:]
    yield from (rest + decoder.decode(b"", final=True)).splitlines(keepends=True)


def decode(data: bytes) -> str:
    encoding = detect_encoding(data[:SAMPLE_BYTES])
    text = data.decode(encoding, _errors(encoding))
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a\x00")


def unfenced(text: str) -> str:
    """Without the Markdown fence that comes along when a file is copied from a message. Lines keep their numbers."""
    return _FENCE.sub("", text) if "```" in text else text


def _errors(encoding: str) -> str:
    return "pvops_windows_1252" if "utf-8" in encoding else "replace"
