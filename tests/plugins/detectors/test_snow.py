import numpy as np
import pytest

from pvops_snow import rules
from pvops_snow.bare_roof import best_days_scale
from pvops_snow.coverage import modelled_coverage
from pvops_snow.thresholds import THRESHOLDS


def days(*measured, bare=1.0, weather=True, sensor=False, modelled_snow=False):
    """Days on which a clear sky would have given 2 kWh/kWp."""

    def each(value):
        return np.full(len(measured), value)

    yields = rules.DailyYields(
        measured=np.array(measured),
        bare=each(bare),
        clearsky=each(2.0),
        lost=bare - np.array(measured),
        has_weather=each(weather),
        has_sensor=each(sensor),
        long_reading=each(False),
    )
    return yields, rules.classify_days(yields, each(modelled_snow), THRESHOLDS.day)


def test_a_middling_day_is_neither_covered_nor_cleared_unless_snow_is_known_to_lie():
    _, states = days(0.4, 0.6, 0.8)
    assert (states.covered.tolist(), states.cleared.tolist()) == ([True, False, False], [False, False, True])
    assert days(0.4, 0.6, 0.8, modelled_snow=True)[1].covered.tolist() == [True, True, False]


def test_without_weather_a_covered_day_is_darker_than_any_cloud():
    _, states = days(0.05, 0.2, 0.4, weather=False)
    assert (states.covered.tolist(), states.cleared.tolist()) == ([True, False, False], [False, False, True])


def test_a_dim_day_is_judged_only_by_a_sensor_or_if_it_gave_nothing():
    assert days(0.02, 0.0, bare=0.1)[1].covered.tolist() == [False, True]
    assert days(0.02, bare=0.1, sensor=True)[1].covered.tolist() == [True]


@pytest.mark.parametrize(("before", "index"), [(0.8, 0.375), (0.55, 0.5), (1.2, 0.3)])
def test_a_spell_is_measured_from_the_level_before_it(before, index):
    assert rules.spell_index(*days(before, before, 0.18, 0.38), slice(2, 4), THRESHOLDS.spell) == pytest.approx(index)


def test_a_shorter_spell_must_be_deeper():
    assert not rules.beyond_error(0.65, 1000, 1, 0.45)
    assert [rules.beyond_error(0.2, length, 2.6, 0) for length in (0, 1, 2, 3, 30)] == [False, False, False, True, True]


@pytest.mark.parametrize(
    ("weather", "sensor", "snow"), [(True, True, True), (True, False, False), (False, False, False)]
)
def test_only_a_sensor_shows_one_day_at_a_third_to_be_snow(weather, sensor, snow):
    error = rules.error_of(days(0.3, weather=weather, sensor=sensor)[0], slice(0, 1), THRESHOLDS.spell)
    assert rules.beyond_error(0.3, 1, error, THRESHOLDS.spell.bias) is snow


@pytest.mark.parametrize(
    ("measured", "length", "mean_temp", "melted"),
    [(0.2, 5, 3, True), (0.2, 4, 3, False), (0.2, 9, 0, False), (0, 9, 3, False)],
)
def test_thin_snow_does_not_survive_five_mild_days(measured, length, mean_temp, melted):
    _, states = days(*[measured] * length)
    assert rules.would_have_melted(states, np.full(length, mean_temp), slice(None), THRESHOLDS.spell) is melted


def test_a_recorded_size_keeps_a_buried_roof_from_being_taken_for_a_small_one():
    assert best_days_scale(np.full(5, 0.2), THRESHOLDS.bare_roof, rated=True) == 0.8
    assert best_days_scale(np.full(5, 0.2), THRESHOLDS.bare_roof, rated=False) == 0.2


def test_light_snowfall_covers_the_modules_until_a_thaw():
    snowfall, temp_air = np.zeros((4, 24)), np.repeat([[-5.0], [-5], [5], [5]], 24, axis=1)
    snowfall[1] = 0.2
    coverage = modelled_coverage(snowfall, np.zeros((4, 24)), temp_air, 30, THRESHOLDS.coverage)
    assert coverage == pytest.approx([0, 1, 1 - 4 * 0.197 * 0.5, 0])  # it slides by 0.197 × sin(tilt) an hour
