from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pvops.solar.tariffs import TaxZone, Terms, norway, norway_on

SPRING = date(2026, 3, 1)
FEES = 0.25 + 0.0713 + 0.01


def test_support_pays_nine_tenths_above_the_threshold():
    expected = [(0.5 + FEES) * 1.25, (0.77 + 0.1 * 1.23 + FEES) * 1.25]
    assert norway_on(SPRING).buying_price([0.5, 2]) == pytest.approx(expected)
    assert norway_on(SPRING).selling_price([-0.1, 2]) == pytest.approx([-0.1, 2])


def test_early_support_follows_the_months_mean():
    terms = norway_on(date(2022, 2, 1))
    assert terms.buying_price(1, month_mean=1.7) == pytest.approx((1 - 0.8 + 0.25 + 0.0991) * 1.25)


def test_norgespris_replaces_spot_and_support_while_it_lasts():
    assert norway_on(SPRING, norgespris=True).buying_price([0.1, 5]) == pytest.approx([(0.4 + FEES) * 1.25] * 2)
    assert [norway_on(day, norgespris=True).fixed_price for day in (date(2025, 9, 30), date(2027, 1, 1))] == [None] * 2


def test_the_far_north_pays_neither_vat_nor_electricity_tax():
    places = [(59.9, 10.7), (69.65, 18.96), (69.97, 23.27)]
    assert [TaxZone.near(*place) for place in places] == list(TaxZone)
    assert norway_on(SPRING, TaxZone.FAR_NORTH).buying_price(0.5) == pytest.approx(0.5 + 0.25 + 0.01)


def test_the_grant_stops_at_its_size_and_its_share():
    assert norway_on(date(2022, 6, 1)).grant(25, 400_000) == 47_500
    assert [norway_on(SPRING).grant(10, cost) for cost in (150_000, 80_000)] == [25_000, 20_000]


@settings(derandomize=True, deadline=None)
@given(st.sampled_from(list(norway(norgespris=True).values())), st.floats(-5, 50), st.floats(0, 10))
def test_a_dearer_hour_is_never_cheaper_and_terms_survive_their_names(terms, spot, rise):
    assert terms.buying_price(spot + rise) >= terms.buying_price(spot) - 1e-9
    assert Terms.named(terms.by_name()) == terms
