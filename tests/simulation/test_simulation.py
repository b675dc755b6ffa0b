from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.solar.modelled import modelled_output
from pvops.solar.series import Quantity
from pvops.solar.sun import sun_over
from pvops.solar.weather import complete_irradiance, hourly_weather, weather_from

FIRST, JUNE, JULY = date(2023, 1, 1), date(2023, 6, 1), date(2023, 7, 1)
PLANT = sim.Plant(system=sim.roof(inverters=2), dc_readings=True, voltage_readings=True, household_kwh=16000)


def year(*events, plant=PLANT):
    return sim.simulate(plant, FIRST, 365, events)


def hours(run, quantity, component=None, source=None):
    series = source or run.readings + run.meter + run.sensor
    (found,) = (one for one in series if (one.quantity, one.component) == (quantity, component))
    return run.times.mean(found)


def june(run, *what):
    return hours(run, *what)[run.times.during(JUNE, JULY)]


def test_the_seed_decides_the_run():
    assert np.array_equal(year().produced_kwh, year().produced_kwh)
    assert not np.array_equal(year().produced_kwh, year(plant=replace(PLANT, seed=1)).produced_kwh)


@pytest.mark.parametrize(("latitude", "ghi", "temp"), [(58.2, (830, 1080), (5, 10)), (69.7, (560, 780), (0, 5))])
def test_the_climate_is_nordic_and_the_weather_service_is_only_roughly_right(latitude, ghi, temp):
    run = sim.simulate(sim.Plant(system=sim.roof(latitude=latitude)), FIRST, 1461)
    sensor, service = hours(run, Quantity.GHI), hours(run, Quantity.GHI, source=run.service)
    assert ghi[0] < sensor.sum() / 4000 < ghi[1]
    assert temp[0] < hours(run, Quantity.TEMP_AIR).mean() < temp[1]
    assert service.sum() == pytest.approx(sensor.sum(), rel=0.08)
    assert 0.1 < (service - sensor).sum(axis=1).std() / sensor.sum(axis=1).mean() < 0.3
    assert sum(spell.lost_kwh for spell in run.snow) > 0.01 * run.healthy_kwh.sum()
    assert not [spell for spell in run.snow if spell.start.month == 7]


def test_output_is_near_to_the_expectation_but_not_the_same():
    run = year()
    sun = sun_over(run.system.latitude, run.system.longitude, run.times)
    weather = hourly_weather(sun, run.sensor)
    expected = modelled_output(
        run.system, run.system.inverters, sun, complete_irradiance(sun, weather), weather_from(sun, weather)
    )
    assert run.healthy_kwh.sum() == pytest.approx(expected.kwh.sum(), rel=0.1)
    assert 0.02 < (run.healthy_kwh / expected.kwh.clip(min=1))[expected.kwh > 3].std() < 0.15


def test_overlapping_faults_count_every_lost_kwh_once():
    run = year(
        sim.GradualLoss(start=date(2023, 2, 1)),
        sim.Outage(start=JUNE, end=JULY, component="inv1"),
        sim.StringLoss(start=JUNE, component="inv1/2"),
        sim.Intermittent(start=JUNE, component="inv2"),
        sim.Overvoltage(start=date(2023, 4, 1), rise=40),
    )
    assert all(truth.lost_kwh > 10 for truth in run.truth)
    assert [truth.end is None for truth in run.truth] == [True, False, True, True, True]
    lost = sum(truth.lost_kwh for truth in run.truth + run.snow)
    assert lost == pytest.approx(run.healthy_kwh.sum() - run.produced_kwh.sum(), rel=0.002)


def test_an_outage_reads_zero_or_nothing_and_leaves_the_rest_alone():
    outage, healthy = sim.Outage(start=JUNE, end=JULY, component="inv1"), year()
    stopped, silent = year(outage), year(replace(outage, silent=True))
    assert not june(stopped, Quantity.PRODUCTION, "inv1").any()
    assert np.isnan(june(silent, Quantity.DC_CURRENT, "inv1/1")).all()
    assert np.array_equal(hours(silent, Quantity.PRODUCTION, "inv2"), hours(healthy, Quantity.PRODUCTION, "inv2"))
    assert silent.truth[0].lost_kwh == pytest.approx(june(healthy, Quantity.PRODUCTION, "inv1").sum(), rel=1e-3)


def test_a_bypassed_substring_lowers_voltage_and_not_current():
    run, healthy = year(sim.SubstringLoss(start=JUNE, component="inv1/1")), year()
    for quantity, left in ((Quantity.DC_VOLTAGE, 35 / 36), (Quantity.DC_CURRENT, 1)):
        assert june(run, quantity, "inv1/1").sum() / june(healthy, quantity, "inv1/1").sum() == pytest.approx(
            left, 1e-3
        )


def test_only_a_weak_grid_passes_the_voltage_limit():
    assert hours(year(), Quantity.AC_VOLTAGE, "inv1").max() < 253
    assert (june(year(sim.Overvoltage(start=JUNE)), Quantity.AC_VOLTAGE, "inv1") > 253).sum() > 20


@pytest.mark.parametrize("glitch", [sim.DataGap, sim.Stuck, sim.Spikes, sim.ClockShift, sim.SensorDrift])
def test_a_glitch_changes_readings_and_costs_nothing(glitch):
    run, healthy = year(glitch(start=JUNE, end=JULY)), year()
    what = (Quantity.GHI,) if glitch is sim.SensorDrift else (Quantity.PRODUCTION, "inv1")
    changed = (hours(run, *what) != hours(healthy, *what)).any(axis=1)
    assert changed.any()
    assert not changed[~run.times.during(JUNE, JULY)].any()
    assert run.truth[0].lost_kwh == 0


def test_a_car_and_a_holiday_move_the_grid_meter_and_are_no_faults():
    usual, car, away = year(), year(sim.ElectricCar(start=JUNE)), year(sim.Holiday(start=JUNE, end=JULY))
    assert june(car, Quantity.IMPORT).sum() > june(usual, Quantity.IMPORT).sum() + 100
    assert june(away, Quantity.EXPORT).sum() > june(usual, Quantity.EXPORT).sum() + 100
    assert car.truth == away.truth == ()


def test_an_unknown_component_is_refused():
    with pytest.raises(ValueError, match="inv9"):
        year(sim.Outage(start=JUNE, component="inv9"))


def test_a_fleet_is_lazy_varied_and_shares_weather_within_a_cell():
    runs = sim.fleet(10**6, 0.5, seed=3, per_cell=2)
    first, second, third = next(runs), next(runs), next(runs)
    assert np.array_equal(first.service[0].values, second.service[0].values)
    assert not np.array_equal(first.service[0].values, third.service[0].values)
    assert first.system.inverters != second.system.inverters
