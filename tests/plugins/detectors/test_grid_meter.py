import numpy as np
import pytest

from pvops_grid_meter.outage import chance_of_no_export, on_battery
from pvops_grid_meter.thresholds import THRESHOLDS
from pvops_grid_meter.weakness import healthy_level, weak_spells


def test_no_export_is_the_less_likely_the_smaller_the_load():
    chance = chance_of_no_export(np.array([0.01, 0.25, 1, np.inf]), np.ones(4, dtype=bool), THRESHOLDS.outage)
    assert chance == pytest.approx([0.02, 1 / 32, 1, 1])


def test_without_weather_a_dull_day_is_likelier():
    chance = chance_of_no_export(np.array([0.25]), np.array([False]), THRESHOLDS.outage)
    assert chance == pytest.approx([0.6 * 0.1895 + 0.4 / 256], abs=1e-4)


def test_two_dark_evening_hours_without_import_show_a_battery():
    clearsky_ghi, imported = np.zeros((2, 24)), np.ones((2, 24))
    clearsky_ghi[:, 6:18] = 500
    imported[0, [3, 15, 20, 21]] = imported[1, [3, 15, 20]] = 0
    assert np.argwhere(on_battery(imported, clearsky_ghi, THRESHOLDS.outage)).tolist() == [[0, 20], [0, 21]]


@pytest.mark.parametrize(
    ("best", "rated", "level"), [(0.8, True, 0.8), (1.2, True, 1), (0.4, True, 0.95), (0.4, False, 0.4)]
)
def test_only_a_recorded_size_shows_that_a_system_was_always_weak(best, rated, level):
    assert healthy_level(np.full(20, best), THRESHOLDS.weakness, rated=rated) == level


@pytest.mark.parametrize(
    ("length", "weather", "found"), [(12, True, True), (11, True, False), (28, False, False), (29, False, True)]
)
def test_weak_days_must_outweigh_the_cost_of_a_start_and_an_end(length, weather, found):
    best = np.concatenate([np.ones(5), np.full(length, 0.5), np.ones(5)])  # 10 against 0.9 or 0.35 a day
    assert weak_spells(best, 1, np.full(len(best), weather), THRESHOLDS.weakness) == [(5, 5 + length)] * found
