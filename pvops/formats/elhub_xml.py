"""Elhub's EMIF message NotifyValidatedDataForBillingEnergy, streamed as a table with a row for each observation."""

import gzip
import zlib
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from typing import IO, cast
from xml.etree.ElementTree import Element
from zoneinfo import ZoneInfo

from dateutil.relativedelta import relativedelta
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, iterparse

from pvops.formats import limits
from pvops.formats.decoding import SAMPLE_BYTES, decode
from pvops.formats.tables import Table
from pvops.formats.tables.dates import parse_duration
from pvops.text import InputError

_HEADINGS = ["metering_point_id", "direction", "unit", "start", "end", "value"]
_CALENDAR = {"P1D": relativedelta(days=1), "P1M": relativedelta(months=1), "P1Y": relativedelta(years=1)}
_QUALITIES = ("Metered", "Estimated", "Temporary", "Calculated")
_NORWAY = ZoneInfo("Europe/Oslo")
_DAMAGED = (OSError, EOFError, zlib.error)
_SERIES_BYTES = 30 * limits.MB  # One series is held in memory. A year of quarter hours takes about 5 MB.


def elhub_table(stream: IO[bytes], name: str) -> Table | None:
    """None unless the stream, plain or gzipped, holds such a message."""
    try:
        sample = decode(_unpacked(stream).read(SAMPLE_BYTES)).lstrip()
    except _DAMAGED:
        return None
    if not (sample.startswith("<") and "urn:no:elhub:emif:metering" in sample):
        return None
    return Table(name, lambda: _rows(stream, name))


def _unpacked(stream: IO[bytes]) -> IO[bytes]:
    stream.seek(0)
    packed = stream.read(2) == b"\x1f\x8b"
    stream.seek(0)
    return cast(IO[bytes], gzip.GzipFile(fileobj=stream, mode="rb")) if packed else stream


class _Bounded:
    """Refuses to be read past the limit for the file, or for one series."""

    def __init__(self, stream: IO[bytes], name: str) -> None:
        self.stream, self.name, self.series_from = stream, name, 0

    def read(self, size: int = -1) -> bytes:
        if self.stream.tell() > min(limits.UNPACKED_BYTES, self.series_from + _SERIES_BYTES):
            raise InputError(
                "{name} is too large: the limits are {size:,} MB unpacked, and {series} MB for one time series.",
                name=self.name,
                size=limits.UNPACKED_BYTES // limits.MB,
                series=_SERIES_BYTES // limits.MB,
            )
        return self.stream.read(size)


def _rows(stream: IO[bytes], name: str) -> Iterator[list[str]]:
    yield _HEADINGS
    source = _Bounded(_unpacked(stream), name)
    try:
        for _, element in iterparse(source, forbid_dtd=True):
            if element.tag.endswith("}PayloadEnergyTimeSeries"):
                yield from _observations(element)
                element.clear()
                source.series_from = source.stream.tell()
    except DefusedXmlException:
        raise InputError("{name} declares XML entities, which are not accepted.", name=name) from None
    except ParseError as error:
        raise InputError("{name} is not valid XML at line {line}.", name=name, line=error.position[0]) from None
    except InputError:
        raise
    except (*_DAMAGED, LookupError, ValueError):  # The last two: an encoding that the parser lacks.
        raise InputError("{name} is damaged, cut short or locked with a password.", name=name) from None


def _observations(series: Element) -> Iterator[list[str]]:
    def text(parent: str, child: str) -> str:
        return series.findtext(f"{{*}}{parent}/{{*}}{child}", "").strip()

    shared = [
        text("MeteringPointUsedDomainLocation", "Identification"),
        text("MPDetailMeasurementMeteringPointCharacteristic", "Direction"),
        text("ProductIncludedProductCharacteristics", "UnitType"),
    ]
    period = [text("ObservationPeriodTimeSeriesPeriod", each) for each in ("Start", "End", "ResolutionDuration")]
    for observation in series.iterfind("{*}Observation"):
        value = next((each.text for each in observation if each.tag.endswith(_QUALITIES)), None)
        yield [*shared, *_interval(*period, observation.get("Sequence", "")), value or ""]


@lru_cache(maxsize=4096)
def _interval(start: str, end: str, resolution: str, sequence: str) -> tuple[str, str]:
    """An observation's start and end. If it has no place in the period, what it gave instead, for the report."""
    try:
        first, last, number = datetime.fromisoformat(start), datetime.fromisoformat(end), int(sequence)
        if resolution in _CALENDAR and first.tzinfo:
            first, step = first.astimezone(_NORWAY), _CALENDAR[resolution]
        else:
            seconds = parse_duration(resolution) if resolution else (last - first).total_seconds()
            step = relativedelta(seconds=int(seconds or 0))
        if step and number >= 1 and first + step * number <= last:
            return (first + step * (number - 1)).isoformat(), (first + step * number).isoformat()
    except (ValueError, OverflowError, TypeError):
        pass
    return f"#{sequence} {resolution} {start}/{end}", ""
