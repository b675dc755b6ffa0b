from datetime import date

import numpy as np
import pytest

from pvops.sdk import InputError
from pvops_carbon_price.factors import estimate
from tests.plugins.cost_models import support
from tests.plugins.cost_models.support import hours, records

BY_DAY = np.tile(np.where((np.arange(24) >= 8) & (np.arange(24) < 16), 9000.0, 6000), 14) + np.arange(336) % 3


def run(given=None, **values):
    return support.run("carbon-price", given, **values).values


def own(**tariff):
    """A third of the 8,760 kWh is used at home, and the spot price is 0.5."""
    return records(hours=hours(consumption=np.ones_like, spot_price=lambda made: 0 * made + 0.5), tariff=tariff)


@pytest.mark.parametrize(("timing", "irr", "npv"), [("start", 1.35, -1225), ("end", 1.24, -1411)])
def test_the_studys_system_under_both_timings(timing, irr, npv):
    found = run(cash_flow_timing=timing)
    assert found["irr_pct"] == pytest.approx(irr, abs=0.005)
    assert found["npv"] == pytest.approx(npv, abs=0.5)
    assert run(cash_flow_timing=timing, discount_rate_pct=found["irr_pct"])["npv"] == pytest.approx(0, abs=1e-5)
    level = run(cash_flow_timing=timing, savings_per_year=found["lcoe"] * 5311)
    assert level["npv"] == pytest.approx(0, abs=1e-5)


def test_ten_euros_a_tonne_add_three_tenths_of_a_point_over_the_studys_range():
    found = run(carbon_price_per_tonne=50)
    assert (found["irr_pct"] - found["base_irr_pct"]) * 10 / (50 - 5.14) == pytest.approx(0.3, abs=0.05)


@pytest.mark.parametrize(("price", "export"), [(0, 0), (80, 30), (200, 100)])
def test_one_factor_gives_the_closed_form(price, export):
    found = run(
        carbon_price_per_tonne=price, export_pct=export, vat_pct=10, annual_kwh=900, marginal_kg_co2_per_kwh=0.6
    )
    rise, sold = (price - 5.14) * 0.6, export / 100
    assert found["adjusted_savings_per_year"] == pytest.approx(387.3 + rise * 0.9 * (sold + (1 - sold) * 1.1))
    assert found["retail_price_per_mwh"] == pytest.approx((32.45 + rise) * 1.1 + 64.35)
    assert found["avoided_kg_co2_per_year"] == pytest.approx(540)


def test_the_regression_recovers_planted_coefficients_despite_weekly_levels():
    random = np.random.default_rng(0)
    week = random.normal(size=53).repeat(168)[:8784]
    made = 7500 + 900 * week + random.normal(0, 700, 8784)
    fit = estimate(made, 0.103 * made + 9e-6 * made**2 + 300 * week + random.normal(0, 5, 8784))
    assert (fit.linear, fit.square) == pytest.approx((0.103, 9e-6), rel=0.02)
    year = fit.over_year(date(2015, 3, 1))
    assert year[59] == pytest.approx((fit.factors[:24] + fit.factors[-24:]) / 2, abs=0.03)
    assert year[60] == pytest.approx(fit.factors[24:48])


def test_a_systems_hours_are_repriced_by_their_own_factors():
    table = {"grid_production_mwh": list(BY_DAY), "grid_emissions_tonnes": list(2e-5 * BY_DAY**2)}
    found = run(own(grid_fee=0.4, vat_pct=25), base_carbon_price_per_tonne=0, carbon_price_per_tonne=1000, **table)
    assert found["marginal_kg_co2_per_kwh"] == pytest.approx(0.28, rel=0.001)
    assert found["avoided_kg_co2_per_year"] == pytest.approx(8760 * 0.36, rel=0.001)
    assert found["base_savings_per_year"] == pytest.approx(2920 * 1.125 + 5840 * 0.5)
    assert found["adjusted_savings_per_year"] == pytest.approx(2920 * 1.575 + 5840 * 0.86, rel=0.001)


def test_a_fixed_price_leaves_only_sold_power_to_gain():
    found = run(own(fixed_price=0.4, vat_pct=25), base_carbon_price_per_tonne=0, carbon_price_per_tonne=1000)
    assert found["adjusted_savings_per_year"] - found["base_savings_per_year"] == pytest.approx(5840 * 0.238)


@pytest.mark.parametrize(("currency", "worth"), [("EUR", 1), ("NOK", 11.11), ("DKK", 7.22)])
def test_assumed_prices_come_in_the_systems_currency(currency, worth):
    found = run(records(currency=currency))
    assert found["adjusted_spot_price_per_mwh"] == pytest.approx(32.45 * worth, rel=0.001)


def test_without_production_there_is_no_return():
    found = run(own(), annual_kwh=0)
    assert (found["irr_pct"], found["lcoe"], found["export_pct"]) == (None, None, None)


@pytest.mark.parametrize(
    ("made", "emitted", "named"),
    [
        (BY_DAY, [], "has 336 and grid_emissions_tonnes has 0"),
        (BY_DAY[:30], BY_DAY[:30], "has 30 hours, and 168 are needed"),
        (0 * BY_DAY + 5, BY_DAY, "varies too little"),
        (BY_DAY, 200 * BY_DAY, "in tonnes"),
    ],
)
def test_a_bad_table_says_what_is_missing(made, emitted, named):
    with pytest.raises(InputError, match=named):
        run(grid_production_mwh=list(made), grid_emissions_tonnes=list(emitted))
