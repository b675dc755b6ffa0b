"""The analysis's own rules on a few numbers that can be checked by hand."""

import numpy as np
import pytest

from pvops.analysis.clean.sensors import blind_days
from pvops.analysis.fit.equipment import clipping_threshold
from pvops.analysis.fit.health import is_healthy_level
from pvops.analysis.fit.nameplate import contradicts
from pvops.analysis.fit.sensor_steps import is_sensors_own
from pvops.solar.geometry import Orientation


def test_a_crowd_of_hours_at_the_top_is_a_ceiling():
    thinning_out = 10 * np.sqrt(np.linspace(0, 1, 1000)) * np.linspace(0.5, 1, 1000) ** 4
    assert clipping_threshold(thinning_out, rating=None) is None
    assert clipping_threshold(thinning_out.clip(max=6), rating=None) == pytest.approx(0.97 * 6)


def test_an_ac_rating_is_a_ceiling_unless_output_exceeds_it():
    power = np.array([1, 2, 3, 4.0])
    assert clipping_threshold(power, rating=5) == pytest.approx(0.97 * 5)
    assert clipping_threshold(power, rating=3) is None


@pytest.mark.parametrize(
    ("seen", "verdict"),
    [
        ([(0.0, 0.03)], True),
        ([(-0.2, 0.03)], False),  # it saw the same step
        ([(0.0, 0.1)], False),  # two standard errors settle nothing
        ([(0.0, 0.1)] * 4, True),  # but four such bases halve the error
        ([(np.nan, np.nan)], False),
        ([], False),
    ],
)
def test_a_step_is_the_sensors_when_other_bases_rule_it_out(seen, verdict):
    assert is_sensors_own(-0.2, seen) is verdict


@pytest.mark.parametrize(
    ("rated", "on_clear_days", "verdict"),
    [(True, None, True), (False, None, False), (False, (0, -0.3), True), (True, (0, 0), False)],
)
def test_the_rarer_level_is_health_if_the_nameplate_or_the_clear_days_say_so(rated, on_clear_days, verdict):
    these, log_index = np.arange(10) < 3, np.repeat([0, -0.3], [3, 7])
    clear = np.repeat(on_clear_days or (np.nan, np.nan), [3, 7]).astype(float)
    assert is_healthy_level(log_index, these, ~these, on_clear_days=clear, rated=rated, siblings=False) is verdict


def test_turning_a_flat_array_contradicts_nothing():
    assert contradicts(Orientation(tilt=30, azimuth=90, misfit=0.02, recorded_misfit=0.1), 30, 180)
    assert not contradicts(Orientation(tilt=5, azimuth=90, misfit=0.02, recorded_misfit=0.1), 5, 180)  # 90 × sin 5°
    assert not contradicts(Orientation(tilt=30, azimuth=90, misfit=0.08, recorded_misfit=0.1), 30, 180)


def test_a_sensor_was_blind_when_the_modules_gave_twice_its_word():
    measured, modelled = np.ones((10, 24)), np.ones((10, 24))
    modelled[4] = 0.5
    assert np.flatnonzero(blind_days(measured, modelled, np.full(10, 40))).tolist() == [4]
