from datetime import UTC, date, datetime, timedelta

import pytest

from pvops import simulation as sim
from pvops.solar.series import Quantity
from tests.analysis.roofs import JUNE, analysed, kinds, lasting, run_of


@pytest.mark.parametrize(
    ("event", "kind", "cause"),
    [
        (sim.DataGap(**lasting(4)), "data_gap", ""),
        (sim.Stuck(**lasting(3)), "data_quality", "stuck"),
        (sim.Spikes(**lasting(10)), "data_quality", "spike"),
        (sim.ClockShift(**lasting(40), hours=-1), "data_quality", "clock"),
        (sim.Stuck(**lasting(9), quantity=Quantity.GHI), "data_quality", "sensor_stuck"),
        (sim.SensorDrift(**lasting(30), change=-0.9, ramp_days=1), "data_quality", "sensor_off"),
    ],
)
def test_data_trouble_is_not_plant_trouble(event, kind, cause):
    (finding,) = analysed(run_of(event)).findings
    assert (finding.kind, finding.cause) == (kind, cause)
    assert JUNE <= finding.start.date() <= JUNE + timedelta(7)
    assert not finding.lost_kwh


def test_a_sensor_that_reads_high_is_blamed_and_not_the_roof():
    run = run_of(sim.SensorDrift(start=date(2023, 4, 1), change=0.3, ramp_days=1))
    assert set(kinds(analysed(run, service_weather=run.service))) == {"data_quality"}


def test_a_slowly_drifting_sensor_is_not_degradation():
    run = run_of(sim.SensorDrift(start=date(2022, 1, 1), change=0.16), days=4 * 365)
    assert [one.cause for one in analysed(run).findings] == ["sensor_drift"]


def test_a_weather_service_that_errs_by_the_year_is_no_drifting_sensor():
    plant = list(sim.plants(30, 1, per_cell=10))[25]
    run = sim.simulate(plant, date(2023, 12, 24), 1096)
    assert "data_quality" not in kinds(analysed(run, service_weather=run.service))


def test_a_drift_is_found_against_a_weather_service_too():
    run = run_of(sim.SensorDrift(start=date(2022, 1, 1), change=0.16), days=4 * 365)
    assert [one.cause for one in analysed(run, service_weather=run.service).findings] == ["sensor_drift"]


def test_a_steep_west_roof_does_not_have_a_wrong_clock():
    assert kinds(analysed(run_of(roof={"tilt": 45, "azimuth": 265, "latitude": 61}), "none")) == []


def test_silence_is_a_finding_only_past_the_delivery_interval():
    run = run_of(days=180)
    daily = {(Quantity.PRODUCTION, "inv1"): timedelta(days=1)}
    soon, later = datetime(2022, 7, 1, tzinfo=UTC), datetime(2022, 7, 4, tzinfo=UTC)
    assert kinds(analysed(run, now=soon, delivery=daily)) == []
    assert kinds(analysed(run, now=later)) == []
    (finding,) = analysed(run, now=later, delivery=daily).findings
    assert (finding.kind, finding.start.date(), finding.end) == ("data_gap", date(2022, 6, 30), None)


def test_one_silent_inverter_is_named():
    (finding,) = analysed(run_of(sim.Outage(start=JUNE, component="inv2", silent=True), roof={"inverters": 2})).findings
    assert (finding.kind, finding.component, finding.end) == ("data_gap", "inv2", None)
    assert "dead inverter is often silent" in str(finding.advice)
