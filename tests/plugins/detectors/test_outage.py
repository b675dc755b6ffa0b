import numpy as np
import pytest

from pvops_outage import stops
from pvops_outage.thresholds import THRESHOLDS


@pytest.mark.parametrize(("last", "silent_day", "ends"), [(100, 2, 15), (100, None, 100), (40, 1, 40), (120, 2, 120)])
def test_a_stop_that_ended_unseen_is_cut_at_its_last_reading(last, silent_day, ends):
    stopped = np.isin(np.arange(120), range(10, 15))
    assert stops.without_silence((10, last), stopped, np.arange(5) == silent_day) == (10, ends)


def test_a_stop_is_an_outage_by_what_it_lost_with_those_within_a_day():
    assert stops.outages({(0, 2): 0.5, (100, 102): 0.4}, THRESHOLDS) == [([(0, 2)], False)]
    assert stops.outages({(0, 2): 0.3, (26, 28): 0.3, (30, 31): 0.2}, THRESHOLDS) == [([(0, 2), (26, 28)], False)]


def test_four_trips_recur_if_each_is_within_a_week_of_the_last():
    trips = [(0, 2), (170, 172), (200, 202), (300, 302)]
    assert stops.outages(dict.fromkeys([*trips, (471, 473)], 0.3), THRESHOLDS) == [(trips, True)]
    assert stops.outages(dict.fromkeys(trips[1:], 0.3), THRESHOLDS) == []


def test_a_stop_takes_in_two_neighbouring_hours_that_were_lost_in_part():
    assert stops.with_partial_hours((3, 5), np.array([0.6, 0.6, 0.6, 0, 0, 0.8, 0]), np.ones(7), THRESHOLDS) == (1, 5)
    assert stops.with_partial_hours((0, 2), np.zeros(2), np.ones(2), THRESHOLDS) == (0, 2)


@pytest.mark.parametrize(
    ("first", "second", "together"), [(5, 3, True), (5, 2, False), (40, 34, True), (40, 33, False)]
)
def test_inverters_stopped_together_if_one_seldom_ran_without_the_other(first, second, together):
    stopped = np.arange(40) < np.array([[first], [second]])
    assert stops.together(stopped, ~stopped, THRESHOLDS) is together


def test_two_days_in_known_light_without_snow_confirm_an_outage():
    def confidence(loss=1.3, hours=48, **changes):
        return stops.confidence(loss, hours, THRESHOLDS, **{"light_known": True, "may_be_snow": False} | changes)

    assert confidence() == "confirmed"
    assert confidence(hours=47) == confidence(light_known=False) == "likely"
    assert confidence(1.2) == confidence(may_be_snow=True) == "suspected"
