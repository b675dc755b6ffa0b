from dataclasses import replace

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.solar.grid_meter import as_without_battery
from pvops_grid_meter.outage import chance_of_no_export, import_raised
from pvops_grid_meter.thresholds import THRESHOLDS
from pvops_grid_meter.weakness import healthy_level, weak_spells
from tests.analysis.roofs import FIRST, analysed, kinds, lasting, run_of, summed


def test_no_export_is_the_less_likely_the_smaller_the_load():
    chance = chance_of_no_export(np.array([0.01, 0.25, 1, np.inf]), np.ones(4, dtype=bool), THRESHOLDS.outage)
    assert chance == pytest.approx([0.02, 1 / 32, 1, 1])


def test_without_weather_a_dull_day_is_likelier():
    chance = chance_of_no_export(np.array([0.25]), np.array([False]), THRESHOLDS.outage)
    assert chance == pytest.approx([0.6 * 0.1895 + 0.4 / 256], abs=1e-4)


def test_a_day_counts_less_the_further_its_import_dips():
    imported = np.array([[2, 0.2], [2, 1], [2, 2], [np.nan, np.nan]])
    raised = import_raised(imported, np.full((4, 2), 2.0), np.ones((4, 2), dtype=bool), (0.25, 0.75))
    assert raised.tolist() == [0, 0.5, 1, 1]


def test_a_batterys_flows_are_added_back_but_not_what_it_trades_with_the_grid():
    exported, imported, charge, discharge = np.array([[1, 0, 0, 2], [0, 1, 4, 0], [3, 0, 3, 0], [0, 2, 0, 3]], float)
    assert np.array(as_without_battery(exported, imported, charge, discharge)).tolist() == [[4, 0, 0, 0], [0, 3, 1, 1]]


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


def behind_meter(*events, hours=1, read=False, **battery):
    run = run_of(*events, sim.HomeBattery(start=FIRST, **battery), household_kwh=6000, seed=1, roof={"latitude": 52})
    return analysed(run, "none", readings=[*(summed(one, hours) for one in run.meter), *(run.battery if read else ())])


@pytest.mark.parametrize("setup", [{}, {"read": True}, {"hours": 24}, {"capacity_kwh": 30}, {"zero_export": True}])
def test_a_battery_is_no_outage_and_hides_none(setup):
    assert kinds(behind_meter(**setup)) == []
    assert kinds(behind_meter(sim.Outage(**lasting(14)), **setup)) == ["outage"]


@pytest.mark.parametrize("hours", [1, 24])
def test_a_deeper_loss_behind_a_battery_is_found_and_costs_more(hours):
    runs = (behind_meter(sim.StepLoss(**lasting(70), share=share), hours=hours) for share in (0.55, 0.75, 0.95))
    lost = [sum(finding.lost_kwh for finding in analysis.findings) for analysis in runs]
    assert 0 < lost[0] < lost[1] < lost[2]


def test_a_building_without_load_is_not_taken_to_run_on_a_battery():
    run = run_of(sim.Outage(**lasting(10)), household_kwh=1)
    assert kinds(analysed(run, "none")) == ["outage"]


def test_daily_totals_of_a_system_that_may_not_export_are_no_outage():
    run = run_of(sim.HomeBattery(start=FIRST, zero_export=True), household_kwh=20_000)
    system = replace(run.system, export_limit_kw=0)
    analysis = analysed(run, "none", readings=[summed(one, 24) for one in run.meter], system=system)
    assert kinds(analysis) == []
    assert any("may not export" in str(note) for note in analysis.notes)
