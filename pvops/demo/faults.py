"""Labels and faults: some accepted from the detectors' findings, some as owners would report them."""

from datetime import timedelta
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from pvops.assets.models import System
from pvops.demo.context import Demo, Party
from pvops.maintenance.models import Fault, Pause
from pvops.maintenance.services import faults, labels
from pvops.monitoring.models import Finding

HOUR = timedelta(hours=1)


@transaction.atomic
def load(demo: Demo) -> None:
    if Fault.objects.filter(system__simulated=True).exists():
        return
    _accept_findings(demo)
    if owned := list(_systems_of(demo.owner)[:2]):  # The owner's third is left sound.
        _report(demo, owned[-1])
    if shared := _systems_of(demo.cooperative).first():
        labels.report(
            label=labels.create(actor=demo.installer.actor, system=shared, component="inv1"),
            symptom=Fault.Symptom.EXPOSED_WIRE,
            description="A cable hangs loose by the ladder, and its sheath is worn through.",
            contact="The caretaker",
        )


def _accept_findings(demo: Demo) -> None:
    """Those of the cooperative, so that the owner's own are left for a visitor to decide on."""
    actor, now = demo.installer.actor, timezone.now()
    findings = Finding.objects.standing().filter(system__in=_systems_of(demo.cooperative))
    ended = findings.filter(kind="outage", end__lt=now - 24 * HOUR).order_by("-lost_kwh").first()
    if ended and ended.end:
        reported, fixed = ended.start + 8 * HOUR, max(ended.end - 9 * HOUR, ended.start + 9 * HOUR)
        fault = faults.from_finding(actor=actor, finding=ended, at=reported)
        faults.acknowledge(actor=actor, fault=fault, at=reported + HOUR)
        faults.arrive(actor=actor, fault=fault, at=fixed)
        kind = Fault.FailureKind.CABLING_PROTECTION
        faults.update(actor=actor, fault=fault, failure_kind=kind, repair_cost=Decimal(2400))
        faults.resolve(actor=actor, fault=fault, text="Replaced the surge protector.", at=fixed)
    if lasting := findings.open().filter(kind="string_fault").first():
        fault = faults.from_finding(actor=actor, finding=lasting, at=now - 50 * HOUR)
        faults.arrive(actor=actor, fault=fault, at=now - 26 * HOUR)
        faults.update(actor=actor, fault=fault, failure_kind=Fault.FailureKind.CABLING_CONNECTOR)
        faults.comment(actor=actor, fault=fault, text="A connector has melted. A new cable is on order.")
        faults.pause(actor=actor, fault=fault, reason=Pause.Reason.PARTS)


def _report(demo: Demo, system: System) -> None:
    labels.create(actor=demo.owner.actor, system=system, component="inv1")
    fault = faults.report(
        actor=demo.owner.actor,
        system=system,
        symptom=Fault.Symptom.NOISE,
        description="The inverter rattles when the sun is out.",
        component="inv1",
        at=timezone.now() - 20 * HOUR,
    )
    faults.acknowledge(actor=demo.installer.actor, fault=fault)
    faults.comment(actor=demo.installer.actor, fault=fault, text="It sounds like the fan. We will bring a new one.")


def _systems_of(party: Party) -> QuerySet[System]:
    return System.objects.with_costs_for(party.actor).filter(simulated=True).order_by("pk")
