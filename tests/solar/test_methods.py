"""Each numeric method on a few numbers that can be checked by hand."""

import numpy as np
import pytest
from pytest import approx

from pvops.solar.baseline import Baseline, shift_log_likelihood
from pvops.solar.baseline_fit import BaselineModel, fit_baseline, year_on_year_change
from pvops.solar.comparison import bands, log_performance_index, shade_factors
from pvops.solar.conditions import DailyConditions
from pvops.solar.envelope import clear_shaped, direct_share, fit_envelope
from pvops.solar.grid_meter import GridMeter, base_load
from pvops.solar.noise import NoiseModel, persistence
from pvops.solar.quality import midday, shifted, spikes, stuck
from pvops.solar.regression import robust_ridge
from pvops.solar.series import Quantity, Series
from pvops.solar.snow import unmelted
from pvops.solar.stats import robust_std, rolling, runs, two_state_segments

nan = np.nan
BELL = np.array([0] * 8 + [1, 2, 3, 4, 4, 3, 2, 1] + [0] * 8, dtype=float)  # 20 kWh, centred on noon


def summer(days, **changes):
    """Clear days under a high sun, in which the season stands still."""
    given = {
        "season": np.zeros(days),
        "noon_elevation": np.full(days, 90.0),
        "clearsky_index": np.full(days, 0.8),
        "snowy": np.zeros(days, dtype=bool),
        "epoch": np.zeros(days, dtype=int),
        "interval_days": np.full(days, 1 / 24),
    }
    return DailyConditions(**given | changes)


def ridge(observed, prior_sigma=1e6, outlier_scale=1e6):
    """A constant fitted to observations with σ = 1."""
    observed = np.array(observed, dtype=float)
    options = {"sigma": np.ones(len(observed)), "prior_sigma": np.array([prior_sigma]), "outlier_scale": outlier_scale}
    return robust_ridge(np.ones((1, len(observed))), observed, start=np.zeros(1), iterations=10, **options)[0]


def test_ridge_regression_is_the_mean_without_a_prior_and_counts_the_prior_as_one_zero():
    assert ridge([1, 2, nan, 3]) == approx(6 / 3)
    assert ridge([1, 2, nan, 3], prior_sigma=1) == approx(6 / 4)


def test_ridge_regression_gives_an_outlier_no_say():
    assert ridge([1, 1, 1, 100], outlier_scale=1) == approx(1, abs=1e-5)


def test_ridge_regression_recovers_a_line():
    x = np.arange(4.0)
    options = {"sigma": np.ones(4), "prior_sigma": np.full(2, 1e6), "outlier_scale": 1e6, "iterations": 1}
    assert robust_ridge(np.array([np.ones(4), x]), 2 + 3 * x, start=np.zeros(2), **options) == approx([2, 3])


def test_the_log_performance_index_is_of_the_days_sums():
    reference, usable = np.tile(BELL, (4, 1)), np.ones((4, 24), dtype=bool)
    measured = reference * np.array([[1], [0.5], [0], [1]])
    usable[3, 10:] = False  # leaves 3 of 20 kWh
    assert log_performance_index(measured, reference, usable) == approx([0, np.log(0.5), nan, nan], nan_ok=True)


def test_a_day_speaks_for_a_shift_once_it_is_past_the_boundary():
    # (r² − (r + 0.2)²) / (2 × 0.1²)
    assert shift_log_likelihood(np.array([0, -0.1, -0.2]), boundary=0.1, sigma=0.1) == approx([-2, 0, 2])


@pytest.mark.parametrize(
    ("said", "spans"),
    [
        ([-5, 3, 3, 3, -5], [(1, 4)]),  # 9 pays for a start and an end, which cost 8
        ([-5, 3, 3, -5], []),
        ([-5, 3, 3], [(1, 3)]),  # no end to pay for
        ([-5, 9, -3, nan, 9, -9], [(1, 5)]),  # one good day is cheaper than ending and starting again
    ],
)
def test_the_change_point_search_pays_for_each_change(said, spans):
    assert two_state_segments(np.array(said, dtype=float), penalty=4) == spans


def baseline(log_index):
    days = len(log_index)
    flat = np.zeros(days)
    return Baseline(summer(days), log_index, flat, flat, sigma=np.full(days, 0.02), tolerance=np.full(days, 0.06))


def test_a_level_shift_has_its_days_and_its_depth():
    log_index = np.log(np.repeat([1, 0.8, 1], [20, 10, 20]))
    (drop,) = baseline(log_index).drops()
    assert (drop.first, drop.last, drop.depth, drop.sudden) == (20, 30, approx(0.2), True)
    assert drop.log_likelihood == approx(10 * 3)  # the most that a day can say
    assert baseline(log_index).rises() == []


def test_a_loss_under_the_tolerance_is_no_level_shift():
    assert baseline(np.log(np.repeat([1, 0.96, 1], 20))).drops() == []


def test_a_fault_does_not_pull_the_fitted_level_down():
    log_index, conditions = np.log(np.repeat([0.9, 0.6, 0.9], [40, 25, 40])), summer(105)
    model = fit_baseline(log_index, conditions, min_detectable_loss=0.06, prior_sigma=0.02)
    assert np.exp(model.apply(log_index, conditions).level) == approx(0.9)


def test_a_baseline_goes_on_ageing_and_keeps_its_level_in_a_new_epoch():
    model = BaselineModel((0,), (-0.1,), -0.01, 0, (0.0,) * 7, NoiseModel(0.02), min_detectable_loss=0.06)
    two_years_on = model.apply(np.zeros(1), summer(1, epoch=np.array([1])), elapsed_days=730)
    assert two_years_on.level == approx([-0.1 - 0.02])


def test_year_on_year_change_ignores_the_season_and_is_shrunk_by_fifteen_days():
    days = np.arange(730)
    log_index = 0.3 * (days % 365 > 180) - 0.01 * days / 365
    assert year_on_year_change(log_index, np.zeros(730, dtype=bool)) == approx(-0.01 * 365 / 380, rel=0.03)
    assert year_on_year_change(log_index[:365], np.zeros(365, dtype=bool)) == 0


def test_scatter_doubles_in_a_quarter_of_the_light():
    conditions = summer(3, clearsky_index=np.array([1, 0.6, 0.15]))
    assert NoiseModel(prior_sigma=0.02).sigma(conditions) == approx([0.02, 0.02, 0.04])


def test_errors_that_last_count_as_fewer_days():
    sigma, runs_of_ten = np.full(100, 0.1), 0.1 * np.repeat([1, -1] * 5, 10)
    assert persistence(0.1 * np.array([1, -1] * 50), sigma, min_detectable_loss=0.1) == 1
    assert persistence(runs_of_ten, sigma, min_detectable_loss=0.1) == approx((1 + 0.5) / (1 - 0.5))  # ρ is capped


def test_a_shaded_hour_gets_its_factor_shrunk_by_three_hours():
    reference, cell = np.ones((3, 2)), np.tile([0, 1], (3, 1))
    measured = reference * [0.5, 1]
    factors = shade_factors(measured, reference, np.ones((3, 2), dtype=bool), np.zeros(3), cell, cells=3)
    assert factors == approx([(1.5 + 3) / (3 + 3), 1, 1])


def test_spring_and_autumn_share_a_band():
    assert bands(np.array([0, 1.0, 2 * np.pi - 1.0, np.pi])).tolist() == [0, 3, 3, 11]


def test_the_envelope_follows_the_best_days():
    modelled, usable = np.tile(BELL, (30, 1)), np.ones((30, 24), dtype=bool)
    measured = modelled * np.tile([0.9, 0.45, 0.18], 10)[:, None]
    model = fit_envelope(measured, modelled, usable, summer(30), rated=True)
    envelope = model.apply(measured, modelled, usable, summer(30))
    assert model.scale == approx(0.9)
    assert envelope.clearsky_index[:3] == approx([1, 0.5, 0.2])


def test_a_clear_day_is_told_by_its_shape_and_not_its_level():
    cloudy = BELL.copy()
    cloudy[11] = 1
    measured = np.array([BELL, BELL / 2, cloudy])
    assert clear_shaped(measured, np.tile(BELL, (3, 1)), np.ones((3, 24), dtype=bool)).tolist() == [True, True, False]


def test_the_beam_takes_over_as_the_sky_clears():
    assert direct_share(np.array([0.1, 0.525, 1])) == approx([0, 0.5, 0.95])


def test_snow_lasts_for_fourteen_degree_days():
    snowed, mean_temp = np.array([False, True, False, False, False]), np.array([5, -3, 6.5, 6.5, 6.5])
    assert unmelted(snowed, mean_temp).tolist() == [False, True, True, True, False]  # 5 + 5 + 5 above 1.5 °C


def test_production_is_export_plus_load_less_import():
    meter = GridMeter(exported=np.array([2, 0, 2, 0.0]), imported=np.array([0, 0.3, nan, nan]), load=np.full(4, 0.5))
    assert meter.production == approx([2.5, 0.2, 2.5, 0])


def test_the_base_load_is_the_nights_and_not_the_cars():
    imported = np.tile(np.where(BELL > 0, 0, 0.4), (3, 1))
    imported[1, 18:23] = 7
    assert base_load(imported, np.tile(100 * BELL, (3, 1))) == approx([0.4] * 3)


def test_a_late_clock_moves_midday_and_can_be_moved_back():
    late = np.roll(BELL, 2)[None]
    assert midday(np.array([BELL, late[0]])) % 24 == approx([12, 14])
    assert shifted(late, np.array([2]))[0].tolist() == BELL.tolist()


def production(values):
    return Series.regular(Quantity.PRODUCTION, None, 0, 3600, np.array(values, dtype=float))


def test_a_value_that_lasts_through_a_night_is_stuck_after_its_first_hour():
    assert runs(stuck(production([*BELL, *[2.5] * 24, *BELL]))) == [(25, 48)]


def test_a_spike_is_beyond_both_the_rating_and_the_usual():
    values = np.tile(BELL, 20)
    values[[12, 36]] = 6, 7  # the limit is the larger of 1.3 × 4 and 1.6 × 4
    assert np.flatnonzero(spikes(production(values), most=4)).tolist() == [36]


def test_robust_statistics_pass_over_outliers_and_gaps():
    assert robust_std(np.array([-1, 1, 1, nan, 50])) == approx(1.4826)
    assert rolling(np.array([1, 9, nan, 1, 1]), width=3) == approx([1, 1, nan, 1, 1], nan_ok=True)
