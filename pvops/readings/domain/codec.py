"""The stored form of a run of readings.

Version 1 is a header and a zlib stream of three integer columns: the gap before each interval, the change in
interval length, and the change in value. Regular readings make the first two all zero, and they then take no room.
"""

import struct
import zlib

import numpy as np

from pvops.solar.series import Floats, Ints, Series

VERSION = 1
MILLIONTHS = 1e6  # Values are kept to six decimals, which drops the float noise of unit conversions.
LARGEST = 1e9  # Up to here a float holds every millionth exactly.

# Version, count, first start, first length, the values' common step in millionths, and each column's width in bytes.
_HEADER = struct.Struct("<BIqIQ3B")


def rounded(values: Floats) -> Floats:
    """The values as they will be read back."""
    return np.rint(values * MILLIONTHS) / MILLIONTHS


def encode(series: Series) -> bytes:
    whole = np.rint(series.values * MILLIONTHS).astype(np.int64)
    step = int(np.gcd.reduce(np.abs(whole))) or 1
    lengths = series.end - series.start
    columns = [
        _pack(series.start - np.concatenate([series.start[:1], series.end[:-1]])),
        _pack(lengths - np.concatenate([lengths[:1], lengths[:-1]])),
        _pack(np.diff(whole // step, prepend=0)),
    ]
    widths = [len(column) // len(series) for column in columns]
    header = _HEADER.pack(VERSION, len(series), int(series.start[0]), int(lengths[0]), step, *widths)
    return header + zlib.compress(b"".join(columns))


def decode(data: bytes | memoryview) -> tuple[Ints, Ints, Floats]:
    """The starts, ends and values."""
    if data[0] != VERSION:
        raise ValueError(f"Readings stored in format {data[0]} need a newer version of pvops.")
    _, count, first, length, step, *widths = _HEADER.unpack_from(data)
    planes = np.frombuffer(zlib.decompress(data[_HEADER.size :]), np.uint8).reshape(-1, count)
    a, b = widths[0], widths[0] + widths[1]
    values = _unpack(planes[b:]).cumsum() * step / MILLIONTHS
    if b == 0:
        edges = first + length * np.arange(count + 1)
        return edges[:-1], edges[1:], values
    lengths = length + _unpack(planes[a:b]).cumsum()
    end = first + (_unpack(planes[:a]) + lengths).cumsum()
    return end - lengths, end, values


def _pack(numbers: Ints) -> bytes:
    """All the low bytes, then all the next ones, as far as any is in use: like bytes together compress best."""
    unsigned = ((numbers << 1) ^ (numbers >> 63)).astype("<u8")
    width = (int(unsigned.max()).bit_length() + 7) // 8
    return unsigned.view(np.uint8).reshape(-1, 8)[:, :width].T.tobytes()


def _unpack(planes: np.ndarray) -> Ints:
    unsigned = np.zeros(planes.shape[1], np.int64)
    if not len(planes):
        return unsigned
    for place, plane in enumerate(planes):
        unsigned |= plane.astype(np.int64) << 8 * place
    return (unsigned >> 1) ^ -(unsigned & 1)
