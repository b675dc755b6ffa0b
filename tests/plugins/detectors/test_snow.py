import numpy as np
import pytest

from pvops_snow import rules
from pvops_snow.bare_roof import best_days_scale
from pvops_snow.coverage import modelled_coverage
from pvops_snow.standstill import ends_abruptly, not_snow_from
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
    assert rules.spell_index(*days(before, before, 0.2, 0.4), slice(2, 4), THRESHOLDS.spell) == pytest.approx(index)


def test_by_a_weather_service_a_shorter_spell_must_be_deeper():
    found = [rules.is_snow_by_weather(0.2, length, THRESHOLDS.spell) for length in (1, 2, 3, 30)]
    assert found == [False, False, True, True]


@pytest.mark.parametrize(
    ("index", "length", "lost", "recorded", "snow"),
    [
        (0.3, 1, 0.6, False, True),
        (0.4, 1, 1.1, False, False),
        (0.4, 1, 1.1, True, True),
        (0.4, 2, 1.1, False, True),
        (0.4, 2, 0.9, True, False),
    ],
)
def test_by_a_sensor_a_shallow_spell_needs_more_evidence(index, length, lost, recorded, snow):
    assert rules.is_snow_by_sensor(index, length, lost, THRESHOLDS, recorded=recorded) is snow


@pytest.mark.parametrize(
    ("length", "clearsky", "blackout", "snow"),
    [(4, 1, False, True), (3, 2, False, False), (2, 3, False, True), (1, 3, False, False), (1, 1.3, True, True)],
)
def test_without_weather_a_spell_must_be_long_or_black(length, clearsky, blackout, snow):
    assert rules.is_snow_by_clear_sky(length, clearsky, THRESHOLDS.spell, blackout=blackout) is snow


def test_a_recorded_size_keeps_a_buried_roof_from_being_taken_for_a_small_one():
    assert best_days_scale(np.full(5, 0.2), THRESHOLDS.bare_roof, rated=True) == 0.8
    assert best_days_scale(np.full(5, 0.2), THRESHOLDS.bare_roof, rated=False) == 0.2


def test_light_snowfall_covers_the_modules_until_a_thaw():
    snowfall, temp_air = np.zeros((4, 24)), np.repeat([[-5.0], [-5], [5], [5]], 24, axis=1)
    snowfall[1] = 0.2
    coverage = modelled_coverage(snowfall, np.zeros((4, 24)), temp_air, 30, THRESHOLDS.coverage)
    assert coverage == pytest.approx([0, 1, 1 - 4 * 0.197 * 0.5, 0])  # it slides by 0.197 × sin(tilt) an hour


def test_snow_darkens_a_roof_more_slowly_than_an_inverter_stops():
    def abrupt(*from_ten):
        return ends_abruptly(np.pad(from_ten, (10, 11)), np.full(24, 0.5), THRESHOLDS.standstill)

    assert abrupt(0.5, 0.5, 0.2)
    assert not abrupt(0.5, 0.2, 0.05)


@pytest.mark.parametrize(
    ("snowy_until", "abrupt", "day"), [(12, False, 10), (8, False, 10), (7, False, 7), (3, False, 1), (12, True, 1)]
)
def test_a_standstill_is_snow_until_it_outlasts_the_thaw(snowy_until, abrupt, day):
    snowy, no_sibling = np.arange(12) < snowy_until, np.zeros(12, dtype=bool)
    assert not_snow_from((2, 10), snowy, no_sibling, THRESHOLDS.standstill, abrupt=abrupt) == day
