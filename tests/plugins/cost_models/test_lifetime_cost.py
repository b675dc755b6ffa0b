import numpy as np
import pytest
from scipy import stats

from pvops.sdk import Context, FailureMode, FailureModel, InputError, InverterLife, Parameters, Text
from pvops.sdk.host.checking import checked
from pvops.sdk.testing import run_model
from pvops_lifetime_cost import Inputs, run
from tests.plugins.made_records import records, table


def stranger(draw, name="stranger", cost=1000, **more):
    def modes(parameters, kwp):
        return [FailureMode("part", Text("Part"), draw, cost, **more)]

    return FailureModel(name=name, title=Text("A"), question=Text("B"), parameters=Parameters, run=print, modes=modes)


def at_random(generator, ages):
    return ages + generator.exponential(5, ages.shape)


def like_clockwork(generator, ages):
    return np.full(ages.shape, 9.5)


def ask(*models, **values):
    return checked(run(Inputs(**values), Context(failure_models=models)))


def test_a_constant_failure_rate_gives_poisson_costs():
    values = ask(stranger(at_random, count=2)).values
    for percent in (10, 50, 90):
        assert values[f"p{percent}_cost_per_year"] == pytest.approx(stats.poisson.ppf(percent / 100, 12) * 1000 / 30)
    assert values["fair_fee_per_year"] == pytest.approx(400, rel=0.01)
    assert values["sampling_error_per_year"] == pytest.approx(12**0.5 * 1000 / 30 / 100, rel=0.03)


def test_a_fixed_life_gives_the_fee_and_reserve_worked_out_by_hand():
    values = ask(stranger(like_clockwork, age=7), years=10, margin_pct=10).values
    fee = 1000 / 1.05**3 / ((1 - 1.05**-10) / 0.05)
    assert values["fair_fee_per_year"] == pytest.approx(fee)
    assert values["fee_with_margin_per_year"] == pytest.approx(1.1 * fee)
    assert values["reserve"] == pytest.approx(1000 / 1.05**3 - fee * (1 - 1.05**-3) / 0.05)
    assert values["lump_sum"] == pytest.approx(1000 / 1.05**3)


def test_the_reserve_for_one_year_is_the_poisson_quantile_less_the_fee():
    values = ask(stranger(at_random, count=10), years=1, discount_rate_pct=0).values
    assert values["reserve"] + values["fair_fee_per_year"] == pytest.approx(1000 * stats.poisson.ppf(0.9, 2))


def test_a_warranty_pays_for_repairs_and_the_fee_for_lost_output_only_if_agreed():
    model = stranger(like_clockwork, lost_days=36.525)
    terms = {"warranty_years": 10, "discount_rate_pct": 0, "yield_kwh_per_kwp": 1000, "service_cost_per_year": 50}
    values = ask(model, **terms).values
    assert values["fair_fee_per_year"] == pytest.approx(2000 / 30 + 50)
    assert values["mean_cost_per_year"] == pytest.approx(5000 / 30 + 50)
    assert ask(model, **terms, fee_covers_lost_output=True).values["fair_fee_per_year"] == pytest.approx(5000 / 30 + 50)


def test_the_seed_alone_decides_the_draws():
    model, free = stranger(at_random), stranger(at_random, "another", cost=0)
    assert ask(model, runs=500).values == ask(free, model, runs=500).values != ask(model, runs=500, seed=1).values


@pytest.mark.parametrize("draw", [lambda g, ages: 1 / 0, lambda g, ages: ages * np.nan, lambda g, ages: ages, max])
def test_a_broken_failure_model_is_named_and_the_others_still_count(draw):
    result = ask(stranger(draw, "broken"), stranger(like_clockwork), runs=100)
    assert "broken could not be simulated" in str(result.headline)
    assert result.values["mean_cost_per_year"] == pytest.approx(100)


def test_without_a_failure_model_there_is_no_answer():
    assert set(ask().values.values()) == {None}


def test_the_installed_models_agree_with_their_own_expectations():
    result = run_model("lifetime-cost", {"failure_settings": "inverter-life.median_life_years=10"})
    inverter, *modules = table(result, "causes")
    renewals = run_model("inverter-life", {"median_life_years": 10}).values["expected_replacements"]
    assert inverter["failures"] == pytest.approx(renewals, rel=0.01)
    yearly = run_model("module-failures").values["cost_per_year"]
    assert sum(row["repairs_per_year"] for row in modules) == pytest.approx(yearly, rel=0.04)


def test_an_old_inverter_on_record_raises_the_fee():
    def fee(age):
        known = records(inverters=[InverterLife(name="a", model="", entered=0, age=age, failed=False, in_service=True)])
        return run_model("lifetime-cost", {"years": 5, "leave_out": "module-failures"}, records=known).values

    assert fee(15)["fair_fee_per_year"] > 5 * fee(1)["fair_fee_per_year"] > 0


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"leave_out": "nothing"}, "leave_out: “nothing”"),
        ({"failure_settings": "inverter-life"}, "MODEL.PARAMETER=VALUE"),
        ({"failure_settings": "inverter-life.weibull_shape=0"}, "weibull_shape.*at least 0.2"),
    ],
)
def test_bad_settings_are_named(values, said):
    with pytest.raises(InputError, match=said):
        run_model("lifetime-cost", values)
