from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.solar.series import Quantity
from tests.analysis.roofs import FIRST, JUNE, analysed, kinds, lasting, run_of

TWINS = {"inverters": 2}


@pytest.mark.parametrize(
    ("event", "confidence"),
    [
        (sim.Outage(**lasting(6), component="inv2"), "confirmed"),
        (sim.Outage(**lasting(6)), "confirmed"),
        (sim.StepLoss(**lasting(40), component="inv1", share=0.12), "likely"),
        (sim.StringLoss(**lasting(10), component="inv2/1"), "likely"),
        (sim.StringLoss(**lasting(40), component="inv1/2", share=0.3), "likely"),
        (sim.SubstringLoss(**lasting(40), component="inv1/1"), "likely"),
    ],
)
def test_one_cause_gives_one_finding_that_closes_by_itself(event, confidence):
    run = run_of(event, roof=TWINS, dc_readings=True)
    (finding,), (truth,) = analysed(run).findings, run.truth
    assert (finding.kind, finding.component, finding.confidence) == (truth.kind, truth.component, confidence)
    assert abs((finding.start.date() - event.start).days) <= 1
    assert abs((finding.end.date() - event.end).days) <= 1
    assert finding.lost_kwh == pytest.approx(truth.lost_kwh, rel=0.1)


@pytest.mark.parametrize("share", [0.3, 1.0])
def test_a_string_on_an_east_west_roof_is_one_finding(share):
    roof = {"two_faces": True, "tilt": 40, "azimuth": 90}
    run = run_of(sim.StringLoss(**lasting(40), component="inv1/2", share=share), roof=roof, dc_readings=True)
    (finding,) = analysed(run).findings
    assert (finding.kind, finding.component) == ("string_fault", "inv1/2")
    assert finding.lost_kwh == pytest.approx(run.truth[0].lost_kwh, rel=0.2)


def test_a_gradual_loss_is_found():
    (finding,) = analysed(run_of(sim.GradualLoss(start=date(2023, 4, 1), share=0.3, ramp_days=120))).findings
    assert (finding.kind, finding.end) == ("underperformance", None)
    assert finding.start.date() < date(2023, 6, 1)


def test_an_inverter_that_keeps_tripping_is_one_finding():
    run = run_of(sim.Intermittent(**lasting(40), until_hour=12, share=0.6))
    (finding,) = analysed(run).findings
    assert (finding.kind, finding.cause) == ("outage", "trips")


def test_an_inverter_behind_its_twin_from_the_first_day_is_suspected():
    (finding,) = analysed(run_of(sim.StepLoss(start=FIRST, component="inv2", share=0.22), roof=TWINS), "none").findings
    assert (finding.kind, finding.component, finding.confidence) == ("underperformance", "inv2", "suspected")


def test_reverse_current_is_told_from_a_dead_string():
    run = run_of(sim.StringLoss(**lasting(10), component="inv1/1"), dc_readings=True)
    currents = {one.component: one for one in run.readings if one.quantity is Quantity.DC_CURRENT}
    dead = currents["inv1/1"]
    backwards = replace(dead, values=np.where(dead.values == 0, -0.3 * currents["inv1/2"].values, dead.values))
    (finding,) = analysed(run, readings=[*run.readings, backwards]).findings
    assert (finding.kind, finding.cause, finding.component) == ("string_fault", "reverse", "inv1/1")
    assert finding.danger


def test_a_loss_that_grows_with_the_light_is_only_a_suspected_hot_spot():
    run = run_of(roof=TWINS)
    first, second = run.readings
    late = first.start >= run.times.day_start(run.times.day_of(JUNE)).timestamp()
    hurt = replace(first, values=first.values * (1 - late * 0.2 * (first.values / 8) ** 2))
    finding = analysed(run, readings=[hurt, second]).findings[0]
    assert (finding.kind, finding.component, finding.confidence) == ("hot_spot", "inv1", "suspected")
    assert "thermal camera" in str(finding.advice)


def test_a_step_of_one_substring_is_a_suspected_hot_spot():
    run = run_of(
        sim.SubstringLoss(**lasting(60), component="inv1/1"), roof={**TWINS, "modules_per_string": 5}, noise=0.005
    )
    (finding,) = analysed(run).findings
    assert (finding.kind, finding.component, finding.confidence) == ("hot_spot", "inv1", "suspected")


@pytest.mark.parametrize("latitude", [58.2, 69.7])
def test_trips_from_high_voltage_are_laid_at_the_grids_door(latitude):
    run = run_of(sim.Overvoltage(**lasting(40)), voltage_readings=True, roof={"latitude": latitude})
    (finding,) = analysed(run).findings
    assert finding.kind == "grid_voltage"
    assert "207–253 V" in str(finding.summary)
    assert finding.lost_kwh == pytest.approx(run.truth[0].lost_kwh, rel=0.25)


@pytest.mark.parametrize("weather", ["sensor", "service"])
def test_snow_is_found_with_its_loss(weather):
    run = run_of(snow=True, roof={"latitude": 61.1, "tilt": 15})
    analysis = analysed(run, weather)
    assert set(kinds(analysis)) == {"snow"}
    assert analysis.losses["snow"].sum() == pytest.approx(sum(one.lost_kwh for one in run.snow), rel=0.3)


@pytest.mark.parametrize("weather", ["sensor", "service", "none"])
def test_an_inverter_that_dies_under_the_snow_is_found_at_the_thaw(weather):
    run = run_of(sim.Outage(start=date(2023, 1, 10)), snow=True, days=365 + 150, roof={"latitude": 61.1})
    last = analysed(run, weather).findings[-1]
    assert (last.kind, last.end) == ("outage", None)
    assert date(2023, 1, 10) <= last.start.date() < date(2023, 5, 15)


def test_fast_degradation_is_flagged_and_normal_ageing_is_not():
    fast, normal = (analysed(run_of(days=4 * 365, pct_per_year=rate)) for rate in (-2.0, -0.4))
    assert kinds(fast) == ["degradation"]
    assert fast.degradation.pct_per_year == pytest.approx(-2.0, abs=0.3)
    assert kinds(normal) == []
    assert normal.degradation.pct_per_year == pytest.approx(-0.4, abs=0.3)


def test_a_warranty_sets_the_limit_for_degradation():
    run = run_of(days=4 * 365, pct_per_year=-2.0)
    assert kinds(analysed(run, system=replace(run.system, warranted_loss_pct_per_year=2.5))) == []


def test_under_two_years_degradation_cannot_be_told():
    analysis = analysed(run_of(days=650))
    assert analysis.degradation is None
    assert any("cannot be told" in str(note) for note in analysis.notes)


@pytest.mark.parametrize("weather", ["service", "none"])
def test_a_grid_meter_shows_a_dead_or_weak_system_but_not_a_car_or_a_holiday(weather):
    def found(*events):
        return kinds(analysed(run_of(*events, household_kwh=20_000), weather))

    assert found(sim.ElectricCar(start=date(2023, 3, 1), hour=10), sim.Holiday(**lasting(21))) == []
    assert found(sim.Outage(**lasting(10))) == ["outage"]
    assert found(sim.StepLoss(**lasting(70), share=0.6)) == ["underperformance"]
