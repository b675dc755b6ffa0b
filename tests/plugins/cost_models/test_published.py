"""The papers' own results."""

import subprocess
import sys
from pathlib import Path

import pytest

from pvops.sdk import finance
from pvops_household.cash import Cash
from pvops_household.history import History
from pvops_household.inputs import Inputs
from pvops_household.timeline import Timeline
from tests.plugins.cost_models.support import MODELS, published, run


def household(**values):
    """The cash flow without the scenario and sensitivity tables, which take most of a run's time."""
    inputs = Inputs(**MODELS["household-cash-flow"].example, **values)
    timeline = Timeline.of(inputs, None)
    return Cash(inputs, timeline, History.of(timeline, None))


def test_all_144_household_npvs_and_irrs_are_reproduced():
    rows = published("household_results")
    assert len(rows) == 144
    for row in rows:
        npv, irr = float(row.pop("npv")), float(row.pop("irr_pct"))
        cash = household(**row)
        assert round(abs(cash.npv - npv)) <= 345, row
        assert round(abs(100 * finance.irr(*cash.flows) - irr), 2) <= 0.08, row


def test_the_households_sensitivities_are_reproduced():
    # How each is read, the tolerance, and the decimals to which that is stated.
    figures = {
        "npv": (lambda cash: cash.npv, 1080, -1),
        "income_present_value": (lambda cash: cash.present(cash.income), 1080, -1),
        "irr_pct": (lambda cash: 100 * finance.irr(*cash.flows), 0.08, 2),
        "break_even_price": (lambda cash: cash.break_even_price, 0.053, 3),
        "payback_years": (lambda cash: finance.payback(*cash.flows), 0.75, 2),
    }
    for row in published("household_sensitivities"):
        values = {name: row[name] for name in ("city", "roof", "price_change_pct")}
        read, tolerance, decimals = figures[row["figure"]]
        found = read(household(**values, **({row["parameter"]: row["value"]} if row["parameter"] else {})))
        if row["published"]:
            assert round(abs(found - float(row["published"])), decimals) <= tolerance, row
        else:
            assert found is None, row


@pytest.mark.parametrize("row", published("project_cases"), ids=lambda row: row["case"])
def test_the_six_projects_are_reproduced(row):
    values = {name: value for name, value in row.items() if name in MODELS["project-dcf"].parameters.model_fields}
    offshore = "offshore" in row["case"]
    assert run("project-dcf", **values, loss_refund=offshore).values["npv"] == pytest.approx(float(row["npv"]), abs=1)
    found = run("project-dcf", **values).values
    for name in ("price", "investment", "debt_rate") + ("tax",) * (not offshore):
        assert found[f"sensitivity_{name}"] == pytest.approx(float(row[f"sensitivity_{name}"]), abs=0.025)


def test_the_comparable_betas_are_reproduced():
    for row in published("comparable_betas"):
        found = run("cost-of-capital", beta=row["beta"], tax_pct=row["tax_pct"], debt_to_equity=row["debt_to_equity"])
        assert found.values["unlevered_beta"] == pytest.approx(float(row["unlevered_beta"]), abs=0.01)


def test_the_emission_factors_are_reproduced():
    for row in published("pv_emissions"):
        values = {name: row[name] for name in ("yield_kwh_per_kwp", "lifetime_years", "embodied_kg_co2_per_kwp")}
        found = run("emissions", **values).values["kg_co2_per_kwh"]
        assert found == pytest.approx(float(row["kg_co2_per_kwh"]), abs=0.0014)


@pytest.mark.parametrize(
    ("model", "values", "figure", "expected"),
    [
        ("om-cost", {}, "maintenance_present_value", 10_760.72),
        ("om-cost", {}, "sinking_fund_present_value", 14_847.96),
        ("om-cost", {"investment": 150_000, "inverter_cost": 30_000}, "payback_years", 23.17),
        ("lifetime-yield", {}, "remaining_after_snow_pct", 84.56),
        ("lifetime-yield", {"snow_method": "multiply"}, "remaining_after_snow_pct", 85.06),
        ("cost-of-capital", {}, "levered_rate_pct", 5.76),
    ],
)
def test_the_errata_are_corrected(model, values, figure, expected):
    assert run(model, **values).values[figure] == pytest.approx(expected, abs=0.005)


def test_only_the_example_takes_support_off_exports():
    assert not Inputs().support_on_export
    right = run("household-cash-flow", support_on_export=False).values["npv"]
    assert right - run("household-cash-flow").values["npv"] == pytest.approx(1474, abs=1)


@pytest.mark.slow
def test_the_command_reproduces_the_reference_cases(shared):
    command = [sys.executable, shared / "reference/check.py", "--pvops", Path(sys.executable).with_name("pvops")]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
