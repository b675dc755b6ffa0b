"""The rules that keep a finding from being firm too soon, or from being undone by the next fit."""

import numpy as np
import pytest

from pvops.solar.baseline import LevelShift
from pvops.solar.baseline_fit import year_on_year_change
from pvops_string_fault.rules import comes_with_sun, rules_out_shade
from pvops_string_fault.thresholds import THRESHOLDS


@pytest.mark.parametrize(("days", "cloudy", "sure"), [(10, 2, False), (10, 3, True), (29, 0, False), (30, 0, True)])
def test_cloud_or_time_rules_out_shade(days, cloudy, sure):
    clearsky_index = np.where(np.arange(days) < cloudy, 0.3, 0.9)
    assert rules_out_shade(np.full(days, -0.3), clearsky_index, THRESHOLDS.weak) is sure


@pytest.mark.parametrize(("next_sunny_spell", "shade"), [(-0.3, True), (0, False)])
def test_a_loss_that_cloud_ended_and_the_next_sunshine_brings_back_is_shade(next_sunny_spell, shade):
    residual, clearsky_index = np.repeat([-0.3, 0, next_sunny_spell], 5), np.repeat([0.9, 0.3, 0.9], 5)
    drop = LevelShift(first=0, last=5, depth=0.26, log_likelihood=15, sudden=True)
    assert comes_with_sun(residual, clearsky_index, drop, THRESHOLDS.weak) is shade


def test_a_step_that_can_be_detected_is_not_ageing():
    log_index, snowy = np.where(np.arange(450) < 380, 0, -0.03), np.zeros(450, dtype=bool)
    assert year_on_year_change(log_index, snowy, step=0.05) < -0.02
    assert year_on_year_change(log_index, snowy, step=0.02) == 0
