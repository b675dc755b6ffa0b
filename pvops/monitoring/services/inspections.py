"""Measurements from the roof, which a later app hands over for the analysis."""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

import numpy as np

from pvops.assets.models import System
from pvops.monitoring.models import Inspected
from pvops.solar.inspections import Inspection, IVCurve, ThermalAnomaly

TIMES, ARRAYS = ("time", "removed"), ("voltage_v", "current_a")


def store_inspections(system: System, inspections: Iterable[Inspection]) -> bool:
    """Replaces all of the system's. Says whether anything changed, and so whether an analysis is due."""
    measurements = [_encode(one) for one in inspections]
    if measurements == _stored(system):
        return False
    Inspected.objects.update_or_create(system=system, defaults={"measurements": measurements})
    return True


def read_inspections(inspected: Inspected, system: System) -> list[Inspection]:
    return [_decode(dict(one), system) for one in inspected.measurements]


def _stored(system: System) -> list[dict[str, Any]]:
    return Inspected.objects.filter(system=system).values_list("measurements", flat=True).first() or []


def _encode(inspection: Inspection) -> dict[str, Any]:
    fields = dict(vars(inspection))
    fields |= {name: fields[name].astimezone(UTC).isoformat() for name in TIMES if fields[name]}
    return fields | {name: np.asarray(fields[name]).tolist() for name in (*ARRAYS, "pixel") if name in fields}


def _decode(fields: dict[str, Any], system: System) -> Inspection:
    fields |= {name: datetime.fromisoformat(fields[name]).astimezone(system.zone) for name in TIMES if fields[name]}
    if "pattern" in fields:
        fields["pixel"] = fields["pixel"] and tuple(fields["pixel"])
        return ThermalAnomaly(**fields)
    fields |= {name: np.array(fields[name], dtype=float) for name in ARRAYS}
    return IVCurve(**fields)
