import numpy as np
import pytest

from pvops_grid_voltage.band import VoltageBand, episodes
from pvops_grid_voltage.detector import worst_voltage
from pvops_grid_voltage.thresholds import THRESHOLDS

BAND = VoltageBand.around(np.array([230.0]), THRESHOLDS)


@pytest.mark.parametrize(("median", "lower", "upper"), [(245, 207, 253), (118, 108, 132), (415, 360, 440)])
def test_the_band_lies_around_the_nearest_nominal_voltage(median, lower, upper):
    band = VoltageBand.around(np.array([0, median, 900, np.nan]), THRESHOLDS)
    assert (band.lower, band.upper) == pytest.approx((lower, upper))


def test_low_voltage_counts_only_while_the_inverter_measures_the_grid():
    voltage, awake = np.array([254, 252, 200, 200, 100]), np.array([False, True, True, False, True])
    assert BAND.outside(voltage, voltage, awake).tolist() == [True, False, True, False, False]


def test_output_may_be_limited_near_the_limit_and_in_the_hour_after_a_trip():
    voltage = np.array([[249, 251, 240, 255, 240, 240]])
    assert np.flatnonzero(BAND.may_limit_output(voltage, voltage > 253)).tolist() == [1, 3, 4]


def test_three_hours_within_weeks_of_each_other_are_an_episode():
    outside = np.zeros((60, 24), dtype=bool)
    outside[[0, 0, 22, 45, 45], [11, 12, 12, 11, 12]] = True
    assert episodes(outside, THRESHOLDS) == [(0, 23)]


@pytest.mark.parametrize(("hours", "worst"), [([255, 258, 200], 258), ([255, 204, 200], 200)])
def test_the_worst_voltage_is_on_the_commoner_side(hours, worst):
    voltage = np.array([*hours, 100])
    assert worst_voltage(voltage, voltage, np.array([True, True, True, False]), BAND) == worst
