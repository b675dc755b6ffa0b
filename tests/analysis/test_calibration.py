"""A calibration is fitted once, stored, and applied to other days."""

from dataclasses import FrozenInstanceError, replace
from datetime import date

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.analysis import AnalysisInput, Calibration, analyse, calibrate
from pvops.text import InputError
from tests.analysis.roofs import JUNE, analysed, kinds, lasting, run_of, with_arrays


def days_of(run, weather, first=0, last=None):
    span = run.times.origin + 86400 * first, run.times.origin + 86400 * (last or run.times.days)
    series = [*(run.meter or run.readings), *(run.sensor if weather == "sensor" else ())]
    service = run.service if weather == "service" else ()
    return AnalysisInput(system=run.system, series=[one.between(*span) for one in series], service_weather=service)


def stored(given):
    return Calibration.from_json(calibrate(given).to_json())


@pytest.mark.parametrize("weather", ["sensor", "service", "none"])
@pytest.mark.parametrize("plant", [{"roof": {"inverters": 2, "dc_ac_ratio": 1.6}}, {"household_kwh": 12_000}])
def test_a_stored_calibration_gives_the_same_analysis(weather, plant):
    run = run_of(sim.Outage(**lasting(9)), shade=sim.Shade(), **plant)
    given = replace(days_of(run, weather), system=with_arrays(run.system, kwp=None, tilt=None))
    calibration = stored(given)
    assert calibration == calibrate(given)
    fresh, applied = analyse(given), analyse(given, calibration=calibration)
    assert applied.findings == fresh.findings != ()
    assert np.array_equal(applied.output.expected, fresh.output.expected)


@pytest.mark.parametrize("weather", ["sensor", "service", "none"])
@pytest.mark.parametrize(("first", "last"), [(500, 501), (400, 600)])
def test_a_days_expected_output_does_not_depend_on_the_days_beside_it(weather, first, last):
    run = run_of(shade=sim.Shade(), pct_per_year=-2, roof={"dc_ac_ratio": 1.6})
    calibration = stored(days_of(run, weather))
    whole = analyse(days_of(run, weather), calibration=calibration)
    part = analyse(days_of(run, weather, first, last), calibration=calibration)
    assert part.output.expected == pytest.approx(whole.output.expected[first:last])


def test_last_years_calibration_shows_a_loss_that_new_days_alone_would_take_for_health():
    run = run_of(sim.StepLoss(start=date(2023, 1, 1), share=0.2))
    summer = days_of(run, "sensor", 500, 560)
    assert kinds(analyse(summer)) == []
    (finding,) = analyse(summer, calibration=stored(days_of(run, "sensor", 0, 365))).findings
    assert finding.kind == "underperformance"
    assert finding.lost_kwh == pytest.approx(0.2 * run.healthy_kwh[500:560].sum(), rel=0.2)


def test_a_sensors_drift_is_taken_out_of_later_days_too():
    run = run_of(sim.SensorDrift(start=date(2022, 1, 1), change=0.16), days=1460)
    calibration = stored(days_of(run, "sensor"))
    whole, part = analysed(run), analyse(days_of(run, "sensor", 1250, 1260), calibration=calibration)
    assert calibration.sensor_drift
    assert part.output.expected == pytest.approx(whole.output.expected[1250:1260])


def test_a_calibration_cannot_be_changed_or_used_for_another_record():
    run = run_of(days=60, first=JUNE)
    given = days_of(run, "sensor")
    calibration = calibrate(given)
    assert hash(calibration) == hash(stored(given))  # so it holds no array, list or dict
    with pytest.raises(FrozenInstanceError):
        calibration.days = 1
    with pytest.raises(InputError, match="another system record"):
        analyse(replace(given, system=with_arrays(run.system, kwp=3.0)), calibration=calibration)


@pytest.mark.parametrize("text", ["", "[]", "{}", '{"format": 1}', '{"format": 0}'])
def test_a_damaged_calibration_is_refused(text):
    with pytest.raises(InputError, match="damaged"):
        Calibration.from_json(text)


def test_an_operator_can_raise_the_least_loss_that_is_reported():
    run = run_of(sim.StepLoss(**lasting(40), share=0.12))
    assert kinds(analysed(run)) == ["underperformance"]
    assert kinds(analysed(run, settings={"calibration": {"min_detectable_loss": {"sensor": 0.25}}})) == []


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"min_detectable_loss": {"sensor": 5}}, "calibration.min_detectable_loss.sensor must be a number from 0.02"),
        ({"normal_ageing": "0.01"}, "calibration.normal_ageing must be a number"),
        ({"normal_ageing": float("nan")}, "calibration.normal_ageing must be a number"),
        ({"standstill": 0.1}, "There is no setting calibration.standstill. These can be set: min_detectable_loss"),
        ({"min_detectable_loss": 0.1}, "calibration.min_detectable_loss must be a table"),
    ],
)
def test_a_bad_setting_is_named(table, message):
    with pytest.raises(InputError, match=message):
        analysed(run_of(days=10), settings={"calibration": table})
