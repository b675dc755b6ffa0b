from datetime import date

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from pvops.monitoring.domain.packing import pack, unpack
from pvops.monitoring.models import PerformanceYear
from pvops.monitoring.services.store import encode_performance, read_performance
from tests.charts.made_up import made_up


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.floats(-2e9, 2e9) | st.just(np.nan), min_size=1))
def test_packing_keeps_whole_numbers_and_what_is_missing(values):
    np.testing.assert_array_equal(unpack(pack(np.array(values))), np.rint(values))


def test_hours_come_back_across_new_year_to_the_nearest_watt_hour(system):
    stored = made_up()
    PerformanceYear.objects.bulk_create(encode_performance(system, stored))
    for first, end in [(None, None), (date(2024, 12, 30), date(2025, 1, 3)), (date(2025, 1, 1), None)]:
        read, wanted = read_performance(system, first=first, end=end), stored.between(first, end)
        assert (read.first_day, read.first_hour, read.bases) == (wanted.first_day, wanted.first_hour, wanted.bases)
        np.testing.assert_array_equal(read.daylight, wanted.daylight)
        for group in ("measured", "expected", "losses"):
            assert list(getattr(read, group)) == list(getattr(wanted, group))
            for name, hours in getattr(wanted, group).items():
                np.testing.assert_allclose(getattr(read, group)[name], hours, atol=0.00051)
    assert read_performance(system, first=date(2025, 6, 1)) is None
