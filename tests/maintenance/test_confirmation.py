"""Simulated readings and the real detectors judge each repair."""

from datetime import UTC, date, datetime, timedelta

import pytest

from pvops import simulation as sim
from pvops.assets import services as assets
from pvops.maintenance.services import faults, work_orders
from pvops.monitoring.services.analyses import analyse_now
from pvops.readings.services import store
from pvops.web.text import say

FIRST, BROKE, MENDED = date(2025, 4, 1), date(2025, 6, 1), date(2025, 6, 11)
CLOSED = datetime(2025, 6, 10, 18, tzinfo=UTC)


@pytest.fixture
def repair(owner, run_jobs):
    plant = sim.Plant(system=sim.roof(inverters=2), seed=1)
    system = assets.create_from_description(
        actor=owner.actor, organisation=owner.organisation, description=plant.system
    )

    def repair(symptom="no_production", closed=CLOSED):
        at = closed - timedelta(5)
        fault = faults.report(actor=owner.actor, system=system, symptom=symptom, component="inv2", at=at)
        order = work_orders.create(actor=owner.actor, system=system, fault=fault, title="Mend it")
        work_orders.close(actor=owner.actor, order=order, at=closed)

        def after(days, *events, first=FIRST):
            run = sim.simulate(plant, first, (closed.date() - first).days + 1 + days, events)
            store.write(system, [*run.readings, *run.sensor])
            analyse_now()
            run_jobs()
            order.refresh_from_db()
            return order.fix, order.fault.is_open, " ".join(say(entry.text) for entry in fault.timeline.all())

        return after

    return repair


def test_good_readings_confirm_the_fix_once_there_are_enough(repair):
    after, outage = repair(), sim.Outage(start=BROKE, end=MENDED, component="inv2")
    assert after(1, outage)[:2] == ("waiting", False)
    assert after(5, outage)[:2] == ("confirmed", False)
    assert after(8, outage)[2].count("The readings confirm the fix. On 5 bright days") == 1


@pytest.mark.parametrize("event", [sim.Outage, lambda **when: sim.StepLoss(share=0.4, **when)])
def test_a_loss_that_goes_on_reopens_the_fault(repair, event):
    fix, is_open, timeline = repair()(10, event(start=BROKE, component="inv2"))
    assert (fix, is_open) == ("doubted", True)
    assert "do not confirm the fix" in timeline


def test_trouble_on_another_inverter_does_not_count(repair):
    events = sim.Outage(start=BROKE, end=MENDED, component="inv2"), sim.Outage(start=MENDED, component="inv1")
    assert repair()(6, *events)[:2] == ("confirmed", False)


def test_a_dark_december_decides_nothing(repair):
    dark = repair(closed=datetime(2025, 12, 12, tzinfo=UTC))
    assert dark(7, sim.Outage(start=date(2025, 12, 1), component="inv2"), first=date(2025, 9, 1))[0] == "waiting"


def test_a_silent_inverter_is_not_taken_for_mended(repair):
    assert repair()(6, sim.Outage(start=BROKE, component="inv2", silent=True))[0] != "confirmed"


def test_readings_do_not_claim_to_confirm_a_mended_leak(repair):
    fix, is_open, timeline = repair("damage")(5)
    assert (fix, is_open) == ("unseen", False)
    assert "cannot confirm" in timeline
