from dataclasses import replace
from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pytest
from pvlib import iam, location, modelchain, pvsystem
from pvlib.bifacial import infinite_sheds
from pvlib.irradiance import aoi
from pvlib.temperature import TEMPERATURE_MODEL_PARAMETERS

from pvops import simulation as sim
from pvops.solar import modelled
from pvops.solar.hourly import HourlyIndex, daily
from pvops.solar.series import DAY, Quantity
from pvops.solar.sun import sun_over
from pvops.solar.system import Array, Tracking
from pvops.solar.weather import clearsky_irradiance, complete_irradiance, dni_limit, hourly_weather, weather_from
from tests.analysis.roofs import with_arrays


def year_at(system):
    times = HourlyIndex.covering(
        *(int(datetime(year, 1, 1, 12, tzinfo=UTC).timestamp()) for year in (2023, 2024)), "Europe/Oslo"
    )
    return sun_over(system.latitude, system.longitude, times)


def under_clear_sky(system):
    sun = year_at(system)
    return modelled.modelled_output(system, system.inverters, sun, clearsky_irradiance(sun), weather_from(sun)).kwh


@pytest.mark.parametrize(
    ("latitude", "tilt", "azimuth", "dc_ac_ratio"), [(58.2, 15, 180, 1.0), (63.4, 35, 110, 1.6), (69.7, 45, 230, 1.2)]
)
def test_a_year_is_within_half_a_per_cent_of_modelchain(monkeypatch, latitude, tilt, azimuth, dc_ac_ratio):
    monkeypatch.setattr(modelled, "AGEING_PER_YEAR", 0)  # ModelChain has no ageing
    system = sim.roof(latitude=latitude, tilt=tilt, azimuth=azimuth, dc_ac_ratio=dc_ac_ratio)
    run = sim.simulate(sim.Plant(system=system), date(2023, 1, 1), 365)
    sun = sun_over(latitude, system.longitude, run.times)
    hourly = hourly_weather(sun, run.sensor)
    irradiance, weather = complete_irradiance(sun, hourly), weather_from(sun, hourly)
    ours = modelled.modelled_output(system, system.inverters, sun, irradiance, weather).kwh.sum()

    (inverter,) = system.inverters
    plant = pvsystem.PVSystem(
        surface_tilt=tilt,
        surface_azimuth=azimuth,
        albedo=modelled.ALBEDO,
        module_parameters={"pdc0": inverter.arrays[0].kwp * (1 - modelled.DC_LOSS), "gamma_pdc": -0.0037},
        inverter_parameters={"pdc0": inverter.ac_kw / 0.96, "eta_inv_nom": 0.96},
        temperature_model_parameters=TEMPERATURE_MODEL_PARAMETERS["sapm"][modelled.COOLING[system.mounting]],
    )
    chain = modelchain.ModelChain(
        plant,
        location.Location(latitude, system.longitude),
        transposition_model="haydavies",
        aoi_model="martin_ruiz",
        spectral_model="no_loss",
    )
    middles = pd.to_datetime(run.times.origin + 1800 + 3600 * np.arange(365 * 24), unit="s", utc=True)
    columns = {
        "ghi": irradiance.ghi,
        "dni": irradiance.dni,
        "dhi": irradiance.dhi,
        "temp_air": weather.temp_air,
        "wind_speed": weather.wind_speed,
    }
    chain.run_model(pd.DataFrame({name: values.ravel() for name, values in columns.items()}, middles))
    assert ours == pytest.approx(chain.results.ac.sum(), rel=0.005)


def test_the_sun_stands_where_spa_puts_it():
    sun = year_at(sim.roof(latitude=63.4))
    middles = pd.to_datetime(sun.times.origin + 1800 + 3600 * np.arange(sun.up.size), unit="s", utc=True)
    true = location.Location(63.4, 10.8).get_solarposition(middles)
    high = sun.elevation.ravel() > 6
    assert np.abs(sun.elevation.ravel() - true["elevation"])[high].max() < 0.02


def test_the_polar_night_gives_nothing_and_the_midnight_sun_something():
    kwh = under_clear_sky(sim.roof(latitude=69.7, longitude=19, azimuth=0))
    assert np.isfinite(kwh).all()
    assert kwh[345:360].sum() == 0
    assert (kwh[165:180] > 0).all()


def test_a_low_sun_cannot_turn_a_small_error_into_a_huge_beam():
    sun = year_at(sim.roof(latitude=66))
    irradiance = complete_irradiance(sun, {Quantity.GHI: sun.clearsky_ghi + 40 * sun.up})
    assert (irradiance.dni <= dni_limit(sun.elevation)).all()
    assert dni_limit(np.array(2.0)) == pytest.approx(264.7, abs=0.1)


def test_the_inverter_clips():
    system = sim.roof(dc_ac_ratio=1.6)
    assert under_clear_sky(system).max() == pytest.approx(system.inverters[0].ac_kw)


def test_output_follows_what_was_installed_on_each_day():
    system = sim.roof(dc_ac_ratio=0.5)
    (inverter,), day = system.inverters, date(2023, 7, 1)
    old = replace(inverter, removed=day)
    new = replace(inverter, installed=day, arrays=(replace(inverter.arrays[0], kwp=2 * inverter.arrays[0].kwp),))
    growth = daily(under_clear_sky(replace(system, inverters=(old, new)))) / daily(under_clear_sky(system))
    assert growth[170:181] == pytest.approx(1)
    assert growth[181:190] == pytest.approx(2, rel=0.03)


def test_an_older_system_and_one_behind_a_hill_give_less():
    system = sim.roof(dc_ac_ratio=0.8)
    new = under_clear_sky(system)
    assert under_clear_sky(replace(system, commissioned=date(2013, 1, 1))).sum() / new.sum() == pytest.approx(
        0.96, abs=0.003
    )
    hill = under_clear_sky(replace(system, horizon=(15,) * 8))
    assert hill[:20].sum() < 0.3 * new[:20].sum()
    assert hill[170:180].sum() > 0.97 * new[170:180].sum()


def test_days_have_24_hours_across_a_clock_change():
    first = int(datetime(2024, 3, 30, 12, tzinfo=UTC).timestamp())
    times = HourlyIndex.covering(first, first + 2 * DAY, "Europe/Oslo")
    assert times.shape == (3, 24)
    assert [times.day_start(day).isoformat() for day in (1, 2)] == [
        "2024-03-31T00:00:00+01:00",
        "2024-04-01T00:00:00+02:00",
    ]


@pytest.mark.parametrize(
    "geometry",
    [
        {"tilt": 90, "azimuth": 270, "bifaciality": 0.85, "ground_coverage": 0.2},
        {"tilt": 25, "azimuth": 180, "bifaciality": 0.7, "ground_coverage": 0.4},
        {"tilt": 0, "azimuth": 180, "tracking": Tracking.BACKTRACKING, "max_rotation": 50},
        {"tilt": 10, "azimuth": 170, "tracking": Tracking.ONE_AXIS, "bifaciality": 0.8},
    ],
)
def test_rows_get_the_light_that_pvlib_gives_them(geometry):
    array, sun = Array(name="row", **geometry), year_at(sim.roof())
    hours = sun.elevation > 10
    middles = pd.to_datetime(sun.times.origin + 1800 + 3600 * np.flatnonzero(hours), unit="s", utc=True)
    position = location.Location(59.9, 10.8).get_solarposition(middles)
    zenith, azimuth, gcr = position.zenith.to_numpy(), position.azimuth.to_numpy(), array.ground_coverage
    mount = pvsystem.FixedMount(array.tilt, array.azimuth)
    if array.tracking is not Tracking.FIXED:
        backtrack = array.tracking is Tracking.BACKTRACKING
        mount = pvsystem.SingleAxisTrackerMount(array.tilt, array.azimuth, array.max_rotation, backtrack, gcr)
    tilt, facing = map(mount.get_orientation(zenith, azimuth).get, ("surface_tilt", "surface_azimuth"))
    angle, light = aoi(tilt, facing, zenith, azimuth), (sun.clearsky_ghi, sun.clearsky_dhi, sun.clearsky_dni)
    theirs = infinite_sheds.get_irradiance(
        *(tilt, facing, zenith, azimuth, gcr, 1.5, 2 / gcr, *(one[hours] for one in light), modelled.ALBEDO),
        model="haydavies",
        dni_extra=sun.dni_extra[hours],
        iam_front=iam.martin_ruiz(angle),
        iam_back=iam.martin_ruiz(180 - angle),
        bifaciality=array.bifaciality,
    )
    _, ours = modelled.array_irradiance(array, sun, clearsky_irradiance(sun), hours)
    assert ours == pytest.approx(theirs["poa_global"], abs=3)


def test_rows_have_no_output_where_the_light_is_unknown_and_a_front_sensor_does_not_hide_the_back():
    fence = with_arrays(sim.roof(), tilt=90, azimuth=270, bifaciality=0.8)
    sun = year_at(fence)
    front, _ = modelled.array_irradiance(fence.inverters[0].arrays[0], sun, clearsky_irradiance(sun), sun.up)
    sensed = sun.with_nights(front)
    sensed[100] = np.nan
    light = complete_irradiance(sun, {Quantity.POA_GLOBAL: sensed})
    kwh = modelled.modelled_output(fence, fence.inverters, sun, light, weather_from(sun)).kwh
    assert np.isnan(kwh[100, 12])
    assert np.nansum(kwh) == pytest.approx(under_clear_sky(fence).sum(), rel=0.1)
