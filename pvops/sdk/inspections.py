"""What someone measured on the roof."""

from dataclasses import dataclass
from datetime import datetime
from typing import TypeAlias

from pvops.solar.series import Floats


@dataclass(frozen=True, kw_only=True)
class ThermalAnomaly:
    time: datetime | None
    component: str | None
    module: str  # serial or position
    pattern: str  # cell, substring, module or junction_box
    delta_t_k: float
    poa_global: float | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class IVCurve:
    time: datetime | None
    component: str | None
    voltage_v: Floats
    current_a: Floats


Inspection: TypeAlias = ThermalAnomaly | IVCurve
