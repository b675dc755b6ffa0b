import numpy as np
import pytest

from pvops.sdk.billing import Market, PriceParameters, finland
from pvops.sdk.profiles import year_of
from tests.plugins.cost_models.support import hours, records

ITEMISED = {"grid_fee": 0.3, "taxes": 0.1, "vat_pct": 25}


def at_two(**changes):
    return records(**{"hours": hours(spot_price=lambda made: np.full_like(made, 2))} | changes)


@pytest.mark.parametrize(
    ("changes", "typed", "night", "noon", "sold"),
    [
        ({}, {}, 2.1, 2.2, 2),
        ({}, {"spot_price_per_mwh": 1000, "vat_pct": 10}, 1.21, 1.32, 1),
        ({}, {"fees_per_mwh": 300, "vat_pct": 10, "margin_per_mwh": 50}, 2.5, 2.5, 1.95),
        ({"tariff": ITEMISED}, {"night_fees_per_mwh": 0}, 2.5, 3, 2),
        ({"tariff": {"support_threshold": 1, "support_share_pct": 90, "export_premium": 0.1}}, {}, 1.1, 1.1, 2.1),
        ({"tariff": {"flat_price": 1.4}, "hours": None}, {}, 1.4, 1.4, 1.4),
    ],
)
def test_typed_prices_count_before_the_tariff_and_that_before_the_stand_ins(changes, typed, night, noon, sold):
    given = at_two(**changes)
    prices = Market.of(PriceParameters(**typed), year_of(given), given).prices()
    assert (prices.buying[0, 2], prices.buying[0, 12], prices.selling[0, 12]) == pytest.approx((night, noon, sold))


@pytest.mark.parametrize(("currency", "euro"), [("EUR", 1), ("NOK", 1 / 0.09), ("JPY", 1)])
def test_finlands_prices_keep_their_gap_under_a_flat_tariff(currency, euro):
    given = records(currency=currency, tariff={"flat_price": 1.4})
    market = Market.of(PriceParameters(), year_of(given), given, finland(given))
    prices = market.prices()
    per_mwh = 1000 * prices.buying.mean() / euro, 1000 * prices.selling.mean() / euro
    assert per_mwh == pytest.approx((32.45 * 1.24 + 64.35, 32.45 - 3))
    assert ("are euros" in str(market.notes[-1])) == (currency == "JPY")
