import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pvops.readings.domain import codec
from pvops.solar.series import Quantity, Series
from tests.readings.helpers import rows

SAMPLE = Series(
    Quantity.PRODUCTION,
    None,
    np.array([1717200000, 1717203600, 1717210800]),
    np.array([1717203600, 1717207200, 1717211700]),
    np.array([1.5, 2.25, -0.001]),
)
STORED = bytes.fromhex(
    "010300000080645a6600000000100e0000e803000000000000020202789c636050606090616010676010dd71672a37ab2000102302b3"
)
HEADER = 28


def test_readings_stored_in_version_one_stay_readable():
    assert rows(Series(Quantity.PRODUCTION, None, *codec.decode(STORED))) == rows(SAMPLE)


def test_the_written_format_is_pinned():
    written = codec.encode(SAMPLE)
    # Builds of zlib compress differently, so its stream is compared unpacked.
    assert written[:HEADER] == STORED[:HEADER]
    assert zlib.decompress(written[HEADER:]) == zlib.decompress(STORED[HEADER:])


def test_a_newer_format_is_refused():
    with pytest.raises(ValueError, match="newer version"):
        codec.decode(b"\x02" + STORED[1:])


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.tuples(st.integers(0, 10**8), st.integers(1, 3 * 10**7), st.integers(-(10**9), 10**9)), min_size=1),
    st.integers(0, 6),
)
def test_any_reading_with_up_to_six_decimals_comes_back_exactly(readings, decimals):
    gaps, lengths, digits = map(np.array, zip(*readings, strict=True))
    end = np.cumsum(gaps + lengths)
    series = Series(Quantity.TEMP_AIR, None, end - lengths, end, np.array([float(f"{d}e-{decimals}") for d in digits]))
    assert rows(Series(Quantity.TEMP_AIR, None, *codec.decode(codec.encode(series)))) == rows(series)
