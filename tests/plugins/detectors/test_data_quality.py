from dataclasses import replace

from pvops.sdk import QualityFlag
from pvops_data_quality.flags import joined
from pvops_data_quality.gaps import long_gaps
from pvops_data_quality.thresholds import THRESHOLDS

SPIKE = QualityFlag(cause="spike", component="inv1", first=0, last=4, size=2)
SOON = {"first": 339, "last": 340}  # an hour short of two weeks later


def test_close_flags_are_one_and_their_counts_add_up_but_not_a_clocks_error():
    assert joined([replace(SPIKE, **SOON), SPIKE], THRESHOLDS.flags) == [replace(SPIKE, last=340, size=4)]
    clock = replace(SPIKE, cause="clock")
    assert joined([clock, replace(clock, **SOON)], THRESHOLDS.flags) == [replace(clock, last=340)]


def test_flags_stay_apart_by_time_cause_and_component():
    for other in replace(SPIKE, first=340, last=341), replace(SPIKE, cause="stuck"), replace(SPIKE, component="inv2"):
        assert joined([SPIKE, other], THRESHOLDS.flags) == [SPIKE, other]


def test_pieces_within_two_days_add_up_to_a_gap():
    assert long_gaps([((0, 24), 1.0), ((71, 80), 0.5)], THRESHOLDS.gaps) == [(0, 80)]
    assert long_gaps([((0, 24), 1.0), ((72, 80), 0.5)], THRESHOLDS.gaps) == []


def test_a_dropped_hour_does_not_lengthen_a_gap():
    assert long_gaps([((0, 48), 2.0), ((60, 61), 0.1)], THRESHOLDS.gaps) == [(0, 48)]
