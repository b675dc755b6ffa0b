from dataclasses import replace

import numpy as np
import pytest

from pvops_degradation.daily_index import is_like_its_neighbours
from pvops_degradation.detector import lost_per_kwh
from pvops_degradation.rate import is_long_enough
from pvops_degradation.thresholds import THRESHOLDS
from pvops_degradation.year_on_year import (
    a_year_apart,
    about_a_year_apart,
    bootstrap_error,
    median_rate,
    whole_years_apart,
    yearly_changes,
)
from tests.analysis.roofs import analysed, kinds, run_of


def test_a_day_is_paired_with_the_nearest_to_its_anniversary():
    later, earlier = a_year_apart(np.array([0, 5, 100, 369, 473, 474]), max_miss=8)
    assert (later.tolist(), earlier.tolist()) == ([369, 473], [5, 100])


def test_clear_days_are_paired_with_every_earlier_year():
    later, earlier = whole_years_apart(np.array([0, 180, 370, 725]), max_miss=16)
    assert (later.tolist(), earlier.tolist()) == ([370, 725, 725], [0, 0, 370])


def test_a_change_is_per_year_and_in_per_cent_of_the_first_year():
    index = np.full(731, np.nan)
    index[[0, 365, 730]] = 0.8, 0.792, 0.768
    assert yearly_changes(index, np.array([365, 730]), np.array([0, 0])) == pytest.approx([-1, -2])


def test_pairs_that_agree_leave_only_the_error_of_the_basis():
    days = np.arange(365, 1096)
    changes = np.where(days == 500, 80, -1.0)
    rate = median_rate(days, changes, 1.0, THRESHOLDS)
    margin = 2.05 * 2**0.5 / 2  # an error of 1 % at either end of two years
    assert (rate.pct_per_year, rate.low, rate.high) == pytest.approx((-1, -1 - margin, -1 + margin))


def test_days_that_err_together_give_a_wider_interval():
    days = np.arange(365)
    by_season = np.linspace(-2, 0, 365)
    scattered = np.random.default_rng(1).permutation(by_season)
    assert bootstrap_error(days, by_season, THRESHOLDS) > 2 * bootstrap_error(days, scattered, THRESHOLDS) > 0


@pytest.mark.parametrize(
    ("last", "paired_from", "latitude", "enough"),
    [(720, 365, 60, True), (719, 365, 60, False), (660, 365, 70, True), (720, 600, 60, False)],
)
def test_a_rate_takes_two_years_and_half_of_the_seasons(last, paired_from, latitude, enough):
    assert is_long_enough(np.arange(last + 1), np.arange(paired_from, last + 1), latitude, THRESHOLDS) is enough


def test_lost_energy_grows_with_age():
    assert lost_per_kwh(5, np.array([0, 1461]), THRESHOLDS) == pytest.approx([0, 0.2 / 0.8])


def test_with_a_sensor_a_day_is_paired_with_all_near_its_anniversary():
    later, earlier = about_a_year_apart(np.array([0, 5, 20, 369]), max_miss=8)
    assert sorted(zip(later.tolist(), earlier.tolist(), strict=True)) == [(369, 0), (369, 5)]


def test_an_odd_day_is_left_out_and_the_days_beside_a_step_are_kept():
    index = np.repeat([1.0, 0.8], 20)
    index[9] = 0.9
    assert np.flatnonzero(~is_like_its_neighbours(index, THRESHOLDS.filters)).tolist() == [9]


def stepped(days, on_day, factor, weather):
    run = run_of(days=days, roof={"dc_ac_ratio": 0.7})
    (whole,) = run.readings
    values = whole.values * np.where(np.arange(len(whole)) >= 24 * on_day, factor, 1)
    return analysed(run, weather, readings=[replace(whole, values=values)])


@pytest.mark.parametrize("weather", ["sensor", "none"])
@pytest.mark.parametrize("factor", [0.9, 1.1])
def test_a_step_that_is_not_on_record_is_no_rate(factor, weather):
    analysis = stepped(1500, 900, factor, weather)
    assert analysis.degradation.pct_per_year == pytest.approx(-0.4, abs=0.5)
    assert "degradation" not in kinds(analysis)


@pytest.mark.parametrize("factor", [0.9, 1.05, 1.3])
def test_two_years_with_a_step_in_the_middle_give_no_rate(factor):
    assert stepped(760, 380, factor, "sensor").degradation is None


@pytest.mark.parametrize("rate", [-3, -8])
def test_a_fast_rate_is_no_step(rate):
    assert analysed(run_of(days=1100, pct_per_year=rate)).degradation.pct_per_year == pytest.approx(rate, abs=0.5)
