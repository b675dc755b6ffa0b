import csv
from datetime import UTC, date, datetime
from decimal import Decimal

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.accounts.models import Organisation
from pvops.agreements.services import drafts, lifecycle
from pvops.assets import services as assets
from pvops.assets.models import Grant, Inverter, System
from pvops.economics.models.fleet import PoolConsent, SizeClass, SystemYear
from pvops.economics.services.fleet import years
from pvops.maintenance.models import Fault, WorkOrder
from pvops.monitoring.services.analyses import analyse_now
from pvops.readings.services import store
from tests.cast import join
from tests.monitoring.fixtures import add_system

MAY = datetime(2025, 5, 5, tzinfo=UTC)


def report(party, **query):
    return party.api.get("/api/v1/fleet-statistics/", {"year": 2025, **query}).json()


def figure(party, name, size="all", region="all", **query):
    groups = {(one["size_class"], one["region"]): one for one in report(party, **query)["groups"]}
    found = groups.get((size, region), {}).get(name)
    return found and (found["value"], found["systems"])


def keepers(count):
    made = [Organisation.objects.create(name=f"Keeper {n}") for n in range(count)]
    return [PoolConsent.objects.create(organisation=one).organisation for one in made]


def add_year(organisation, kwp=10, area="NO1", latitude=60.1, simulated=False, **figures):
    place = {"latitude": latitude, "longitude": 10.2, "timezone": "Europe/Oslo", "price_area": area}
    system = System.objects.create(organisation=organisation, name="Roof", simulated=simulated, **place)
    Grant.objects.create(system=system, organisation=organisation, role="owner")
    figures = {"yield_kwh_per_kwp": 800, "snow_loss_pct": 4, "logged_years": 1, "service_cost": 500} | figures
    return SystemYear.objects.create(system=system, year=2025, kwp=kwp, size_class=SizeClass.of(kwp), **figures)


@pytest.fixture
def pool(db):
    """Five homes of three organisations: just enough."""
    some = keepers(3)
    return [add_year(some[n % 3]) for n in range(5)]


def test_yield_and_snow_come_from_a_whole_year_of_readings(owner, run_jobs):
    system = add_system(owner)
    run = sim.simulate(sim.Plant(system=sim.roof(inverters=2), seed=1), date(2025, 1, 1), 400)
    store.write(system, [*run.readings, *run.sensor])
    analyse_now()
    run_jobs()
    new_year = datetime(2026, 1, 1, tzinfo=UTC).timestamp()
    produced = sum(np.sum(one.between(0, new_year).values) for one in run.readings)
    assert figure(owner, "yield_kwh_per_kwp")[0] == pytest.approx(produced / system.kwp, rel=0.01)
    assert figure(owner, "yield_kwh_per_kwp", year=2026) is None
    assert [square["systems"] for square in report(owner)["snow"]] == [1]


def test_faults_work_and_fees_are_counted_for_those_who_may_see_them(owner, installer, grid, outsider, system):
    System.objects.update(kwp=10, commissioned=date(2020, 1, 1))
    when = {"system": system, "started_at": MAY, "reported_at": MAY}
    billed = Fault.objects.create(**when, failure_kind="inverter_cooling", repair_cost=3000)
    Fault.objects.create(**when, failure_kind="cabling_arc", repair_cost=800)
    Fault.objects.create(**when, failure_kind="cabling_arc", outcome="duplicate")
    done = {"system": system, "organisation": installer.organisation, "status": "done", "closed_at": MAY}
    WorkOrder.objects.create(**done, fault=billed, hours=4, price=3000, own_cost=1, currency="NOK")
    old = Inverter.objects.create(system=system, name="old", removed=MAY.date())
    Inverter.objects.create(system=system, name="old", installed=MAY.date(), replaces=old)
    terms = {"name": "Care", "effective_from": date(2025, 7, 1), "fixed_fee": 1200, "fee_per_kwp": Decimal(20)}
    version = drafts.create_agreement(actor=installer.actor, systems=[system], **terms).versions.get()
    lifecycle.offer(actor=installer.actor, version=version)
    lifecycle.accept(actor=owner.actor, version=version)
    rival = join(Organisation.objects.create(name="Rival", kind="installer"), "rival")
    assets.grant(system=system, organisation=rival.organisation, role="installer")
    years.refresh([system.pk])

    for name in ("inverter_failures", "cabling_failures", "inverter_replacements"):
        assert figure(grid, f"{name}_per_100") == (100, 1)
    everyone = (owner, installer, rival, grid, outsider)
    cost = ((3000 + 800 + 1400 / 2) / 10, 1)
    assert [figure(one, "service_cost_per_kwp") for one in everyone] == [cost, cost, None, None, None]
    assert [figure(one, "work_hours_per_kwp") for one in everyone] == [(0.4, 1)] * 3 + [None] * 2
    assert figure(owner, "service_cost_per_kwp", currency="EUR") is None

    System.objects.update(handed_over_at=MAY)
    assert [figure(one, "service_cost_per_kwp") for one in (owner, installer)] == [None, cost]
    System.objects.update(handed_over_at=None)
    Fault.objects.filter(repair_cost=800).update(repair_cost_by=rival.organisation)
    years.refresh([system.pk])
    assert [figure(one, "service_cost_per_kwp") for one in (owner, installer)] == [cost, None]

    WorkOrder.objects.create(**done)  # Neither hours nor price were entered.
    years.refresh([system.pk])
    assert [figure(owner, name) for name in ("service_cost_per_kwp", "work_hours_per_kwp")] == [None, None]


def test_the_pool_needs_five_systems_and_three_organisations(owner, pool):
    assert figure(owner, "yield_kwh_per_kwp", scope="pooled") == (800, 5)
    assert report(owner, scope="pooled")["snow"] == [
        {"latitude": 60.25, "longitude": 10.5, "snow_loss_pct": 4, "systems": 5}
    ]
    SystemYear.objects.filter(pk=pool[0].pk).update(service_cost=None)
    assert figure(owner, "service_cost_per_kwp", scope="pooled") is None
    for _ in range(4):
        add_year(pool[0].system.organisation)
    pool[2].system.organisation.pool_consent.delete()
    assert [report(owner, scope="pooled")[part] for part in ("groups", "snow")] == [[], []]


def test_a_hidden_group_changes_nothing_that_is_shown(owner, pool):
    before = report(owner, scope="pooled")
    keeper, odd = pool[0].system.organisation, {"yield_kwh_per_kwp": 1, "snow_loss_pct": 50, "module_failures": 9}
    add_year(keeper, kwp=900, latitude=61, **odd)
    add_year(keeper, area="NO4", latitude=69, **odd)
    add_year(keeper, simulated=True, **odd)
    add_year(owner.organisation, **odd)
    Grant.objects.create(system=add_year(keeper, **odd).system, organisation=owner.organisation, role="owner")
    assert report(owner, scope="pooled") == before


def test_a_grid_company_sees_no_pooled_money(owner, grid, pool):
    assert [figure(one, "service_cost_per_kwp", scope="pooled") for one in (owner, grid)] == [(50, 5), None]


def test_only_a_manager_joins_and_leaves_the_pool(owner, reader):
    pk = owner.organisation.pk
    assert reader.client.post(f"/statistics/pooling/{pk}/", {"pooled": "yes"}).status_code == 403
    assert "Leave the pool" in owner.client.post(f"/statistics/pooling/{pk}/", {"pooled": "yes"}, follow=True).text
    assert reader.api.get(f"/api/v1/organisations/{pk}/pooling/").json() == {"pooled": True}
    owner.api.put(f"/api/v1/organisations/{pk}/pooling/", {"pooled": False})
    assert not PoolConsent.objects.exists()


def test_page_and_csv_keep_simulated_systems_apart(owner, django_assert_max_num_queries):
    add_year(owner.organisation, area="=1+1", degradation_pct_per_year=-0.4)
    add_year(owner.organisation, simulated=True, yield_kwh_per_kwp=555)
    assert "555" in owner.client.get("/statistics/?fleet=simulated").text
    with django_assert_max_num_queries(14):
        assert "555" not in owner.client.get("/statistics/").text
    row = list(csv.DictReader(owner.client.get("/statistics/figures.csv").text.splitlines()))[-1]
    assert (row["region"], row["degradation_pct_per_year"], row["work_hours_per_kwp"]) == ("'=1+1", "-0.4", "")
    _, square = owner.client.get("/statistics/snow.csv").text.splitlines()
    assert square == '"2025","own","real","60.25","10.5","4","1"'


def test_a_bad_question_names_its_field(owner):
    assert list(report(owner, year="last", scope="theirs")["error"]["fields"]) == ["year", "scope"]
    assert owner.client.get("/statistics/figures.csv?year=1").status_code == 400
    assert "1970" in owner.client.get("/statistics/?year=1").text
