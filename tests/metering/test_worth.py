from datetime import UTC, datetime
from decimal import Decimal
from math import nan

import pytest

from pvops.metering.models import Tariff
from pvops.metering.worth import worth

LAST_HOUR_OF_MAY = datetime(2025, 5, 31, 21, tzinfo=UTC)  # in Oslo


@pytest.fixture
def priced(owner, system):
    assert worth(system, LAST_HOUR_OF_MAY, 10) is None
    owner.client.post(f"/systems/{system.pk}/tariffs/", {"valid_from": "2025-01-01", "price": "1,25"})
    owner.api.post("/api/v1/tariffs/", {"system": system.pk, "valid_from": "2025-06-01", "price": "0.5"})
    return system


def test_each_hour_gets_the_tariff_of_its_local_day(priced):
    assert worth(priced, LAST_HOUR_OF_MAY, [2, 3, nan]) == Decimal("4.00")
    assert worth(priced, int(LAST_HOUR_OF_MAY.timestamp()), 0.1) == Decimal("0.13")


def test_what_is_unknown_has_no_worth(priced):
    assert worth(priced, datetime(2024, 12, 31, 22, tzinfo=UTC), [1, 1]) is None
    assert [worth(priced, LAST_HOUR_OF_MAY, kwh) for kwh in (None, [nan], [], 0)] == [None, None, None, 0]


def test_a_tariff_is_changed_and_deleted_but_never_doubled(owner, priced):
    june = Tariff.objects.last()
    refusal = owner.api.patch(f"/api/v1/tariffs/{june.pk}/", {"valid_from": "2025-01-01"})
    assert list(refusal.json()["error"]["fields"]) == ["valid_from"]
    page = owner.client.post(f"/tariffs/{june.pk}/", {"valid_from": "2025-06-01", "price": "2"}, follow=True)
    assert "2.0000" in page.text
    owner.client.post(f"/tariffs/{june.pk}/delete/")
    assert worth(priced, LAST_HOUR_OF_MAY, [1, 1]) == Decimal("2.50")


def test_a_grid_company_sees_no_tariffs(grid, priced):
    assert grid.api.get("/api/v1/tariffs/").json()["count"] == 0
    assert grid.client.get(f"/systems/{priced.pk}/tariffs/").status_code == 404
