from itertools import pairwise, product

import numpy as np
import pytest

from pvops.sdk import InputError
from pvops.sdk.billing import Prices
from pvops_heating import chp, pump
from tests.plugins.cost_models.buildings import MODELS, house, notes
from tests.plugins.cost_models.support import published, run, table


def test_the_papers_heat_pump_emissions_are_reproduced():
    for row, area in product(published("heat_pump_emissions_oslo"), (50, 150, 250)):
        values = {"investment": row["investment"], "heat_kwh": 110.62 * area, "lifetime_years": 10}
        found = run("heat-pump", **values, seasonal_cop=4.66).values["kg_co2_per_kwh"]
        assert found == pytest.approx(float(row[f"floor_{area}_m2"]), abs=0.0002)


def test_frost_takes_nothing_in_mild_weather_and_16_per_cent_in_deep_cold():
    found = pump.frost_loss([5, -8.8, -10, -13, -16, -19, -30])
    assert found == pytest.approx([0, 0, 0.00786, 0.04051, 0.09328, 0.15483, 0.16])


def test_heaters_cover_what_the_pump_cannot():
    cops = pump.cop(np.array([0.0, -20]), 20)
    assert cops == pytest.approx([4.48, 3.28 * 0.84])
    running = pump.operate(np.array([2.0, 10]), cops, input_kw=1)
    assert running.drawn == pytest.approx([2 / 4.48, 1 + 10 - 3.28 * 0.84])


def test_a_cop_of_1_saves_nothing():
    assert run("heat-pump", seasonal_cop=1).values["savings_per_year"] == pytest.approx(-15_000 / 20)


@pytest.mark.parametrize("given", [1.5, 3, 7])
def test_a_given_seasonal_cop_is_met_by_the_hours(given):
    cops = pump.cop(np.linspace(-25, 15, 50), 35)
    assert pump.operate(np.linspace(9, 1, 50), cops, 1.5, given).seasonal_cop == pytest.approx(given)


@pytest.mark.parametrize("name", ["heat-pump", "chp"])
def test_measured_use_is_split_into_heat_and_the_rest_and_counted_once(name):
    records = house(tariff={"grid_fee": 0.5})
    filled = MODELS[name].fill(records)
    assert (filled["heat_kwh"], filled["electricity_kwh"]) == pytest.approx((12_000, 4380), rel=0.001)
    grid, solar, *_ = table(run(name, records), "options")["cost_per_year"]
    drawn = records.hours.consumption - records.hours.production
    assert grid == pytest.approx(16_380 * 2.5)
    assert solar == pytest.approx(np.where(drawn > 0, 2.5 * drawn, 2 * drawn).sum() + 150_000 / 30)


def test_a_building_without_electric_heating_is_told_that_its_heat_is_not_measured():
    assert "heat_kwh" not in MODELS["heat-pump"].fill(house(heat_kwh=0))
    assert "not to be heated by electricity" in notes(run("heat-pump", house(heat_kwh=0)))


@pytest.mark.parametrize("units", [1, 2, 3])
def test_level_demand_costs_what_the_closed_form_gives(units):
    served = 1 - (1 - 0.883) ** units
    cost = units * 3_124_331 / 30 + 85_294 * (served * 47 / 180 * 2.976 + (1 - served) * 2.549)
    found = run("chp", units=units).values
    assert (found["cost_per_year"], found["coverage_pct"]) == pytest.approx((cost, 100 * served))
    assert found["grid_only_cost_per_year"] == pytest.approx(85_294 * 2.549)


def test_demand_beyond_one_unit_is_served_only_while_both_run():
    one = np.ones(1)
    found = chp.supply(chp.Inputs(units=2, availability_pct=90), Prices(one, one), 200 * one, 20 * one)
    assert found.kwh == pytest.approx(0.81 * 220 + 0.18 * 150)


def test_another_unit_never_lowers_coverage_and_peaks_never_raise_it():
    def coverage(units, level):
        return run("chp", units=units, heat_kwh=1e6, level_demand=level).values["coverage_pct"]

    assert all(fewer < more for fewer, more in pairwise(coverage(units, False) for units in range(1, 5)))
    assert coverage(1, False) < coverage(1, True)


def test_a_unit_that_gives_nothing_is_refused():
    with pytest.raises(InputError, match="heat_kw"):
        run("chp", electric_kw=0, heat_kw=0)
