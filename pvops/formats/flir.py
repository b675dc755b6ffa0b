"""Temperatures from a radiometric FLIR JPEG.

The camera keeps its raw counts and calibration in an FFF container, which is split over the JPEG's APP1 segments.
"""

import io
import struct
from dataclasses import dataclass
from datetime import datetime, tzinfo

import numpy as np
from PIL import ExifTags, Image

from pvops.solar.series import Floats
from pvops.text import InputError

JPEG = b"\xff\xd8\xff"
MAX_PIXELS = 4_000_000
_APP1, _SCAN = 0xE1, 0xDA
_RAW_DATA, _CAMERA_INFO = 0x01, 0x20
_KELVIN = 273.15


@dataclass(frozen=True, eq=False)
class Thermogram:
    celsius: Floats  # rows × columns
    time: datetime | None = None


def read_flir(data: bytes, zone: tzinfo) -> Thermogram:
    """Corrected for emissivity, reflection, air and window as the camera was set. Its clock is taken as `zone`'s."""
    try:
        if not (container := _container(data)):
            raise InputError("This picture holds no temperatures. Use the radiometric JPEG that a FLIR camera saves.")
        records = _records(container)
        with np.errstate(all="ignore"):
            celsius = _celsius(_counts(records[_RAW_DATA]), records[_CAMERA_INFO])
        if np.isfinite(celsius).mean() < 0.5:
            raise ValueError("no calibration")
    except InputError:
        raise
    except (struct.error, LookupError, ValueError, OSError, SyntaxError, Image.DecompressionBombError):
        raise InputError("The temperatures in this FLIR image are damaged or cut short.") from None
    return Thermogram(celsius, _taken(data, zone))


def _container(data: bytes) -> bytes:
    parts, at = {}, 2
    while data[at] == 0xFF and data[at + 1] != _SCAN:
        (length,) = struct.unpack_from(">H", data, at + 2)
        if data[at + 1] == _APP1 and data[at + 4 : at + 9] == b"FLIR\0":
            parts[data[at + 10]] = data[at + 12 : at + 2 + length]
        at += 2 + length
    return b"".join(parts[number] for number in range(len(parts)))


def _records(container: bytes) -> dict[int, bytes]:
    order = ">" if 100 <= struct.unpack_from(">I", container, 0x14)[0] < 200 else "<"  # the version tells
    directory, count = struct.unpack_from(order + "II", container, 0x18)
    places: dict[int, slice] = {}
    for entry in range(count):
        kind, offset, length = struct.unpack_from(order + "H10xII", container, directory + 32 * entry)
        places.setdefault(kind, slice(offset, offset + length))
    return {kind: container[places[kind]] for kind in (_RAW_DATA, _CAMERA_INFO)}


def _order(record: bytes) -> str:
    """Each record opens with the number 2, in its own byte order."""
    return "<" if record[0] == 2 else ">"


def _counts(record: bytes) -> Floats:
    width, height = struct.unpack_from(_order(record) + "HH", record, 2)
    if not 0 < width * height <= MAX_PIXELS:
        raise ValueError("size")
    if not record.startswith(b"\x89PNG", 32):
        return np.frombuffer(record, _order(record) + "u2", width * height, 32).reshape(height, width).astype(float)
    with Image.open(io.BytesIO(record[32:]), formats=["PNG"]) as image:
        if image.size != (width, height):
            raise ValueError("size")
        counts = np.asarray(image).astype(np.uint16).reshape(height, width)
    # Most cameras put the bytes the wrong way round for a PNG. The right way gives the smoother picture.
    return min((counts.astype(float), counts.byteswap().astype(float)), key=lambda one: np.abs(np.diff(one)).sum())


def _celsius(counts: Floats, info: bytes) -> Floats:
    def floats(offset: int, count: int) -> Floats:
        return np.frombuffer(info, _order(info) + "f4", count, offset).astype(float)

    emissivity, distance, reflected, air, window, through_window, _, humidity = floats(0x20, 8)
    (r1, b, f), (alpha1, alpha2, beta1, beta2, x), (r2,) = floats(0x58, 3), floats(0x70, 5), floats(0x30C, 1)
    (offset,) = struct.unpack_from(_order(info) + "i", info, 0x308)

    def glow(kelvin: float) -> float:
        return r1 / (r2 * (np.exp(b / kelvin) - f)) - offset

    saturated = np.exp(np.polyval([6.8455e-7, -2.7816e-4, 6.939e-2, 1.5587], air - _KELVIN))  # g of water in a m³
    water, path = np.sqrt(saturated * (humidity / 100 if humidity > 2 else humidity)), np.sqrt(distance / 2)
    half = x * np.exp(-path * (alpha1 + beta1 * water)) + (1 - x) * np.exp(-path * (alpha2 + beta2 * water))
    # Back from the lens through half of the air, the window and the other half: each dims, and adds its own glow.
    for passing, kelvin in ((half, air), (through_window, window), (half, air), (emissivity, reflected)):
        counts = (counts - (1 - passing) * glow(kelvin)) / passing
    return b / np.log(r1 / (r2 * (counts + offset)) + f) - _KELVIN


def _taken(data: bytes, zone: tzinfo) -> datetime | None:
    try:
        with Image.open(io.BytesIO(data), formats=["JPEG"]) as image:
            stamp = image.getexif().get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.DateTimeOriginal]
        return datetime.strptime(stamp[:19], "%Y:%m:%d %H:%M:%S").replace(tzinfo=zone)
    except (LookupError, ValueError, TypeError, OSError, SyntaxError, Image.DecompressionBombError):
        return None
