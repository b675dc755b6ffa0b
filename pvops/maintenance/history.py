"""What a system's history shows of faults, work and inspections, and to whom."""

from typing import Any

from django.db.models import Max, Q

from pvops.assets.history import Reader, confidential, ids, of_system, track
from pvops.assets.models import Role, System
from pvops.maintenance.models import Fault, Inspection, InspectionResult, Label, UsedPart, WorkOrder


def _paid_by_earlier_owner(reader: Reader, model: Any, *, at: str, amount: str, by: str) -> Q:
    """The records whose history would show an owner what an earlier one paid."""
    if Role.OWNER not in reader.roles:
        return Q()
    # From the history, since the system may have been deleted.
    handed_over = System.history.filter(id=reader.system_id).aggregate(at=Max("handed_over_at"))["at"]
    if handed_over is None:
        return Q()
    earlier = Q(**{f"{at}__lt": handed_over, f"{amount}__isnull": False})
    return Q(id__in=ids(model, of_system(reader), earlier, ~Q(**{f"{by}__in": reader.actor.organisation_ids})))


def _fault_rows(reader: Reader) -> Q:
    earlier = _paid_by_earlier_owner(reader, Fault, at="reported_at", amount="repair_cost", by="repair_cost_by_id")
    return of_system(reader) & ~earlier


def _work_rows(reader: Reader) -> Q | None:
    earlier = _paid_by_earlier_owner(reader, WorkOrder, at="closed_at", amount="price", by="organisation_id")
    return of_system(reader) & ~earlier if reader.sees_costs else None


def _fault_fields(reader: Reader, row: Any) -> list[str]:
    for_all = ["symptom", "priority", "component", "failure_kind", "status", "outcome", "started_at", "resolved_at"]
    # An earlier repair cost may be another installer's.
    for_owner = ["repair_cost"] if Role.OWNER in reader.roles else []
    return [*for_all, "description", "downtime", "lost_kwh", *for_owner] if reader.sees_costs else for_all


def _hidden_money(reader: Reader, organisation_id: int) -> set[str]:
    """Own costs stay with whoever does the work, and a price is between them and the owner."""
    if organisation_id in reader.actor.organisation_ids:
        return set()
    costs = {"labour_cost", "unit_cost"}
    return costs if Role.OWNER in reader.roles else costs | {"labour_price", "unit_price"}


def _work_fields(reader: Reader, row: Any) -> list[str]:
    hidden = _hidden_money(reader, row.organisation_id) | {"checklist"}
    return [name for name in ("status", *WorkOrder.DETAILS) if name not in hidden]


def _part_fields(reader: Reader, row: Any) -> list[str]:
    work = getattr(row, "work_order", None)
    hidden = _hidden_money(reader, work.organisation_id if work else 0)
    return [name for name in ("quantity", "unit_cost", "unit_price") if name not in hidden]


track(Fault, rows=_fault_rows, fields=_fault_fields, name=lambda row: f"#{row.id}")
track(WorkOrder, rows=_work_rows, fields=_work_fields, name=lambda row: f"#{row.id}")
track(
    UsedPart,
    rows=lambda reader: Q(work_order_id__in=ids(WorkOrder, rows)) if (rows := _work_rows(reader)) else None,
    fields=_part_fields,
    name=lambda row: row.name,
)
track(Inspection, rows=confidential, fields=lambda reader, row: Inspection.DETAILS)
track(
    InspectionResult,
    rows=lambda reader: Q(inspection_id__in=ids(Inspection, of_system(reader))) if reader.sees_costs else None,
    fields=lambda reader, row: [*InspectionResult.COMMON, "pattern", "delta_t_k", "inactive_pct", "insulation_mohm"],
)
track(Label, rows=confidential, fields=lambda reader, row: ["revoked_at"], name=lambda row: row.component)
