from dataclasses import replace
from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from pvops.maintenance.services import faults
from pvops.monitoring.models import Finding, Summary
from pvops.monitoring.services.money import value_systems
from pvops.readings.services import store
from pvops.solar.series import HOUR, Quantity, Series
from pvops.sources.services.prices.origins import add_prices
from pvops.tariffs.models import Tariff
from pvops.tariffs.services import editing as tariffs
from tests.monitoring.fixtures import add_system, finding, june, summer

JANUARY = date(2025, 1, 1)


@pytest.fixture
def valued(twin, script):
    Tariff.objects.create(system=twin, valid_from=JANUARY, price=Decimal("1.93"))
    script.run(finding(10))
    return Finding.objects.get()


def test_the_analysis_values_findings_and_production(twin, valued):
    assert (valued.lost_value, valued.value_basis) == (Decimal("77.20"), "flat")
    summary = Summary.objects.get()
    assert float(summary.earned) == pytest.approx(1.93 * sum(one.values.sum() for one in summer().readings), rel=1e-3)
    assert (list(summary.earned_by_year), summary.earned_this_year) == (["2025"], None)


def test_money_is_shown_everywhere_but_never_to_a_grid_company(owner, installer, grid, twin, valued):
    earned = Summary.objects.get().earned
    for party, sees in ((owner, True), (installer, True), (grid, False)):
        for page in (twin.get_absolute_url(), valued.get_absolute_url(), "/queue/"):
            assert ("77.20" in party.client.get(page).text) is sees
        for address in ("findings/", f"findings/{valued.pk}/", "queue/"):
            assert ('"77.20"' in party.api.get(f"/api/v1/{address}").text) is sees
        assert ("Earned in all" in party.client.get(twin.get_absolute_url()).text) is sees
        assert (f'"{earned}"' in party.api.get(f"/api/v1/systems/{twin.pk}/performance/").text) is sees


def test_findings_and_faults_follow_tariffs_and_prices(owner, twin, valued, run_jobs):
    who = {"actor": owner.actor}
    fault = faults.from_finding(**who, finding=valued)

    def figures():
        assert not [job.error for job in run_jobs() if job.error]
        fault.refresh_from_db()
        valued.refresh_from_db()
        assert (fault.lost_value, fault.value_basis) == (valued.lost_value, valued.value_basis)
        return valued.lost_value, valued.value_basis

    tariff = tariffs.save(**who, tariff=twin.tariffs.get(), price=3, grid_fee=1, own_use_pct=50)
    assert figures() == (120, "flat")
    # Only the nights are dear, and nothing is lost then.
    day = np.where((np.arange(24) >= 1) & (np.arange(24) < 22), 0.5, 99.0)
    prices = Series.regular(Quantity.PRICE, None, int(june(1).timestamp()), HOUR, np.tile(day, 30))
    add_prices(**who, system=twin, series=[replace(prices, currency="NOK")])
    assert figures() == (40, "assumed_use")
    tariffs.delete(**who, tariff=tariff)
    assert figures() == (None, "")
    assert Summary.objects.get().earned is None


def test_a_batch_takes_no_more_queries_than_one_system(owner, twin, script):
    systems = [twin, *(add_system(owner, f"Roof {n}") for n in range(3))]
    for system in systems[1:]:
        store.write(system, summer().readings)
    script.run(finding(10))
    Tariff.objects.bulk_create(Tariff(system=one, valid_from=JANUARY, price=1, grid_fee=0) for one in systems)
    counts = []
    for some in (systems[:1], systems[1:]):
        with CaptureQueriesContext(connection) as queries:
            value_systems([one.pk for one in some])
        counts.append(len(queries))
    assert counts[0] == counts[1]
    assert [one.lost_value for one in Finding.objects.all()] == [40] * 4
