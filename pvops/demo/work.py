"""Warranties, work orders and inspections. The real readings judge the repair, and the real detector the heat."""

from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction

from pvops.assets import services as assets
from pvops.assets.models import Array, Equipment, Module, System, Warranty
from pvops.assets.services.warranties import add_warranty
from pvops.demo.context import Demo
from pvops.jobs.services.queueing import run_waiting
from pvops.maintenance.models import Fault, Inspection
from pvops.maintenance.services import faults, inspections, work_orders, work_parts

YEAR = timedelta(days=365.25)
WITH_WARRANTIES = 30
MAKER = "The inverter's maker"


def load(demo: Demo) -> None:
    served = list(
        System.objects.with_costs_for(demo.installer.actor).filter(simulated=True).order_by("pk")[:WITH_WARRANTIES]
    )
    if served and not Warranty.objects.filter(system__simulated=True).exists():
        with transaction.atomic():
            for system in served:
                _warranties(demo, system, ending=system == served[0])
            for fault in Fault.objects.filter(system__in=served).select_related("system"):
                (_repair if fault.resolved_at else _plan)(demo, fault)
            _inspect(demo, served[min(1, len(served) - 1)])
    run_waiting()


def _warranties(demo: Demo, system: System, ending: bool) -> None:
    first, actor = demo.plan.first_day, demo.installer.actor
    for inverter in system.inverters.filter(removed=None):
        ends = demo.plan.today + timedelta(60) if ending else first + 10 * YEAR
        add_warranty(
            actor=actor, system=system, covers="inverter", inverter=inverter, provider=MAKER, starts=first, ends=ends
        )
    for battery in Equipment.objects.filter(system=system, kind=Equipment.Kind.BATTERY):
        period: dict[str, Any] = {"starts": first, "ends": first + 10 * YEAR}
        add_warranty(
            actor=actor, system=system, covers="battery", battery=battery, provider="The battery's maker", **period
        )
    modules: dict[str, Any] = {
        "actor": actor,
        "system": system,
        "covers": "modules",
        "provider": "The modules' maker",
        "starts": first,
    }
    add_warranty(**modules, ends=first + 12 * YEAR)
    if system.findings.filter(kind="degradation").exists() or ending:
        add_warranty(**modules, ends=first + 25 * YEAR, kind="performance", loss_pct_per_year=0.55)


def _plan(demo: Demo, fault: Fault) -> None:
    if not fault.acknowledged_at:
        return  # Left for a visitor to take up.
    work_orders.create(
        actor=demo.installer.actor,
        system=fault.system,
        fault=fault,
        title="Find the cause and repair it",
        assignee=demo.installer.user,
        date=demo.plan.today + timedelta(2 + fault.pk % 5),
        checklist=["Isolate the DC side", "Replace what has failed", "Measure the insulation", "Start it and watch"],
    )


def _repair(demo: Demo, fault: Fault) -> None:
    """The outage that is over: the inverter was replaced under warranty."""
    actor, done = demo.installer.actor, fault.resolved_at
    if done is None or fault.inverter is None:
        return
    faults.update(actor=actor, fault=fault, failure_kind=Fault.FailureKind.INVERTER_END_OF_LIFE)
    order = work_orders.create(
        actor=actor,
        system=fault.system,
        fault=fault,
        title="Replace the inverter",
        assignee=demo.installer.user,
        under_warranty=True,
        checklist=[{"text": text, "done": True} for text in ("Isolate the DC side", "Swap it", "Set the grid code")],
    )
    assets.update_part(actor=actor, part=fault.inverter, serial="SIM-104417")
    day = done.astimezone(fault.system.zone).date()
    work_parts.replace(actor=actor, order=order, part=fault.inverter, on=day, serial="SIM-230958")
    protector = {"name": "Surge protector", "unit_cost": Decimal(380), "unit_price": Decimal(600)}
    work_parts.add_part(actor=actor, order=order, **protector)
    figures: dict[str, Any] = {"hours": Decimal(2), "labour_cost": Decimal(1100), "labour_price": Decimal(1800)}
    report = "A surge had destroyed the protector and the inverter's main board."
    work_orders.close(actor=actor, order=order, at=done, report=report, **figures)


def _inspect(demo: Demo, system: System) -> None:
    """On the system whose readings hint at a lost substring."""
    actor, array = demo.installer.actor, Array.objects.filter(inverter__system=system).earliest("pk")
    for number in (1, 2, 3):
        serial = f"SIM-M{number:04}"
        assets.add_part(actor=actor, part_type=Module, array=array, position=f"A{number}", serial=serial)
    at = datetime.combine(max(demo.plan.bright_day, demo.plan.first_day), time(12), system.zone)
    visit: dict[str, Any] = {"actor": actor, "system": system, "at": at}
    heat = inspections.create(**visit, kind=Inspection.Kind.THERMOGRAPHY, poa_global=820, wind_speed=2)
    for label, pattern, kelvin in (("A1", "cell", 1.5), ("A2", "substring", 5.5), ("A3", "cell", 0.8)):
        inspections.add_result(actor=actor, inspection=heat, label=label, pattern=pattern, delta_t_k=kelvin)
    test = inspections.create(**visit, kind=Inspection.Kind.INSULATION)
    inspections.add_result(actor=actor, inspection=test, component=array.name, insulation_mohm=180, test_voltage_v=1000)
