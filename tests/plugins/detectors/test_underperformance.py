import numpy as np
import pytest

from pvops.solar.baseline import LevelShift
from pvops.solar.stats import flags_of
from pvops_underperformance.drops import is_denied, is_rise_of_siblings, is_within_other_fault
from pvops_underperformance.intermittent import bad_days, clusters
from pvops_underperformance.residuals import without_double_count
from pvops_underperformance.thresholds import THRESHOLDS
from pvops_underperformance.twin import lag_behind

DROP = LevelShift(first=0, last=10, depth=0.2, log_likelihood=30, sudden=True)


def seen(residual, days=10):
    return np.where(np.arange(10) < days, residual, np.nan)


@pytest.mark.parametrize(("better", "denied"), [(seen(-0.09), True), (seen(-0.11), False), (seen(0, days=5), False)])
def test_a_better_basis_denies_a_drop_if_it_saw_the_days_and_under_half_the_loss(better, denied):
    assert is_denied(DROP, seen(-0.2), better, THRESHOLDS.drop) is denied


@pytest.mark.parametrize(("sensor", "rose"), [(seen(-0.04), True), (seen(-0.06), False), (seen(0, days=6), False)])
def test_a_sensor_tells_whether_the_siblings_rose(sensor, rose):
    assert is_rise_of_siblings(DROP, sensor, THRESHOLDS.drop) is rose


def test_a_drop_is_no_second_cause_during_a_clearly_larger_fault():
    assert is_within_other_fault(DROP, seen(0.3), THRESHOLDS.drop)
    assert not is_within_other_fault(DROP, seen(0.25), THRESHOLDS.drop)


@pytest.mark.parametrize(("residual", "left"), [(-0.3, -0.1), (-0.2, 0), (0, 0), (0.1, 0.1)])
def test_a_claimed_loss_is_given_back_only_up_to_the_healthy_level(residual, left):
    days = np.full(100, float(residual))
    assert without_double_count(days, days + 0.2, THRESHOLDS.residual) == pytest.approx(np.full(100, left))


def test_a_bad_day_is_beyond_both_scatter_and_tolerance():
    sigma, tolerance = np.array([0.03, 0.05, 0.03]), np.array([0.1, 0.1, 0.12])
    assert bad_days(np.full(3, -0.2), sigma, tolerance, THRESHOLDS.intermittent).tolist() == [True, False, False]


def test_six_bad_days_with_no_more_than_eight_between_are_a_cluster():
    assert clusters(flags_of([(0, 3), (11, 14)], 30), THRESHOLDS.intermittent) == [(0, 14)]
    assert clusters(flags_of([(0, 3), (12, 15)], 30), THRESHOLDS.intermittent) == []


def test_a_lag_must_show_for_a_week_and_on_the_better_days_too():
    assert lag_behind(np.log([0.8] * 7), THRESHOLDS.twin) == pytest.approx(0.2)
    assert lag_behind(np.log([0.8] * 6), THRESHOLDS.twin) is None
    assert lag_behind(np.log([0.5] * 6 + [0.9] * 3), THRESHOLDS.twin) is None
