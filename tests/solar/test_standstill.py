import numpy as np
import pytest

from pvops.sdk.spans import grouped
from pvops.solar import snow, standstill


def day(*from_ten, otherwise=0.0):
    return np.pad(np.array(from_ten, dtype=float), (10, 14 - len(from_ten)), constant_values=otherwise)[None]


def test_an_hour_is_stopped_only_in_light_and_a_small_or_missing_reading_says_nothing():
    measured, healthy = day(0, 0.005, 0.02, 0.1, 0, np.nan, 0.01), day(0.5, 0.5, 0.5, 0.5, 0.03, 0.5, 0)
    stopped, running = standstill.stopped_and_running(measured, healthy, np.array([True]))
    assert (np.flatnonzero(stopped).tolist(), np.flatnonzero(running).tolist()) == ([10, 11], [13])


@pytest.mark.parametrize(("total", "state"), [(0.01, (True, False)), (0.03, (False, False)), (0.1, (False, True))])
def test_a_daily_total_is_judged_as_a_whole(total, state):
    stopped, running = standstill.stopped_and_running(day(total / 2, total / 2), day(0.99, 0.01), np.array([False]))
    assert (stopped.any(), running.any()) == state


@pytest.mark.parametrize(
    ("measured", "healthy", "light_seen", "in_sun"),
    [
        ((0.5, 0.5, 0.1), (0.5, 0.5, 0.5, 0.5), False, True),
        ((0.5, 0.1, 0.05), (0.5, 0.5, 0.5, 0.5), False, False),
        ((0.5, 0.1, 0.05), (0.5, 0.5, 0.5, 0.5), True, True),
        ((0.5, 0.1, 0.05), (0.5, 0.1, 0.5, 0.5), True, False),
    ],
)
def test_snow_does_not_darken_a_roof_while_the_sun_shines(measured, healthy, light_seen, in_sun):
    assert standstill.begins_in_sun(13, day(*measured), day(*healthy), light_seen=light_seen) is in_sun


def test_a_dim_day_gives_a_little_for_hours():
    days = np.vstack([day(*[0.1] * 5), day(0.5), day(0.01), day(*[0.3] * 5), day()])
    assert standstill.dim_days(days, np.tile(day(*[0.5] * 5), (5, 1))).tolist() == [True, False, False, False, False]


@pytest.mark.parametrize(("thaw", "outlasted"), [(12, None), (8, None), (7, 7), (0, 2)])
def test_snow_outlasts_a_thaw_by_two_days_at_most(thaw, outlasted):
    assert standstill.outlasted_thaw((2, 10), np.arange(12) >= thaw) == outlasted


def test_snow_must_have_fallen_since_the_roof_was_seen_bare():
    fell, bare = np.array([1, 0, 0, 0, 1, 0], dtype=bool), np.array([0, 0, 1, 0, 0, 0], dtype=bool)
    assert snow.may_lie(fell, bare).tolist() == [True, True, False, False, True, True]


def test_spans_are_grouped_by_the_time_between_them():
    assert grouped([(0, 2), (5, 6), (10, 11)], 3) == [[(0, 2), (5, 6)], [(10, 11)]]
