import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pvops.sdk.finance import annuity, irr, lcoe, npv, payback

seeded = settings(derandomize=True, deadline=None, max_examples=50)
rates = st.floats(-0.5, 2).map(lambda rate: round(rate, 9))
amounts = st.lists(st.floats(1, 1e6), min_size=1, max_size=40)


def test_the_first_flow_is_not_discounted_and_times_may_be_fractions():
    assert npv(0.1, [-100, 110, 121]) == pytest.approx(100)
    assert npv(0.21, [110], [0.5]) == pytest.approx(100)


@seeded
@given(rates, amounts)
def test_irr_recovers_the_rate_at_which_the_income_was_priced(rate, income):
    assert irr([-npv(rate, [0, *income]), *income]) == pytest.approx(rate, abs=1e-8)


@pytest.mark.parametrize("flows", [[], [0, 0], [-1, -1], [1, 1], [-100, 0], [-100, 100, -100]])
def test_flows_that_never_balance_have_no_irr(flows):
    assert irr(flows) is None


def test_of_two_rates_the_higher_is_the_irr():
    assert irr([-100, 230, -132]) == pytest.approx(0.2)


@seeded
@given(rates, st.integers(1, 60), st.booleans())
def test_an_annuity_is_the_sum_of_its_payments(rate, years, due):
    assert annuity(rate, years, due=due) == pytest.approx(npv(rate, np.ones(years), np.arange(years) + (not due)))


@seeded
@given(st.integers(1, 1000), st.lists(st.integers(-50, 200), max_size=20))
def test_payback_is_the_first_time_that_the_outlay_is_covered(outlay, income):
    covered = [year for year in range(1, len(income) + 1) if sum(income[:year]) >= outlay]
    assert payback([-outlay, *income]) == (covered[0] if covered else None)


def test_rounding_does_not_delay_payback():
    assert payback([-1, *[0.1] * 11]) == 10


@seeded
@given(rates, st.floats(1, 1e6), amounts)
def test_selling_at_the_lcoe_breaks_even(rate, outlay, energy):
    kwh = np.array([0, *energy])
    price = lcoe(rate, [outlay], kwh)
    assert npv(rate, kwh * price) == pytest.approx(outlay)


def test_without_energy_there_is_no_lcoe():
    assert lcoe(0.05, [100, 1], [0, 0]) is None
