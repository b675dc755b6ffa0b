from dataclasses import replace
from datetime import date
from decimal import Decimal

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.assets import services as assets
from pvops.monitoring.models import Finding
from pvops.monitoring.services.analyses import queue_analyses
from pvops.readings.services import store
from pvops.solar.series import HOUR, Quantity, Series
from pvops.sources.services.prices.origins import add_prices
from pvops.tariffs.models import Tariff
from pvops.tariffs.services.valuation import curtailed_value
from tests.monitoring.fixtures import add_system, june

MAY = date(2025, 5, 1)


def test_stops_become_curtailment_when_the_prices_arrive(owner, grid, run_jobs):
    system = add_system(owner, "Switched roof")
    run = sim.simulate(sim.Plant(system=sim.roof(), snow=False), MAY, 90, [sim.NegativePrices(start=MAY)])
    store.write(system, [*run.readings, *run.sensor])
    Tariff.objects.create(system=system, valid_from=MAY, price=1)
    queue_analyses(system_ids=[system.pk])
    run_jobs()
    assert Finding.objects.standing().exists()

    add_prices(actor=owner.actor, system=system, series=[replace(run.prices, currency="NOK")])
    assert not [job.error for job in run_jobs() if job.error]
    assert not Finding.objects.standing().exists()
    page = owner.client.get(system.get_absolute_url()).text
    assert ">Curtailment<" in page
    assert "It was worth 0" in page
    assert "Is there an export limit?" not in page


def test_a_limit_is_asked_about_until_it_is_recorded_and_rest_gives_its_worth(owner, grid, run_jobs):
    system = add_system(owner, "Held roof")
    assets.grant(system=system, organisation=grid.organisation, role="grid_company")
    run = sim.simulate(sim.Plant(system=sim.roof(), snow=False), MAY, 60, [sim.ExportLimit(start=MAY, kw=3)])
    store.write(system, [*run.readings, *run.sensor])
    Tariff.objects.create(system=system, valid_from=MAY, price=2)
    queue_analyses(system_ids=[system.pk])
    run_jobs()
    assert "Is there an export limit?" in owner.client.get(system.get_absolute_url()).text

    url = f"/api/v1/systems/{system.pk}/"
    answer = owner.api.get(f"{url}performance/").json()
    worth = 2 * answer["figures"]["losses"]["curtailment"]
    assert float(answer["curtailed_money"]["amount"]) == pytest.approx(worth, abs=0.05)
    assert grid.api.get(f"{url}performance/").json()["curtailed_money"] is None

    owner.api.patch(url, {"export_limit_kw": 3})
    run_jobs()
    page = owner.client.get(system.get_absolute_url()).text
    assert ">Curtailment<" in page
    assert "Is there an export limit?" not in page


def test_a_curtailed_kwh_is_worth_its_selling_price_but_never_less_than_nothing(owner, system):
    Tariff.objects.create(system=system, valid_from=MAY, grid_fee=1, own_use_pct=50)
    first = int(june(1).timestamp())
    prices = Series.regular(Quantity.PRICE, None, first, HOUR, np.array([0.5, -0.4]))
    add_prices(actor=owner.actor, system=system, series=[replace(prices, currency="NOK")])
    assert curtailed_value(system, first, np.array([10.0, 10.0])).amount == Decimal("5.00")
