"""Which warranties cover a fault. It goes by dates, equipment and failure kind; the terms have the last word."""

from dataclasses import dataclass

from pvops.assets.models import Warranty
from pvops.maintenance.domain.catalogue import FailureKind, Group
from pvops.maintenance.models import Fault

NOT_A_DEFECT = (FailureKind.MODULE_SOILING, FailureKind.MODULE_DEGRADATION)
GROUPS: dict[str, set[Group]] = {
    Warranty.Covers.SYSTEM: set(Group) - {Group.GRID},
    Warranty.Covers.INVERTER: {Group.INVERTER},
    Warranty.Covers.MODULES: {Group.MODULE},
    Warranty.Covers.BATTERY: {Group.BATTERY},
}


@dataclass(frozen=True)
class Cover:
    warranty: Warranty
    certain: bool  # False while the fault does not say what failed, or where


def covering(fault: Fault) -> list[Cover]:
    """The certain ones first."""
    covers = []
    for warranty in fault.system.warranties.select_related("inverter", "array__inverter", "battery"):
        answers = (_in_time(warranty, fault), _of_kind(warranty, fault), _in_place(warranty, fault))
        if False not in answers:
            covers.append(Cover(warranty, certain=None not in answers))
    return sorted(covers, key=lambda cover: not cover.certain)


def _in_time(warranty: Warranty, fault: Fault) -> bool:
    # Ageing has no day on which it began.
    when = fault.reported_at if warranty.kind == Warranty.Kind.PERFORMANCE else fault.started_at
    return warranty.runs_on(when.astimezone(fault.system.zone).date())


def _of_kind(warranty: Warranty, fault: Fault) -> bool | None:
    if warranty.kind == Warranty.Kind.PERFORMANCE:
        return fault.failure_kind == FailureKind.MODULE_DEGRADATION
    if not fault.failure_kind:
        return None
    kind = FailureKind(fault.failure_kind)
    if kind == FailureKind.INVERTER_OPTIMISER and warranty.inverter:
        return None  # Some makers count it with the inverter.
    return kind not in NOT_A_DEFECT and kind.group in GROUPS[warranty.covers]


def _in_place(warranty: Warranty, fault: Fault) -> bool | None:
    if warranty.battery:
        if fault.battery_id:
            return fault.battery_id == warranty.battery_id
        return False if fault.inverter_id or fault.module_id else None
    if fault.battery_id and not fault.inverter_id and warranty.covers != Warranty.Covers.SYSTEM:
        return False
    if warranty.inverter:
        if fault.inverter_id:
            return fault.inverter_id == warranty.inverter_id
        return None if fault.system.inverters.exclude(name=warranty.inverter.name).exists() else True
    if array := warranty.array:
        if fault.module:
            return fault.module.array_id == array.pk
        if fault.inverter and fault.inverter.name != array.inverter.name:
            return False
        others = type(array).objects.current().filter(inverter__system=fault.system).exclude(pk=array.pk)
        return None if (others.filter(inverter=array.inverter) if fault.inverter else others).exists() else True
    return True
