from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal
from math import nan

import numpy as np
import pytest

from pvops.readings.services import store
from pvops.solar.series import DAY, HOUR, Quantity, Series
from pvops.sources.models import PriceList
from pvops.sources.services.prices import lists
from pvops.tariffs.models import Tariff
from pvops.tariffs.services.rates import EnergyValue
from pvops.tariffs.services.valuation import energy_value, rates_of, terms_today

LAST_HOUR_OF_MAY = datetime(2025, 5, 31, 21, tzinfo=UTC)  # in Oslo


@pytest.fixture
def priced(owner, system):
    assert energy_value(system, LAST_HOUR_OF_MAY, 10) is None
    owner.client.post(f"/systems/{system.pk}/tariffs/", {"valid_from": "2025-01-01", "price": "1,25"})
    owner.api.post("/api/v1/tariffs/", {"system": system.pk, "valid_from": "2025-06-01", "price": "0.5"})
    return system


def test_each_hour_gets_the_tariff_of_its_local_day(priced):
    assert energy_value(priced, LAST_HOUR_OF_MAY, [2, 3, nan]).amount == Decimal("4.00")
    assert energy_value(priced, int(LAST_HOUR_OF_MAY.timestamp()), 0.1).amount == Decimal("0.13")


def test_what_is_unknown_has_no_worth(priced):
    assert energy_value(priced, datetime(2024, 12, 31, 22, tzinfo=UTC), [1, 1]) is None
    assert [energy_value(priced, LAST_HOUR_OF_MAY, kwh) for kwh in (None, [nan], [])] == [None, None, None]
    assert energy_value(priced, LAST_HOUR_OF_MAY, 0).amount == 0


def test_a_tariff_is_changed_and_deleted_but_never_doubled(owner, priced):
    june = Tariff.objects.last()
    refusal = owner.api.patch(f"/api/v1/tariffs/{june.pk}/", {"valid_from": "2025-01-01"})
    assert list(refusal.json()["error"]["fields"]) == ["valid_from"]
    page = owner.client.post(f"/tariffs/{june.pk}/", {"valid_from": "2025-06-01", "price": "2"}, follow=True)
    assert "2.0000" in page.text
    owner.client.post(f"/tariffs/{june.pk}/delete/")
    assert energy_value(priced, LAST_HOUR_OF_MAY, [1, 1]).amount == Decimal("2.50")


def test_a_grid_company_sees_no_tariffs(grid, priced):
    assert grid.api.get("/api/v1/tariffs/").json()["count"] == 0
    assert grid.client.get(f"/systems/{priced.pk}/tariffs/").status_code == 404


NOON = int(datetime(2025, 6, 10, 10, tzinfo=UTC).timestamp())


def hours(quantity, *values, step=HOUR):
    return Series.regular(quantity, None, NOON, step, np.array(values, dtype=float))


@pytest.fixture
def hourly(system):
    """A bought kWh costs (1 + 0.6) × 1.25 = 2 and a sold one earns 1, in three hours. The fourth has no price."""
    prices = replace(hours(Quantity.PRICE, 1, 1, 1), currency="NOK")
    lists.write(PriceList.objects.create(system=system, source="uploaded"), [prices])
    Tariff.objects.create(system=system, valid_from=date(2025, 1, 1), price=7, grid_fee=Decimal("0.6"), vat_pct=25)
    return system


@pytest.mark.parametrize(
    "meters",
    [
        [hours(Quantity.IMPORT, 5, 1, 0), hours(Quantity.EXPORT, 0, 0, 2)],
        [hours(Quantity.CONSUMPTION, 6, 2, 1), hours(Quantity.PRODUCTION, 1, 1, 3)],
    ],
)
def test_energy_is_worth_the_buying_price_up_to_the_load_and_the_selling_price_beyond(hourly, meters):
    store.write(hourly, meters)
    assert energy_value(hourly, NOON, [3, 3, 3]) == EnergyValue(3 * 2 + (1 * 2 + 2 * 1) + 3 * 1, "hourly", 0)
    assert energy_value(hourly, NOON, [3, 3, 3, 1]) == EnergyValue(13 + 7, "mixed", 0)
    rates = rates_of([hourly], {hourly.pk: (NOON, 3)})[hourly.pk]
    assert rates.earned(np.array([1.0, 1, 3])) == EnergyValue(2 + 2 + (1 * 2 + 2 * 1), "hourly", 0)


def test_without_hourly_use_the_assumed_share_applies_and_else_the_flat_price(hourly):
    store.write(hourly, [hours(Quantity.IMPORT, 50, step=DAY)])
    assert energy_value(hourly, NOON, [10]) == EnergyValue(70, "flat", 0)
    hourly.tariffs.update(own_use_pct=30)
    assert energy_value(hourly, NOON, [10]) == EnergyValue(3 * 2 + 7 * 1, "assumed_use", 0)


def test_a_month_beyond_the_cap_gets_no_fixed_price(hourly):
    store.write(hourly, [hours(Quantity.IMPORT, 5, 5)])
    hourly.tariffs.update(fixed_price=Decimal("0.2"), monthly_cap_kwh=10)
    assert energy_value(hourly, NOON, [1]).amount == 1
    hourly.tariffs.update(monthly_cap_kwh=9)
    assert energy_value(hourly, NOON, [1]).amount == 2


def test_fixed_prices_both_ways_need_no_spot_price(owner, system):
    terms = {"grid_fee": 0, "fixed_price": "0.3", "export_price": "0.08", "own_use_pct": 50}
    owner.api.post("/api/v1/tariffs/", {"system": system.pk, "valid_from": "2025-01-01", **terms})
    assert energy_value(system, NOON, [100]) == EnergyValue(19, "assumed_use", 0)


def test_norways_rules_are_taken_with_one_click_and_keep_the_owners_flat_price(owner, priced):
    address = f"/systems/{priced.pk}/tariffs/norway/"
    page = owner.client.post(address, {"zone": "south", "grid_fee": "0,31", "norgespris": "on"}, follow=True)
    assert "Fixed at 0.40" in page.text
    assert "90 % above 0.75" in page.text
    spring, count = priced.tariffs.get(valid_from=date(2025, 4, 1)), priced.tariffs.count()
    assert (spring.price, spring.grid_fee, spring.taxes) == (Decimal("1.25"), Decimal("0.31"), Decimal("0.1793"))
    assert owner.api.post("/api/v1/tariffs/norway/", {"system": priced.pk, "zone": "north"}).status_code == 200
    assert priced.tariffs.count() == count
    assert not priced.tariffs.exclude(fixed_price=None, vat_pct=0).exists()
    assert (terms_today(priced)["flat_price"], terms_today(priced)["support_threshold"]) == (0.5, 0.77)


def test_norways_rules_are_refused_in_another_currency(owner, system):
    system.currency = "EUR"
    system.save()
    assert "are in NOK" in owner.client.post(f"/systems/{system.pk}/tariffs/norway/", {"zone": "south"}).text
    assert not Tariff.objects.exists()


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({}, "price"),
        ({"price": 1, "vat_pct": 25}, "grid_fee"),
        ({"grid_fee": 0, "vat_pct": 125}, "vat_pct"),
        ({"grid_fee": 0, "support_threshold": 1}, "support_share_pct"),
    ],
)
def test_a_tariff_that_makes_no_sense_names_its_field(owner, system, given, field):
    refusal = owner.api.post("/api/v1/tariffs/", {"system": system.pk, "valid_from": "2025-01-01", **given})
    assert list(refusal.json()["error"]["fields"]) == [field]
