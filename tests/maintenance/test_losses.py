"""Real readings through the real detectors, against the simulation's own twin without the outage."""

from datetime import UTC, date, datetime
from decimal import Decimal

import numpy as np
import pytest

from pvops import simulation as sim
from pvops.maintenance.services import faults, losses
from pvops.monitoring.services.analyses import analyse_now
from pvops.readings.services import store
from pvops.tariffs.models import Tariff
from pvops.tariffs.services import editing as tariffs
from tests.monitoring.fixtures import add_system

PLANT = sim.Plant(system=sim.roof(inverters=2), seed=1)
OUTAGE = sim.Outage(start=date(2025, 6, 10), end=date(2025, 6, 20), component="inv2")


def test_losses_follow_the_readings_and_the_tariff(owner, run_jobs):
    system, who = add_system(owner), {"actor": owner.actor}
    start, end = datetime(2025, 6, 9, 22, tzinfo=UTC), datetime(2025, 6, 19, 22, tzinfo=UTC)
    seen = faults.report(**who, system=system, symptom="no_production", component="inv2", at=start)
    faults.resolve(**who, fault=seen, at=end)
    faults.reopen(**who, fault=seen)
    assert (seen.lost_kwh, seen.downtime, seen.lost_value) == (None, None, None)

    broken, healthy = (sim.simulate(PLANT, date(2025, 4, 1), 90, events) for events in ([OUTAGE], []))
    truth = sum(
        np.nansum(a.values) - np.nansum(b.values) for a, b in zip(healthy.readings, broken.readings, strict=True)
    )
    store.write(system, [*broken.readings, *broken.sensor])
    analyse_now()
    run_jobs()
    tariffs.save(**who, tariff=Tariff(system=system, valid_from=date(2025, 1, 1), price=Decimal(2)))

    def assert_carries_the_loss(fault):
        run_jobs()
        fault.refresh_from_db()
        assert fault.lost_kwh == pytest.approx(truth, rel=0.1)
        assert float(fault.lost_value) == pytest.approx(2 * fault.lost_kwh, abs=0.01)
        assert 10 * 12 <= fault.downtime.total_seconds() / 3600 <= 10 * 19
        assert sum(one.lost_kwh or 0 for one in system.faults.all()) == pytest.approx(truth, rel=0.1)

    assert_carries_the_loss(seen)
    whole = faults.report(**who, system=system, symptom="low_production", at=start)
    again = faults.report(**who, system=system, symptom="no_production", component="inv2", at=start)
    assert_carries_the_loss(seen)
    assert (again.lost_kwh, again.downtime) == (0, seen.downtime)
    assert [losses.counted_on(fault) for fault in (seen, again, whole)] == [[], [seen], [seen]]
    assert "not again here" in owner.client.get(again.get_absolute_url()).text

    faults.update(**who, fault=seen, lost_kwh=50)
    assert (seen.lost_kwh, seen.lost_value) == (50, 100)
    run_jobs()
    again.refresh_from_db()
    assert again.lost_kwh == pytest.approx(truth - 50, rel=0.1)
    assert faults.update(**who, fault=seen, lost_kwh=None).lost_kwh == pytest.approx(truth, rel=0.1)
    assert faults.resolve(**who, fault=seen, outcome="duplicate").lost_kwh is None
    assert_carries_the_loss(again)
    assert_carries_the_loss(faults.from_finding(**who, finding=system.findings.get(kind="outage")))
