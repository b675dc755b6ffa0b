import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pvops.sdk import InputError
from pvops.sdk.host.parameters import declared
from tests.plugins.cost_models.support import MODELS, run, table


def edges(field):
    limits = field.limits
    if field.kind == "choice":
        return list(field.choices)
    if field.kind == "boolean":
        return [True, False]
    ends = [limits.get("ge", 0.001), limits["le"]]
    return [[end] * 12 for end in ends] if field.kind == "list" else ends


@pytest.mark.parametrize("name", MODELS)
def test_every_model_explains_its_inputs_and_its_answer(name):
    assert all(field.about.help for field in declared(MODELS[name].parameters).values())
    result = run(name)
    assert result.charts and result.notes and str(result.headline).endswith(".")


@pytest.mark.parametrize("name", MODELS)
@settings(derandomize=True, deadline=None, max_examples=30)
@given(data=st.data())
def test_inputs_at_the_ends_of_their_ranges_give_finite_figures_or_say_why_not(name, data):
    choices = {key: st.sampled_from(edges(field)) for key, field in declared(MODELS[name].parameters).items()}
    with contextlib.suppress(InputError):
        result = run(name, **data.draw(st.fixed_dictionaries({}, optional=choices)))
        assert all(figure.value is not None or figure.absent for figure in result.figures)


@pytest.mark.parametrize(
    ("name", "values", "absent"),
    [
        ("om-cost", {"electricity_price": 0}, ["payback_years"]),
        ("project-dcf", {"capacity_factor_pct": 0}, ["irr_pct", "payback_years", "lcoe", "investment_per_kwh"]),
        ("household-cash-flow", {"yield_change_pct": -100}, ["irr_pct", "payback_years", "break_even_price", "lcoe"]),
        ("emissions", {}, ["carbon_payback_years"]),
    ],
)
def test_a_result_that_does_not_exist_says_so(name, values, absent):
    assert [one.name for one in run(name, **values).figures if one.value is None and one.absent] == absent


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ({"roof": "gable"}, "direction must be one of: east-west"),
        ({"investment": 100, "subsidy": 200}, "subsidy"),
        ({"rules": "own"}, "investment"),
        ({"rules": "own", "investment": 1}, "spot_price"),
        ({"monthly_yield": [0] * 12}, "monthly_yield"),
        ({"self_consumption_pct": 101}, "self_consumption_pct.*at most 100"),
    ],
)
def test_a_households_bad_input_is_named(values, named):
    with pytest.raises(InputError, match=named):
        run("household-cash-flow", **values)


@pytest.mark.parametrize(("kwp", "size"), [(15, "home"), (16, "commercial"), (500, "commercial"), (501, "solar park")])
def test_upkeep_names_the_size_class(kwp, size):
    assert size in str(run("om-cost", kwp=kwp).headline)


def test_a_project_breaks_even_at_its_irr_and_before_tax_at_its_lcoe():
    found = run("project-dcf").values
    assert found["lcoe"] == pytest.approx(0.758, abs=0.0005)
    assert run("project-dcf", discount_rate_pct=found["irr_pct"]).values["npv"] == pytest.approx(0, abs=1e-4)
    assert run("project-dcf", electricity_price=found["lcoe"]).values["benefit_cost_ratio"] == pytest.approx(1)


def test_waiting_is_worth_a_call_option():
    # After the first year's 8,760 there is another left, which is the price too: at the money, 2 Φ(σ/2) - 1.
    plain = {"capacity_kw": 1, "capacity_factor_pct": 100, "electricity_price": 1, "lifetime_years": 2, "tax_pct": 0}
    result = run("project-dcf", **plain, investment=8760, om_pct_per_year=0, discount_rate_pct=0, risk_free_pct=0)
    assert result.values["value_of_waiting"] == pytest.approx(8760 * 0.0796557)
    assert table(result, "sensitivity")["change_pct"] == list(range(-25, 26, 5))
