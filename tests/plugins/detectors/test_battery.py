from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.solar.system import Battery
from pvops_battery.cycles import stops
from pvops_battery.thresholds import THRESHOLDS
from tests.analysis.roofs import FIRST, JUNE, analysed, kinds, lasting, run_of, summed


def home(*events, **battery):
    return run_of(*events, sim.HomeBattery(start=FIRST, **battery), household_kwh=20_000)


def with_all(run, **evidence):
    return analysed(run, readings=[*run.readings, *run.meter, *run.battery], **evidence)


@pytest.mark.parametrize(
    ("use", "found"),
    [
        ([1] * 7 + [0] * 4 + [1], [(7, 11)]),
        ([1] * 7 + [0] * 3 + [1], []),
        ([1] * 7 + [0, 0, np.nan, 0, 0], [(7, 12)]),
        ([1] * 6 + [0] * 30, []),  # only tried out
        ([1, 0, 0] * 10 + [0] * 9, []),  # a reserve that is exercised
    ],
)
def test_a_stop_is_four_missed_chances_after_a_habit_of_cycling(use, found):
    assert stops(np.array(use, dtype=float), np.ones(len(use), dtype=bool), THRESHOLDS) == found


def test_a_stopped_battery_is_one_finding_that_loses_no_energy():
    run = home(sim.BatteryFailure(**lasting(30)))
    [finding] = with_all(run).findings
    assert (finding.kind, finding.start, finding.end) == ("battery", run.truth[0].start, run.truth[0].end)
    assert finding.lost_kwh is None
    assert "sold, and bought back" in str(finding.summary)


def test_any_of_its_readings_show_it():
    run = home(sim.BatteryFailure(start=JUNE))
    daily = [summed(one, 24) for one in (*run.readings, *run.battery[:2])]
    for readings in [*run.readings, run.battery[2]], [*run.meter, *run.battery], daily:
        assert [(one.kind, one.end) for one in analysed(run, readings=readings).findings] == [("battery", None)]


def test_a_dark_winter_a_reserve_and_a_dead_roof_are_not_the_batterys_fault():
    assert kinds(with_all(home())) == []
    assert kinds(with_all(home(sim.BatteryFailure(start=FIRST)))) == []
    assert set(kinds(with_all(home(sim.Outage(**lasting(30)))))) == {"outage"}


def test_a_battery_that_was_taken_out_has_not_stopped():
    run = home(sim.BatteryFailure(start=JUNE))
    assert kinds(with_all(run, system=replace(run.system, batteries=(Battery(removed=JUNE),)))) == []
    [finding] = with_all(run, system=replace(run.system, batteries=(Battery(removed=date(2023, 7, 1)),))).findings
    assert finding.end.date() == date(2023, 7, 1)


@pytest.mark.parametrize(("read", "tolerance"), [(True, 0.001), (False, 0.02)])  # the battery's own loss
def test_a_hybrid_inverters_output_gives_no_finding_and_keeps_its_energy(read, tolerance):
    run = home(hybrid=True)
    analysis = analysed(run, readings=[*run.readings, *(run.battery if read else ())])
    assert kinds(analysis) == []
    assert analysis.measured_kwh == pytest.approx(run.produced_kwh.sum(), rel=tolerance)


def test_a_wrong_clock_is_not_taken_for_a_battery():
    run = run_of(sim.ClockShift(**lasting(40), hours=12))
    assert "clock" in [finding.cause for finding in analysed(run).findings]
