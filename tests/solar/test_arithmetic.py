import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import Quantity, Series
from pvops.solar.stats import flags_of, quantile, runs, two_state_segments

seeded = settings(derandomize=True, max_examples=60, deadline=None)
readings = st.lists(
    st.tuples(st.integers(0, 4), st.sampled_from([300, 900, 3600, 7200, 86400, 31 * 86400]), st.floats(0, 100)),
    min_size=1,
    max_size=20,
)


def series_of(rows):
    pauses, lengths, values = map(np.array, zip(*rows, strict=True))
    end = 1_700_000_100 + np.cumsum(900 * pauses + lengths)
    return Series(Quantity.PRODUCTION, None, end - lengths, end, values)


@seeded
@given(readings, st.booleans())
def test_spreading_readings_over_hours_keeps_their_total_and_their_time(rows, shaped):
    series = series_of(rows)
    times = HourlyIndex.covering(int(series.start[0]), int(series.end[-1]), "Europe/Oslo")
    profile = np.broadcast_to(np.sin(np.arange(24) / 4).clip(min=0), times.shape) if shaped else None
    total, covered = times.total(series, profile)
    assert total.sum() == pytest.approx(series.values.sum(), abs=1e-4)
    assert covered.sum() * 3600 == pytest.approx((series.end - series.start).sum())


@seeded
@given(readings, readings)
def test_a_correction_keeps_all_of_itself_and_leaves_no_overlap(old, new):
    new = series_of(new)
    merged = series_of(old).overlaid(new)
    assert (merged.start[1:] >= merged.end[:-1]).all()
    assert merged.values[np.isin(merged.start, new.start)].tolist() == new.values.tolist()


@seeded
@given(st.lists(st.floats(-1e6, 1e6) | st.just(np.nan)), st.floats(0, 1))
def test_the_quantile_is_numpys(values, share):
    known = [value for value in values if not np.isnan(value)]
    wanted = np.quantile(known, share) if known else np.nan
    assert quantile(np.array(values, dtype=float), share) == pytest.approx(wanted, nan_ok=True, abs=1e-6)


@seeded
@given(st.lists(st.integers(-4, 4), min_size=1, max_size=8))
def test_two_state_segments_are_the_best_explanation_there_is(evidence):
    evidence = np.array(evidence, dtype=float)

    def worth(flags):
        return evidence[flags].sum() - 2.5 * sum(1 + (last < len(flags)) for _, last in runs(flags))

    best = max(worth(np.array(flags)) for flags in itertools.product([False, True], repeat=len(evidence)))
    assert worth(flags_of(two_state_segments(evidence, 2.5), len(evidence))) == best
