from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import numpy as np
import pytest
from django.utils import timezone

from pvops.assets.models import System
from pvops.economics.services.records import gather
from pvops.economics.services.records.trouble import with_trouble
from pvops.maintenance.models import WorkOrder
from pvops.maintenance.services import faults, work_orders
from pvops.monitoring.models import Finding
from pvops.readings.services import store
from pvops.sdk.records import Hours
from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import Quantity
from tests.monitoring.fixtures import script, summer, twin  # noqa: F401


def test_consumption_is_the_owners_and_the_hours_are_not_the_grid_companys(twin, script, owner, installer, grid):  # noqa: F811
    some = next(one for one in summer().readings if one.quantity == Quantity.PRODUCTION)
    store.write(twin, [replace(some, quantity=Quantity.CONSUMPTION, component=None, values=np.ones(len(some)))])
    script.run()
    owners, installers, grids, shared = (
        gather(twin, actor).hours for actor in (owner.actor, installer.actor, grid.actor, None)
    )
    assert np.nanmean(owners.consumption) == pytest.approx(1)
    assert installers.consumption is grids.consumption is shared.consumption is None
    assert np.nansum(grids.production) == pytest.approx(np.nansum(owners.production), rel=1e-3)
    assert not np.allclose(grids.production, owners.production, equal_nan=True)
    assert Quantity.TEMP_AIR in owners.weather


def test_costs_are_what_the_owner_paid(system, owner, installer, grid):
    System.objects.update(investment=90_000)
    system.refresh_from_db()
    for included in (False, True):
        prices = {"labour_cost": Decimal(700), "labour_price": Decimal(1200), "included": included}
        work_orders.create(actor=installer.actor, system=system, title="Service", **prices)
    WorkOrder.objects.update(status="done", closed_at=timezone.now())
    for party in (owner, installer):
        assert [(one.kind, one.amount) for one in gather(system, party.actor).costs] == [("service", 1200)]
    grids = gather(system, grid.actor)
    assert (grids.costs, grids.investment, gather(system, owner.actor).investment) == ((), None, 90_000)


def test_an_inverter_enters_the_records_late_and_dies_only_of_old_age(system, owner):
    System.objects.update(
        commissioned=system.today() - timedelta(3653), created_at=timezone.now() - timedelta(days=731)
    )
    system.refresh_from_db()
    fault = faults.report(actor=owner.actor, system=system, symptom="no_production", inverter=system.inverters.get())
    (life,) = gather(system, owner.actor).fleet_inverters
    assert (round(life.entered, 1), round(life.age, 1), life.failed) == (8, 10, False)
    faults.update(actor=owner.actor, fault=fault, failure_kind="inverter_end_of_life")
    assert gather(system, owner.actor).inverters[0].failed


def test_trouble_has_its_share_of_the_output_and_the_next_other_visit(twin, installer):  # noqa: F811
    report = {"actor": installer.actor, "system": twin}
    fault = faults.report(**report, symptom="no_production", inverter=twin.inverters.get(name="inv2"))
    work_orders.create(**report, title="Repair", fault=fault, date=twin.today() + timedelta(2))
    work_orders.create(**report, title="Service", date=twin.today() + timedelta(40))
    trouble = with_trouble(gather(twin, None), fault).trouble
    assert (trouble.kind, trouble.lost_share, trouble.next_visit) == ("outage", 0.5, twin.today() + timedelta(40))


def test_weeks_of_snow_do_not_hide_what_a_fault_loses(system):
    times = HourlyIndex.covering(1_760_000_000, 1_760_000_000 + 90 * 86400, system.timezone)
    due = np.ones((times.days, 24))
    snow = due * (np.arange(times.days) >= 50)[:, None]
    losses = {"snow": snow, "string_fault": (due - snow) / 2}
    hours = Hours(times=times, production=due - sum(losses.values()), expected=due, losses=losses)
    finding = Finding.objects.create(
        system=system, kind="string_fault", start=times.hour_start(0), summary={}, advice={}
    )
    assert with_trouble(replace(gather(system, None), hours=hours), finding).trouble.lost_share == 0.5
