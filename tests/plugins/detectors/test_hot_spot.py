import numpy as np
import pytest

from pvops.sdk import InputError
from pvops.solar.baseline import LevelShift
from pvops.solar.inspections import IVCurve
from pvops_hot_spot.curve_steps import concave_hull, steps
from pvops_hot_spot.output import grows_with_light, is_one_substring
from pvops_hot_spot.settings import adjusted_thresholds
from pvops_hot_spot.thresholds import THRESHOLDS
from pvops_hot_spot.voltage import stays_under_cloud, substring_share


def drop(days, depth):
    return LevelShift(first=10, last=10 + days, depth=depth, log_likelihood=30, sudden=True)


def during(shift, inside, outside):
    values = np.full(60, float(outside))
    values[shift.days] = inside
    return values


def test_the_hull_passes_over_a_dent():
    assert concave_hull(np.arange(5.0), np.array([10, 10, 6, 6, 0])) == [0, 1, 3, 4]


def test_a_step_is_measured_in_per_cent_of_the_short_circuit_current():
    voltage = np.arange(41.0)
    current = np.interp(voltage, [0, 20, 22, 37, 40], [10, 10, 6, 6, 0])
    curve = IVCurve(time=None, component=None, voltage_v=voltage, current_a=current)
    assert steps(curve, 1) == pytest.approx([40])
    assert steps(curve, 45) == []


def test_a_strings_length_is_taken_from_the_records_or_else_from_its_voltage():
    assert substring_share(12, 330) == 1 / 36
    assert substring_share(None, 330) == 1 / 30


@pytest.mark.parametrize(
    ("days", "under_cloud", "stays"), [(10, -0.02, True), (10, -0.01, False), (21, np.nan, True), (20, np.nan, False)]
)
def test_a_drop_in_voltage_must_stay_under_cloud_or_else_last(days, under_cloud, stays):
    shift = drop(days, 0.03)
    assert stays_under_cloud(during(shift, under_cloud, 0)[:, None], shift) is stays


@pytest.mark.parametrize(
    ("days", "depth", "weak_light", "grows"),
    [(8, 0.1, 0.98, True), (8, 0.1, 0.96, False), (7, 0.1, 1, False), (8, 0.04, 1, False)],
)
def test_a_loss_grows_with_the_light_if_weak_light_shows_little_of_it(days, depth, weak_light, grows):
    shift = drop(days, depth)
    assert grows_with_light(during(shift, weak_light, 1), shift) is grows


def test_only_a_small_drop_can_have_the_size_of_one_substring():
    assert [is_one_substring(depth, 0.03) for depth in (0.02, 0.03, 0.041)] == [False, True, False]
    assert not is_one_substring(0.08, 0.08)


@pytest.mark.parametrize("name", [name for name, _, about in THRESHOLDS.described() if about.adjustable])
def test_each_adjustable_threshold_is_set_alone(name):
    before = {name: value for name, value, _ in THRESHOLDS.described()}
    table = value = before[name] + 0.5
    for key in reversed(name.split(".")):
        table = {key: table}
    after = {name: value for name, value, _ in adjusted_thresholds({"hot_spot": table}).described()}
    assert after == before | {name: value}


@pytest.mark.parametrize(
    ("table", "name"),
    [({"most_wind": 0}, "most_wind"), ({"module": {"safety_k": 1}}, "module"), ({"substrings": 2}, "substrings")],
)
def test_a_bad_setting_is_named(table, name):
    with pytest.raises(InputError, match=f"hot_spot.{name} is wrong"):
        adjusted_thresholds({"hot_spot": table})
