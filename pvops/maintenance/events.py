from dataclasses import dataclass

from pvops.jobs.events import Event


@dataclass(frozen=True)
class FaultChanged:
    fault_id: int
    # reported, acknowledged, arrived, paused, resumed, resolved, reopened, updated, raised (to Safety) or commented
    change: str
    user_id: int | None  # None for a report by label, and for what pvops does by itself


fault_changed = Event("maintenance.fault_changed", FaultChanged)


@dataclass(frozen=True)
class FaultsImported:
    system_ids: list[int]


faults_imported = Event("maintenance.faults_imported", FaultsImported)


@dataclass(frozen=True)
class WorkOrderChanged:
    work_order_id: int
    change: str  # assigned, closed (as done), cancelled or reopened
    user_id: int | None


work_order_changed = Event("maintenance.work_order_changed", WorkOrderChanged)
