from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import pvops_hot_water
from pvops.sdk import Context, InputError, typical
from pvops.sdk.billing import hourly_bill
from pvops.sdk.host.checking import checked
from pvops.sdk.host.parameters import validate
from pvops_hot_water.comparing import compare
from pvops_hot_water.inputs import EXAMPLE, Inputs
from pvops_hot_water.programme import Hourly, solar_odds, solve
from pvops_hot_water.tank import Tank, night_rule, repeated
from tests.plugins.cost_models.support import hours, published, records, run, table


def cheapest(tank, hourly, solar, parents=None, hour=None, chance=1):
    """A linear programme over a tree of hours. Without `parents` it is a chain, which is perfect foresight."""
    size = len(solar)
    hour = np.arange(size) if hour is None else hour
    parents = np.arange(size) - 1 if parents is None else parents
    one, later = sparse.eye_array(size), np.flatnonzero(parents >= 0)
    before = sparse.coo_array((np.full(later.size, tank.kept), (later, parents[later])), shape=(size, size))
    # The columns are heating, heat, bought and sold.
    balances = sparse.block_array([[-one, one - before, None, None], [-one, None, one, -one]])
    sums = np.append((parents < 0) * tank.start * tank.kept - tank.use[hour], hourly.load[hour] - solar)
    heat = [(max(tank.reserve, tank.end * (at == hour.max())), tank.capacity) for at in hour]
    costs = np.concatenate([np.zeros(2 * size), chance * hourly.buy[hour], -chance * hourly.sell[hour]])
    found = linprog(costs, A_eq=balances, b_eq=sums, bounds=[(0, tank.heater)] * size + heat + [(0, None)] * 2 * size)
    assert found.success
    return found.fun


def cost(tank, hourly, solar, rule):
    heating, levels = tank.follow(rule)
    assert levels == pytest.approx(np.append(tank.start, levels[:-1]) * tank.kept - tank.use + heating)
    assert max(0, tank.reserve) - 1e-9 <= levels.min() <= levels.max() <= tank.capacity + 1e-9
    assert -1e-9 <= heating.min() <= heating.max() <= tank.heater + 1e-9
    assert levels[-1] >= tank.end - 1e-9
    return hourly_bill(hourly.load + heating - solar, hourly.buy, hourly.sell).sum()


def test_the_tiny_case_matches_brute_force():
    rows = np.array([list(row.values()) for row in published("hot_water_tiny_case")], dtype=float)
    example, hourly, odds = Inputs(), Hourly(*rows.T[1:4]), rows[:, 5:]
    tank = Tank(capacity=example.capacity_kwh, heater=3, full_loss=example.full_loss_w / 1000, use=rows[:, 4])
    node = np.arange(2, 128)  # a binary heap of every history of the sun
    hour = np.log2(node).astype(int) - 1
    exact = cheapest(tank, hourly, odds[hour, node % 2], node // 2 - 2, hour, 0.5 ** (hour + 1))
    assert exact == pytest.approx(0.93684, abs=1e-5)

    suns = [np.array(sun) for sun in product(*odds)]
    assert np.mean([cheapest(tank, hourly, sun) for sun in suns]) == pytest.approx(0.88338, abs=1e-5)
    fine, usual = solve(tank, hourly, odds, levels=2116), solve(tank, hourly, odds)
    assert exact <= fine.expected_cost <= 0.9380
    for plan, within in ((fine, 0.001), (usual, 0.01)):
        played = np.mean([cost(tank, hourly, sun, plan.rule(sun)) for sun in suns])
        assert exact - 1e-9 <= played <= exact + within


def test_it_matches_brute_force_when_selling_pays_more_than_buying():
    tank = Tank(capacity=4, heater=2, full_loss=0, use=np.array([0.0, 1, 0, 2, 3]))
    hourly, sun = Hourly(np.array([3.0, 1, 4, 2, 5]), np.full(5, 4.5), np.ones(5)), np.array([2.0, 3, 2, 2, 0])
    every = np.array(list(product(range(3), repeat=5)))
    levels = (every - tank.use).cumsum(axis=1)
    allowed = every[((levels >= 0) & (levels <= 4)).all(axis=1)]
    best = hourly_bill(hourly.load + allowed - sun, hourly.buy, hourly.sell).sum(axis=1).min()
    plan = solve(tank, hourly, sun[:, None], levels=13)  # every hour's grid then holds the whole numbers
    assert cost(tank, hourly, sun, plan.rule(sun)) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(12))
def test_any_tank_keeps_its_water_and_costs_between_foresight_and_night_heating(seed):
    random = np.random.default_rng(seed)
    capacity, use = random.uniform(4, 40), random.uniform(2, 16) * typical.hot_water()
    day = Tank(capacity=capacity, heater=random.uniform(1.2, 9), full_loss=0.05, use=use, reserve=seed % 2)
    night = night_rule(day, random.integers(24), random.integers(1, 12))
    tank, spot = repeated(day, 10, night), random.normal(0.05, 0.05, 240)
    hourly = Hourly(spot + 0.06, spot, random.uniform(0, 2, 240))
    sun = np.maximum(0, -5 * np.cos(np.arange(240) * np.pi / 12)) * random.uniform(size=240)
    plan = solve(tank, hourly, solar_odds(sun.reshape(10, 24), np.zeros(10)))
    optimised = cost(tank, hourly, sun, plan.rule(sun))
    assert cheapest(tank, hourly, sun) - 1e-7 <= optimised < cost(tank, hourly, sun, night)
    cost(tank, hourly, 0 * sun, plan.rule(0 * sun))  # the water lasts even if the sun never comes


def test_night_heating_is_even_and_only_at_night():
    day = Tank(capacity=21, heater=3, full_loss=0.05, use=11.67 * typical.hot_water())
    rule = night_rule(day, 22, 9)
    heating = repeated(day, 3, rule).follow(rule)[0].reshape(3, 24)
    assert heating[:, 7:22] == pytest.approx(0, abs=1e-6)
    assert heating[:, [22, 23, *range(7)]] == pytest.approx(11.67 / 9, rel=0.1)


def test_the_odds_keep_each_months_mean():
    made = np.random.default_rng(1).uniform(size=(365, 24))
    assert solar_odds(made, typical.MONTH)[31 * 24 + 12].mean() == pytest.approx(made[31:59, 12].mean())


@pytest.mark.slow
def test_the_examples_year_lies_between_foresight_and_night_heating():
    found = compare(Inputs(**EXAMPLE), Context())
    best = cheapest(found.tank, found.hourly, found.year.production.ravel())
    assert best <= found.optimised.costs.sum() < found.night.costs.sum()
    assert found.optimised.levels.min() >= -1e-9


def test_a_systems_own_year_gives_a_saving_a_day_and_progress():
    (model,), steps = pvops_hot_water.pvops_cost_models(), []
    own = hours(consumption=np.ones_like, spot_price=lambda made: np.full_like(made, 0.5))
    given = replace(records(hours=own), tariff={"grid_fee": 0.4, "vat_pct": 25})
    inputs = validate(Inputs, {**model.fill(given), "heat_loss_w_per_k": 0, "tank_is_metered": False})
    result = checked(model.run(inputs, Context(records=given, progress=lambda *step: steps.append(step))))
    # Each day has 16 kWh to spare, so all the water is heated for 0.5 in place of 1.125.
    assert result.values["savings_per_year"] == pytest.approx(365 * inputs.kwh_per_day * 0.625, rel=0.005)
    assert result.values["night_export_pct"] == pytest.approx(100 * 16 / 24)
    assert result.values["optimised_export_pct"] == pytest.approx(100 * (16 - inputs.kwh_per_day) / 24, abs=0.2)
    assert result.values["irr_change_points"] > 0
    assert sum(table(result, result.charts[0].table)["optimised"][8:16]) == pytest.approx(11.67, abs=0.05)
    assert len(steps) > 10 and steps == sorted(steps) and steps[-1] == (8760, 8760)


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ({"heater_kw": 0.4}, "run out of hot water.*heater_kw"),
        ({"tank_litres": 10, "heater_kw": 0.8}, "run out of hot water"),
        ({"tap_c": 10, "cold_water_c": 15}, "cold_water_c"),
        ({"tank_c": 30, "room_c": 40}, "room_c"),
        ({"heat_loss_w_per_k": 900}, "heat_loss_w_per_k"),
    ],
)
def test_an_impossible_tank_is_named(values, named):
    with pytest.raises(InputError, match=named):
        compare(validate(Inputs, values), Context())


@pytest.mark.slow
def test_a_kwh_kept_at_home_is_worth_what_it_is_in_the_paper():
    night, smart = published("hot_water_results")[:2]
    kept = float(night["annual_kwh"]) * (float(night["export_pct"]) - float(smart["export_pct"])) / 100
    worth = (float(smart["savings_eur_per_year"]) - float(night["savings_eur_per_year"])) / kept
    found, sunless = run("hot-water").values, run("hot-water", kwp=0).values
    kept = 2.7 * 1093 * (found["night_export_pct"] - found["optimised_export_pct"]) / 100
    assert (found["savings_per_year"] - sunless["savings_per_year"]) / kept == pytest.approx(worth, rel=0.05)
