"""What an operator can adjust in detectors.toml."""

import tomllib

import pytest

from pvops import simulation as sim
from pvops.analysis import Evidence, analyse
from tests.analysis.roofs import FIRST, analysed, kinds, lasting, run_of

TWINS = {"inverters": 2}


def outage():
    return run_of(sim.Outage(**lasting(2)))


def trips():
    return run_of(sim.Intermittent(**lasting(40), until_hour=12, share=0.6))


def snow():
    return run_of(snow=True, roof={"latitude": 61.1, "tilt": 15})


def step():
    return run_of(sim.StepLoss(**lasting(40), share=0.2))


def lagging_twin():
    return run_of(sim.StepLoss(start=FIRST, component="inv2", share=0.22), roof=TWINS)


def ageing():
    return run_of(days=4 * 365, pct_per_year=-2.0)


def dead_behind_meter():
    return run_of(sim.Outage(**lasting(10)), household_kwh=20_000)


def weak_behind_meter():
    return run_of(sim.StepLoss(**lasting(70), share=0.6), household_kwh=20_000)


def overvoltage():
    return run_of(sim.Overvoltage(**lasting(40)), voltage_readings=True)


def dead_string():
    return run_of(sim.StringLoss(**lasting(10), component="inv1/1"), dc_readings=True)


def weak_string():
    return run_of(sim.StringLoss(**lasting(40), component="inv1/1", share=0.3), dc_readings=True)


def gap():
    return run_of(sim.DataGap(**lasting(4)))


def covered_sensor():
    return run_of(sim.SensorDrift(**lasting(30), change=-0.9, ramp_days=1))


@pytest.mark.parametrize(
    ("setting", "roof", "kind"),
    [
        ("outage.min_loss = 20", outage, "outage"),
        ("outage.min_loss = 20\noutage.trips.min_count = 50", trips, "outage"),
        ("outage.min_loss = 20\noutage.trips.min_loss = 5", trips, "outage"),
        ("snow.min_loss = 100", snow, "snow"),
        ("snow.day.covered_index = 0.1", snow, "snow"),
        ("underperformance.min_loss = 100", step, "underperformance"),
        ("underperformance.twin.min_lag = 0.3", lagging_twin, "underperformance"),
        ("degradation.max_rate = 2.5", ageing, "degradation"),
        ("grid_meter.outage.min_surprisal = 100", dead_behind_meter, "outage"),
        ("grid_meter.weakness.max_index = 0.2", weak_behind_meter, "underperformance"),
        ("grid_voltage.tolerance = 0.2", overvoltage, "grid_voltage"),
        ("grid_voltage.min_hours = 1000", overvoltage, "grid_voltage"),
        ("string_fault.dead.min_full_hours = 200", dead_string, "string_fault"),
        ("string_fault.weak.min_detectable_loss = 0.6", weak_string, "string_fault"),
        ("string_fault.weak.min_loss = 200", weak_string, "string_fault"),
        ("data_quality.gaps.min_days = 5", gap, "data_gap"),
        ("data_quality.flags.min_sensor_count = 60", covered_sensor, "data_quality"),
    ],
)
def test_a_stricter_setting_gives_fewer_findings(setting, roof, kind):
    run = roof()
    assert kinds(analysed(run, settings=tomllib.loads(setting))).count(kind) < kinds(analysed(run)).count(kind)


@pytest.mark.parametrize(
    "setting",
    [
        "outage.min_los = 1",
        "outage.trips.min_count = 2.5",
        "snow.min_loss = -1",
        "snow.day.long_interval = 3",
        "underperformance.twin.min_lag = 15",
        "degradation.max_rate = 'fast'",
        "grid_meter.weakness = 0.5",
        "grid_voltage.tolerance = 10",
        "string_fault.weak.min_loss = true",
        "data_quality.gaps.min_days = 0",
    ],
)
def test_a_bad_setting_is_named(setting):
    run = run_of(days=20, household_kwh=20_000)
    analysis = analyse(Evidence(system=run.system, series=run.meter, settings=tomllib.loads(setting)))
    name = setting.split()[0]
    assert {one.plugin for one in analysis.failures} == {name.split(".")[0]}
    assert all(name in str(one.message) for one in analysis.failures)


def test_a_table_that_no_detector_knows_is_ignored():
    assert kinds(analysed(outage(), settings={"late_start": {"hour": 9}})) == ["outage"]
