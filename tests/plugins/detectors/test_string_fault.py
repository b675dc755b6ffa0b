import numpy as np
import pytest

from pvops.solar.stats import flags_of
from pvops_string_fault import rules
from pvops_string_fault.peers import closest_peers
from pvops_string_fault.thresholds import THRESHOLDS


def test_a_string_is_compared_with_the_three_that_follow_it_best():
    east, west = np.array([0.9, 0.6, 0.2]), np.array([0.2, 0.6, 0.9])
    assert closest_peers(np.array([east, west, 0.8 * east, east, 0.9 * east]), 0, THRESHOLDS) == [3, 4, 2]
    assert closest_peers(np.array([east]), 0, THRESHOLDS) == []


@pytest.mark.parametrize(
    ("spell", "peer_share", "snowy", "found"),
    [
        ((10, 30), 0.1, False, True),
        ((10, 30), 0.05, False, False),
        ((10, 30), 1.0, True, False),
        ((10, 26), 1.0, False, False),
        ((46, 48), 1.0, False, True),
    ],
)
def test_a_dead_string_must_miss_enough_light_and_outlast_the_day(spell, peer_share, snowy, found):
    dead = flags_of([spell], 48).reshape(2, 24)
    spells = rules.dead_spells(dead, ~dead, np.full((2, 24), peer_share), np.full(2, snowy), THRESHOLDS.dead)
    assert spells == [spell] * found


def test_a_day_of_reverse_current_takes_two_hours_beyond_the_sensors_offset():
    current = np.zeros((3, 24))
    current[0, 11:13], current[1, 11], current[2] = -0.6, -5, -0.4
    found = rules.reversed_days(current, 10, np.ones((3, 24), dtype=bool), THRESHOLDS.reverse)
    assert found.tolist() == [True, False, False]


def test_reverse_current_must_come_back_on_three_days():
    is_reversed = np.isin(np.arange(60), [0, 10, 25, 50, 51])
    assert rules.reverse_spells(is_reversed, np.ones(60, dtype=bool), THRESHOLDS.reverse) == [(0, 26)]


@pytest.mark.parametrize(("days", "fall", "moved"), [(14, 0.1, True), (14, 0.15, False), (13, 0, None)])
def test_a_string_was_moved_if_its_inverter_does_as_well_without_it(days, fall, moved):
    residual = np.where(np.arange(40) < days, -fall, 0.0)
    assert rules.was_moved(residual, slice(0, days), 0.5, THRESHOLDS.dead) is moved


@pytest.mark.parametrize(
    ("residual", "shade"), [([-0.3, -0.1, -0.1], True), ([-0.3, -0.2, -0.2], False), ([-0.3, 0, np.nan], False)]
)
def test_a_loss_that_is_gone_under_cloud_is_shade(residual, shade):
    assert rules.is_shade(np.array(residual), np.array([0.9, 0.3, 0.3]), 0.3, THRESHOLDS.weak) is shade
