"""The stored form of results: whole numbers, some of them missing."""

import zlib

import numpy as np

from pvops.solar.series import Floats

_MISSING, _LARGEST = -(2**31), 2**31 - 1


def pack(values: Floats) -> bytes:
    """Rounds the values. Their low bytes come first, then the next ones: like bytes together compress best."""
    whole = np.where(np.isnan(values), _MISSING, np.clip(np.rint(values), -_LARGEST, _LARGEST)).astype("<i4")
    return zlib.compress(whole.ravel().view(np.uint8).reshape(-1, 4).T.tobytes(), 1)


def unpack(data: bytes | memoryview) -> Floats:
    planes = np.frombuffer(zlib.decompress(data), np.uint8).reshape(4, -1)
    whole = np.stack(list(planes), axis=1).view("<i4").ravel()
    return np.where(whole == _MISSING, np.nan, whole)
