from math import log

import numpy as np
import pytest

from pvops.sdk import InputError, Text
from pvops.sdk.billing import Prices
from pvops_sizing.inputs import Inputs
from pvops_sizing.search import Layout, cheapest, curves
from tests.plugins.cost_models.buildings import MODELS, house, notes
from tests.plugins.cost_models.support import published, run, table

FREE_POWER = {"spot_price_per_mwh": 0, "fees_per_mwh": 0}


def test_the_papers_roof_and_its_price_are_reproduced():
    found = run("system-sizing").values
    assert (found["max_kwp"], round(found["investment"]), round(found["investment_per_year"])) == (17, 191_451, 15_954)


def test_the_papers_100_costs_of_a_kwh_are_reproduced_at_the_sizes_it_rounded_down_to():
    for row in published("sizing_cost_per_kwh"):
        for area in range(50, 276, 25):
            kwp = int(area / 2 / np.cos(np.radians(22)) / 4.86)
            per_kwh = Inputs().investment(np.array([kwp]))[0] / 12 / kwp / float(row["yield_kwh_per_kwp"])
            assert per_kwh == pytest.approx(float(row[f"floor_{area}_m2"]), abs=0.011)


@pytest.mark.parametrize("limit", [None, 0, 2.5])
@pytest.mark.parametrize("seed", range(4))
def test_the_search_equals_brute_force_on_two_days(seed, limit):
    random = np.random.default_rng(seed)
    load, selling = random.uniform(-1, 6, 48), random.uniform(-40, 90, 48)
    buying = selling + random.uniform(-10, 120, 48)
    layouts = [Layout(Text("face"), n, 1, random.uniform(-0.6, 1, 48).clip(min=0), 9 + n) for n in range(3)]

    def cost(layout, kwp):
        total = sum(16_126 - 2468 * log(i) for i in range(1, kwp + 1)) / 12
        for drawn, buy, sell in zip(load - kwp * layout.output, buying, selling, strict=True):
            total += drawn * buy if drawn > 0 else sell * (drawn if limit is None else max(drawn, -limit))
        return total

    found = curves(Inputs(export_limit_kw=limit, lifetime_years=12), layouts, load, Prices(buying, selling))
    forced = {(one.azimuth, kwp): cost(one, kwp) for one in layouts for kwp in range(1, one.room + 1)}
    assert np.concatenate([curve.costs for curve in found]) == pytest.approx(list(forced.values()))
    assert (cheapest(found).layout.azimuth, cheapest(found).kwp) == min(forced, key=forced.get)


def test_free_modules_fill_the_roof():
    found = run("system-sizing", first_kwp_cost=0, floor_area_m2=400).values
    assert (found["best_kwp"], found["best_faces"]) == (found["max_kwp"], 2)


def test_worthless_power_picks_the_smallest_size_and_says_that_it_does_not_pay():
    result = run("system-sizing", **FREE_POWER)
    assert (result.values["best_kwp"], result.values["cost_per_year"]) == (1, pytest.approx(16_126 / 12))
    assert str(result.headline).startswith("No new system beats")


def test_each_scenario_is_the_answer_when_it_is_chosen():
    rows = table(run("system-sizing"), "scenarios")
    chosen = [run("system-sizing", price_scenario=name).values for name in ("present", "low", "high", "fixed")]
    assert rows["cost_per_year"] == [one["cost_per_year"] for one in chosen]
    assert chosen[1]["best_kwp"] < chosen[2]["best_kwp"]


def test_a_large_roof_never_gets_modules_for_less_than_nothing():
    assert np.diff(Inputs(least_cost_per_kwp=0).investment(np.arange(2000.0))).min() == 0
    assert np.diff(Inputs().investment(np.arange(2000.0))).min() == pytest.approx(5000)


def test_a_roof_too_small_for_one_kwp_is_refused():
    with pytest.raises(InputError, match="floor_area_m2"):
        run("system-sizing", floor_area_m2=3)


@pytest.mark.parametrize("azimuth", [90, 180, 250])
def test_the_yield_facing_south_is_recovered_from_a_roof_that_faces_any_way(azimuth):
    filled = MODELS["system-sizing"].fill(house(azimuth))
    assert filled["yield_kwh_per_kwp"] == pytest.approx(house(180).hours.production.sum() / 10, rel=0.05)
    assert (filled["tilt"], filled["present_kwp"]) == (30, 10)


def test_an_extension_saves_what_its_hours_add_up_to():
    records = house(tariff={"grid_fee": 0.4, "vat_pct": 25})
    result, hours = run("system-sizing", records, lifetime_years=12), records.hours

    def bill(kwp):
        drawn = hours.consumption - hours.production * kwp / 10
        return np.where(drawn > 0, 2.4 * 1.25 * drawn, 2 * drawn).sum()

    price = (2 * 16_126 - 2468 * log(2)) / 12
    assert table(result, "extension")["as_present"][1] == pytest.approx(bill(10) - bill(12) - price, rel=1e-4)
    assert result.values["grid_only_cost_per_year"] == pytest.approx(bill(0), rel=1e-4)
    assert result.values["extension_kwp"] == 10  # the guessed roof holds as much again


def test_an_extension_that_does_not_pay_or_fit_says_so():
    assert "would not pay" in notes(run("system-sizing", present_kwp=5, **FREE_POWER))
    assert run("system-sizing", present_kwp=17).values["extension_kwp"] is None
