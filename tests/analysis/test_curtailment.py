from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.analysis import AnalysisInput, Calibration, analyse, calibrate
from pvops.solar import curtailment
from pvops.solar.quality import stuck
from pvops.solar.series import HOUR, Quantity, Series
from tests.analysis.roofs import FIRST, analysed, kinds, lasting, run_of

SWITCHING_OFF = sim.NegativePrices(start=FIRST)
SUN = np.array([[0] * 6 + [150, 300, 450, 600, 700, 750, 750, 700, 600, 450, 300, 150] + [0] * 6], dtype=float)


def limit(kw, start=FIRST):
    return sim.ExportLimit(start=start, kw=kw)


def assert_only_curtailed(run, analysis, weather):
    assert kinds(analysis) == []
    held_back = (run.healthy_kwh - run.produced_kwh).sum()
    assert analysis.losses["curtailment"].sum() == pytest.approx(held_back, rel=0.5 if weather == "none" else 0.25)


@pytest.mark.parametrize("weather", ["sensor", "service", "none"])
@pytest.mark.parametrize("event", [limit(1), limit(4), SWITCHING_OFF, replace(SWITCHING_OFF, kw=1)])
def test_curtailment_is_recognised_from_production_alone_and_is_no_finding(event, weather):
    run = run_of(event)
    assert_only_curtailed(run, analysed(run, weather), weather)


@pytest.mark.parametrize("recorded", [True, False])
@pytest.mark.parametrize(("kw", "meters"), [(0, "readings meter"), (0, "meter"), (0, "readings"), (3, "meter")])
def test_a_limit_behind_a_household_is_no_finding(kw, meters, recorded):
    run = run_of(limit(kw), household_kwh=8000)
    readings = [one for name in meters.split() for one in getattr(run, name)]
    analysis = analysed(run, readings=readings, system=replace(run.system, export_limit_kw=kw if recorded else None))
    assert_only_curtailed(run, analysis, "sensor")
    assert analysis.inferred == ()
    assert any("not on record" in str(note) for note in analysis.notes) is not recorded


def test_a_new_limit_is_kept_in_the_calibration_and_applied_to_a_few_days():
    run = run_of(limit(3, date(2023, 4, 1)))
    given = AnalysisInput(system=run.system, series=[*run.readings, *run.sensor])
    calibration = Calibration.from_json(calibrate(given).to_json())
    (found,) = calibration.export_limits
    assert (found.kw, found.until) == (3, None)
    assert date(2023, 3, 20) < found.first <= date(2023, 4, 1)
    three_days = replace(given, series=[one[24 * 520 : 24 * 523] for one in given.series])
    assert analyse(three_days, calibration=calibration).losses["curtailment"].sum() == pytest.approx(
        (run.healthy_kwh - run.produced_kwh)[520:523].sum(), rel=0.3
    )


@pytest.mark.parametrize("event", [limit(0), limit(3), SWITCHING_OFF])
@pytest.mark.parametrize("fault", [sim.Outage(**lasting(5)), sim.StepLoss(**lasting(60), share=0.8)])
def test_a_fault_on_a_curtailed_system_is_found_and_costs_only_what_there_was_room_for(event, fault):
    run, sound = run_of(fault, event, household_kwh=8000), run_of(event, household_kwh=8000)
    (finding,) = analysed(run, readings=run.readings + run.meter).findings
    assert finding.kind == fault.kind
    error = 0.1 if fault.kind == "outage" else 0.5  # a partial loss is priced only in the hours under the limit
    assert finding.lost_kwh == pytest.approx((sound.produced_kwh - run.produced_kwh).sum(), rel=error)


@pytest.mark.parametrize("share", [0.2, 0.5, 0.9])
def test_a_meter_that_scales_down_a_clipping_inverter_shows_no_limit(share):
    run = run_of(roof={"dc_ac_ratio": 1.8})
    (whole,) = run.readings
    kept = np.where(np.abs(np.arange(len(whole)) / 24 - 550) < 40, 1 - share, 1)
    analysis = analysed(run, readings=[replace(whole, values=whole.values * kept)])
    assert list(analysis.losses) == ["underperformance"]


@pytest.mark.parametrize("modules", [2, 4, 8])
def test_a_system_that_seldom_meets_the_load_is_not_curtailed(modules):
    run = run_of(household_kwh=30_000, roof={"modules_per_string": modules})
    assert "curtailment" not in analysed(run, readings=run.readings + run.meter).losses


def test_a_stop_is_for_the_price_only_if_it_ends_with_it():
    prices, output = np.where(SUN >= 700, -0.1, 0.5), np.where(SUN >= 700, 0, SUN / 100)
    assert np.flatnonzero(curtailment.stopped_for_price(output, prices, SUN, kwp=10)).tolist() == [10, 11, 12, 13]
    output[0, 14:] = 0
    assert not curtailment.stopped_for_price(output, prices, SUN, kwp=10).any()


def test_a_ceiling_lasts_until_it_is_passed():
    power = np.vstack([np.minimum(SUN / 100, 4.2)] * 6 + [SUN / 100])
    assert list(curtailment.ceilings(power, kwp=10)) == [(4.2, (0, 6))]


@pytest.mark.parametrize(("hours", "is_stuck"), [(slice(7, 17), False), (slice(7, 23), True)])
def test_a_level_top_is_clipping_unless_it_runs_into_the_night(hours, is_stuck):
    days = np.vstack([SUN / 100 * (1 + day / 700) + (SUN > 0) * np.arange(24) / 1000 for day in range(5)])
    days[2, hours] = 2.5
    assert stuck(Series.regular(Quantity.PRODUCTION, None, 0, HOUR, days.ravel())).any() == is_stuck


def test_a_dull_hour_at_a_negative_price_is_no_curtailment():
    run = run_of(household_kwh=12000, snow=True)
    assert "curtailment" not in analysed(run, prices=run.prices).losses


def test_a_lower_limit_than_the_recorded_one_is_recognised():
    run = run_of(limit(3), days=365)
    analysis = analysed(run, system=replace(run.system, export_limit_kw=5))
    assert kinds(analysis) == []
    assert any("export limit of 3.0 kW" in str(note) for note in analysis.notes)
