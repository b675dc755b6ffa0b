from datetime import date

import numpy as np
import pytest

from pvops.sdk import Cost, Degradation, measured
from pvops.solar.system import Array, Inverter
from tests.plugins.cost_models.support import MODELS, YEARLY_KWH, hours, records, run, table

FILLED = [name for name, model in MODELS.items() if model.fill]


@pytest.mark.parametrize("name", FILLED)
@pytest.mark.parametrize("readings", [None, hours(days=20), hours(production=lambda made: made * np.nan)])
def test_a_system_with_almost_no_records_still_gets_an_answer(name, readings):
    bare = records(commissioned=None, kwp=None, investment=None, kwh_worth=None, hours=readings)
    assert "yield_kwh_per_kwp" not in MODELS[name].fill(bare)
    assert run(name, bare).figures[0].value is not None


def test_upkeep_stands_beside_what_was_really_spent():
    costs = [
        Cost(day=date(2022, 1, 1), amount=4000, kind="repair"),
        Cost(day=date(2023, 1, 1), amount=2000, kind="fee"),
    ]
    result = run("om-cost", records(costs=costs))
    assert (result.values["actual_per_year"], result.values["actual_pct_per_year"]) == (1500, 1)
    assert result.values["service_pct_per_year"] == pytest.approx(100 * 500 / 150_000)
    assert table(result, "comparison")["per_year"][0] == 1500


def test_no_recorded_costs_is_not_a_cost_of_zero():
    assert run("om-cost", records()).values["actual_per_year"] is None


def test_measured_snow_and_ageing_are_taken_only_once():
    system = records(
        hours=hours(losses=lambda made: {"snow": made / 9}),
        degradation=Degradation(pct_per_year=-1, low=-1.2, high=-0.8),
    )
    result = run("lifetime-yield", system)
    assert result.values["remaining_after_snow_pct"] == pytest.approx(90 * 0.99**30)
    assert table(result, "years")["kwh"][1] == pytest.approx(YEARLY_KWH, rel=1e-4)


def test_business_case_and_footprint_use_the_measured_output():
    assert run("project-dcf", records()).values["annual_kwh"] == pytest.approx(YEARLY_KWH, rel=1e-4)
    assert run("emissions", records()).values["kg_co2_per_kwh"] == pytest.approx(15_000 / (30 * YEARLY_KWH))


def test_gaps_and_missing_nights_do_not_lower_the_yield():
    def patchy(made):
        made[made == 0] = made[::5, 10:12] = made[100:160] = np.nan
        return made

    assert measured.yearly_yield(records(hours=hours(production=patchy))) == pytest.approx(YEARLY_KWH / 10)


def test_an_extension_does_not_lower_the_yield():
    def extended(made):
        made[:365] /= 2
        return made

    arrays = Array(name="old", kwp=5), Array(name="new", kwp=5, installed=date(2022, 1, 1))
    system = records((Inverter(name="a", arrays=arrays),), hours=hours(production=extended, expected=extended))
    assert measured.yearly_yield(system) == pytest.approx(YEARLY_KWH / 10)


def test_an_assumed_price_of_the_system_comes_in_its_currency():
    found = run("om-cost", records(currency="EUR", investment=None)).values
    assert found["flat_rule_per_year"] == pytest.approx(0.01 * 10 * 15_062 * 0.09)


def test_a_business_case_without_a_price_scales_with_the_plant():
    result = run("project-dcf", records(investment=None, currency="EUR"))
    assert table(result, "years")["cash_flow"][0] == pytest.approx(-10 * 10_000 * 0.09)
    assert "Enter the real price" in str(result.notes[0])
