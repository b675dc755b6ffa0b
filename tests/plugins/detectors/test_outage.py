import numpy as np
import pytest

from pvops_outage import stops
from pvops_outage.thresholds import THRESHOLDS


def test_an_hour_is_stopped_only_in_light_and_a_missing_one_says_nothing():
    measured, healthy = np.array([[0, 0.01, 0.03, 0, np.nan]]), np.array([[5, 5, 5, 0.3, 5]])
    stopped, running = stops.stopped_and_running(measured, healthy, np.array([1 / 24]), 10, THRESHOLDS)
    assert stopped.tolist() == [[True, True, False, False, False]]
    assert running.tolist() == [[False, False, True, False, False]]


def test_a_daily_reading_is_stopped_under_one_per_cent_of_healthy_output():
    stopped, _ = stops.stopped_and_running(np.array([[0.04, 0.06]]), np.full((1, 2), 5.0), np.ones(1), 10, THRESHOLDS)
    assert stopped.tolist() == [[True, False]]


@pytest.mark.parametrize(
    ("stopped_until", "last", "sibling_logs", "ends"),
    [(15, 100, False, 15), (15, 100, True, 100), (60, 100, False, 100), (15, 50, False, 50), (15, 120, False, 120)],
)
def test_only_a_short_stop_before_a_long_silence_of_all_is_cut_short(stopped_until, last, sibling_logs, ends):
    hours = np.arange(120)
    stopped = (hours >= 10) & (hours < stopped_until)
    assert stops.without_silence((10, last), stopped, stopped | sibling_logs, THRESHOLDS.silence) == (10, ends)


@pytest.mark.parametrize(
    ("stop", "loss", "outage"),
    [((0, 17), 0.9, True), ((0, 16), 0.9, False), ((0, 17), 0.8, False), ((46, 48), 1, True)],
)
def test_an_outage_takes_most_of_a_day_or_goes_on(stop, loss, outage):
    assert stops.is_outage(stop, loss, np.ones((2, 24)), THRESHOLDS) is outage


def test_four_trips_recur_if_each_is_within_a_week_of_the_last():
    trips = [(0, 2), (170, 172), (200, 202), (300, 302)]
    assert stops.recurring([*trips, (471, 473)], THRESHOLDS.trips) == [trips]
    assert stops.recurring(trips[1:], THRESHOLDS.trips) == []


def test_a_stop_takes_in_a_neighbouring_hour_that_was_lost_in_part():
    assert stops.with_partial_hours((1, 3), np.array([0.6, 0, 0, 0.8]), np.ones(4), THRESHOLDS) == (0, 3)
    assert stops.with_partial_hours((0, 2), np.zeros(2), np.ones(2), THRESHOLDS) == (0, 2)


def test_it_takes_more_to_be_likely_where_snow_is_possible():
    assert [stops.is_likely(loss, THRESHOLDS, may_be_snow=False) for loss in (1.3, 1.4)] == [False, True]
    assert [stops.is_likely(loss, THRESHOLDS, may_be_snow=True) for loss in (3.5, 3.7)] == [False, True]


def test_two_days_in_known_light_without_snow_confirm_an_outage():
    def confidence(hours=48, **changes):
        return stops.confidence(hours, THRESHOLDS, **{"likely": True, "light_known": True, "snowy": False} | changes)

    assert confidence() == "confirmed"
    assert confidence(47) == confidence(light_known=False) == confidence(snowy=True) == "likely"
    assert confidence(likely=False) == "suspected"
