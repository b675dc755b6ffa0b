"""The stored form of results: whole numbers, some of them missing."""

import numpy as np
import zstandard

from pvops.solar.series import Floats

_MISSING, _LARGEST = -(2**31), 2**31 - 1


def pack(values: Floats) -> bytes:
    """Rounds the values. Their low bytes come first, then the next ones: like bytes together compress best.

    Every analysis writes these anew, and Zstandard does it five times faster than zlib.
    """
    whole = np.rint(values).clip(-_LARGEST, _LARGEST)
    whole[np.isnan(whole)] = _MISSING
    return zstandard.compress(whole.astype("<i4").ravel().view(np.uint8).reshape(-1, 4).T.tobytes(), 1)


def unpack(data: bytes | memoryview) -> Floats:
    planes = np.frombuffer(zstandard.decompress(data), np.uint8).reshape(4, -1)
    whole = np.stack(list(planes), axis=1).view("<i4").ravel()
    values = whole.astype(float)
    values[whole == _MISSING] = np.nan
    return values
