from datetime import date

import numpy as np
import pytest

from pvops.sdk import Cost
from pvops.solar.system import Array, Inverter
from pvops.solar.tariffs import Terms, norway_on
from tests.plugins.cost_models.support import MODELS, TODAY, YEARLY_KWH, hours, records, run, table

NAME = "household-cash-flow"
fill = MODELS[NAME].fill
# 1,200 kWh a year, half of it used at home, with no ageing, inflation or interest.
PLAIN = {
    "rules": "own",
    "start": date(2030, 1, 1),
    "kwp": 1,
    "monthly_yield": [100] * 12,
    "monthly_self_consumption_pct": [50] * 12,
    "investment": 6000,
    "inverter_cost": 0,
    "spot_price": 1,
    "support_on_export": False,
    **dict.fromkeys(["initial_loss_pct", "degradation_pct_per_year", "inflation_pct", "discount_rate_pct"], 0),
}


@pytest.mark.parametrize(
    ("terms", "bought", "sold"),
    [
        ({}, 1, 1),
        ({"vat_pct": 20, "grid_fee_per_kwh": 0.3}, 1.5, 1),
        ({"vat_pct": 25, "support_pct": 90, "support_threshold": 0.8}, 0.82 * 1.25, 1),
        ({"vat_pct": 25, "support_pct": 90, "support_threshold": 0.8, "fixed_price": 0.4}, 0.5, 1),
        ({"export_price": 0.1, "export_bonus_per_kwh": 0.05}, 1, 0.15),
    ],
)
def test_another_countrys_rules_can_be_entered(terms, bought, sold):
    assert run(NAME, **PLAIN, **terms).values["npv"] == pytest.approx(30 * 600 * (bought + sold) - 6000)


def test_support_takes_over_when_the_fixed_price_ends():
    terms = {"fixed_price": 0.4, "fixed_price_until": date(2030, 12, 31), "support_pct": 100, "support_threshold": 0.8}
    income = table(run(NAME, **PLAIN, **terms, support_until=date(2031, 12, 31)), "years")["income"]
    assert income[1:4] == pytest.approx([600 * 1.4, 600 * 1.8, 600 * 2])


@pytest.mark.parametrize(("city", "bought"), [("oslo", (0.793 + 0.3313) * 1.25), ("tromso", 0.793 + 0.3313)])
def test_norways_rules_of_2026_give_its_grant_support_and_taxes(city, bought):
    result = run(NAME, **PLAIN | {"rules": "norway", "start": date(2026, 1, 1)}, city=city, monthly_price_pct=[0] * 12)
    assert result.values["subsidy"] == 1500
    assert table(result, "years")["income"][1] == pytest.approx(600 * (bought + 1))


@pytest.mark.parametrize("existing", [False, True])
def test_the_npv_is_zero_at_the_break_even_price_and_at_the_irr(existing):
    system = records() if existing else None
    values = {"spot_price": 1, "support_pct": 0, "monthly_price_pct": [0] * 12, "start": date(2021, 1, 1)}
    if not existing:
        values["rules"] = "norway"
    found = run(NAME, system, **values).values
    for change in ({"spot_price": found["break_even_price"]}, {"discount_rate_pct": found["irr_pct"]}):
        assert run(NAME, system, **values | change).values["npv"] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("share", [0, 20, 55, 80, 99, 100])
def test_the_months_are_scaled_to_the_share_used_at_home(share):
    assert run(NAME, self_consumption_pct=share).values["self_consumption_pct"] == pytest.approx(share)


def test_scenarios_and_sensitivities_agree_with_runs_of_their_own():
    result = run(NAME)
    assert table(result, "scenarios")["npv"][2] == pytest.approx(run(NAME, price_change_pct=100).values["npv"])
    assert table(result, "sensitivity")["yield"][-1] == pytest.approx(run(NAME, yield_change_pct=30).values["npv"])


def test_the_past_is_as_recorded_whatever_is_assumed():
    system = records(costs=[Cost(day=date(2022, 5, 1), amount=4000, kind="repair")])
    usual, other = run(NAME, system), run(NAME, system, price_change_pct=200, yield_change_pct=50, om_cost_per_year=9e3)
    for result in (usual, other):
        assert result.values["earned_so_far"] == pytest.approx(4 * YEARLY_KWH * 1.2 - 4000)
        assert [str(one) for one in table(result, "years")["basis"][4:6]] == ["Past", "Modelled"]
    assert other.values["future_present_value"] > usual.values["future_present_value"]
    assert table(usual, "years")["kwh"][5] == pytest.approx(YEARLY_KWH * 0.995**2.5, rel=1e-3)


def test_the_past_has_the_prices_and_support_of_its_day():
    metered = hours(exported=lambda made: made / 2, spot_price=lambda made: made * 0 + 2)
    result = run(NAME, records(hours=metered, tariff=norway_on(date(2026, 1, 1), norgespris=True).by_name()))
    bought = (2 - 0.9 * (2 - 0.73) + 0.3313) * 1.25  # in 2024, before Norgespris
    assert table(result, "years")["income"][4] == pytest.approx(366 * 12 * (bought + 2))


def test_months_without_readings_are_estimated_and_not_taken_as_zero():
    def with_gap(made):
        made[:181] = np.nan
        return made

    result = run(NAME, records(hours=hours(production=with_gap)))
    assert table(result, "years")["kwh"][1] == pytest.approx(YEARLY_KWH, rel=0.01)
    assert any("About 6 of those months" in str(note) for note in result.notes)


def test_a_replaced_inverter_is_next_due_a_whole_life_later():
    day, arrays = date(2024, 1, 1), (Array(name="s", kwp=10),)
    inverters = Inverter(name="a", arrays=arrays, removed=day), Inverter(name="a", arrays=arrays, installed=day)
    system = records(inverters, costs=[Cost(day=day, amount=18_000, kind="inverter")])
    costs = table(run(NAME, system, inflation_pct=0), "years")["costs"]
    assert {year: cost for year, cost in enumerate(costs) if year and cost} == {4: 18_000, 18: 18_000}


def test_a_system_past_its_life_has_nothing_to_come():
    found = run(NAME, records(), lifetime_years=3).values
    assert (found["future_present_value"], found["break_even_price"]) == (0, None)


def test_the_form_is_filled_from_the_meter_the_prices_and_the_tariff():
    metered = hours(exported=lambda made: made * 0.4, spot_price=lambda made: np.where(made, 0.5, 1.25))
    today = date(2025, 11, 1)
    filled = fill(records(today=today, hours=metered, tariff=norway_on(today, norgespris=True).by_name()))
    assert (filled["city"], filled["roof"], filled["direction"]) == ("trondheim", "sloped", "south-west")
    assert (filled["self_consumption_pct"], filled["spot_price"], filled["monthly_price_pct"]) == (60, 1, [-50] * 12)
    assert (filled["fixed_price"], filled["fixed_price_until"]) == (0.4, date(2026, 12, 31))
    assert (filled["support_threshold"], filled["grid_fee_per_kwh"]) == (0.75, pytest.approx(0.4816, abs=1e-4))


def test_a_fixed_price_other_than_norgespris_gets_no_end():
    assert "fixed_price_until" not in fill(records(tariff={"fixed_price": 0.9}))


def test_an_old_system_gets_the_grant_of_its_day():
    assert run(NAME, records(tariff=norway_on(TODAY).by_name())).values["subsidy"] == 10_000 + 10 * 1_250


def test_a_system_abroad_gets_nothing_from_norways_rules():
    result = run(NAME, records(currency="EUR", tariff=Terms(flat_price=0.2).by_name()), inflation_pct=0)
    years = table(result, "years")
    assert result.values["subsidy"] == 0
    assert years["income"][6] == pytest.approx(0.2 * years["kwh"][6])
