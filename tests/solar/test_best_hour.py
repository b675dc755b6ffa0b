import numpy as np
import pytest

from pvops.solar.best_hour import BestHours, best_hours, capacity, sunny_level
from pvops.solar.conditions import DailyConditions
from pvops.solar.depth_scan import Dip, likeliest_dips

CLEAR = np.array([0] * 8 + [1, 5, 8, 10, 10, 8, 5, 1] + [0] * 8, dtype=float)
WEEK = [0, -0.05, -1.5, 0.02, -0.3, -0.02, -0.9]  # four sunny days, a broken one and two dull ones


def conditions(days, noon=50, snowy=False):
    return DailyConditions(*(np.full(days, value) for value in (0.0, noon, 1.0, snowy, 0, 1 / 24)))


def able(*levels, **when):
    log_index = np.concatenate([np.array(WEEK) + np.log(level) for level in levels])
    return capacity(BestHours(log_index, np.full(len(log_index), 0.3)), conditions(len(log_index), **when), 0.3)


def test_the_best_hour_is_the_highest_share_of_the_clear_sky_in_a_strong_hour():
    day = CLEAR / 2
    day[[8, 10]] = 3, 6  # the first is too weak to count
    best = best_hours(np.array([CLEAR / 2, day]), np.array([CLEAR] * 2), np.ones((2, 24), bool), conditions(2))
    assert np.exp(best.log_index) == pytest.approx([0.5, 0.75])
    assert best.roughness == pytest.approx([0, 2 * (6 - 8 * 25 / 46) / 25])


def test_a_loss_moves_every_best_hour_by_one_factor():
    assert able(1, 1, 0.4, 0.4, 0.4, 1, 1)[[12, 14, 33, 35]] == pytest.approx([1, 0.4, 0.4, 1], abs=0.01)


@pytest.mark.parametrize("when", [{"noon": 15}, {"snowy": True}])
def test_a_low_sun_or_snow_can_explain_it(when):
    assert (able(1, 1, 0.4, 0.4, 0.4, 1, 1, **when) == 1).all()


def test_the_healthy_level_is_that_of_the_best_weeks():
    log_index = np.tile(WEEK, 20) - (np.arange(140) >= 28)
    assert sunny_level(BestHours(log_index, log_index), conditions(140)) == pytest.approx(0, abs=0.03)


def test_the_likeliest_depth_wins_and_what_lies_beside_it_is_searched_again():
    said = np.array([[-9, 6, 6, 1, 1, 1, -9], [-9, -9, -9, 8, 8, 8, -9]], dtype=float)
    assert likeliest_dips(said, np.array([0.3, 0.9]), penalty=2, needed=10) == [Dip(1, 3, 0.3, 12), Dip(3, 6, 0.9, 24)]
    assert likeliest_dips(said, np.array([0.3, 0.9]), penalty=2, needed=25) == []
