"""What someone measured on the roof."""

from dataclasses import dataclass
from datetime import datetime
from typing import TypeAlias

from pvops.solar.series import Floats

PATTERNS = ("cell", "substring", "module", "junction_box")


@dataclass(frozen=True, kw_only=True)
class ThermalAnomaly:
    """One warm place, as measured. Rules give it a class later, so that they can be changed."""

    time: datetime | None
    component: str | None
    module: str  # serial or position
    pattern: str  # one of PATTERNS
    delta_t_k: float  # above the same place on healthy modules
    poa_global: float | None = None  # W/m²
    wind_speed: float | None = None  # m/s
    pixel: tuple[int, int] | None = None  # column and row, if it was found in an image rather than by a person
    glare: bool = False  # it has the shape of the sun's reflection
    removed: datetime | None = None  # when the module was taken down, which ends its finding


@dataclass(frozen=True, kw_only=True, eq=False)
class IVCurve:
    """The points of one sweep, in any order."""

    time: datetime | None
    component: str | None
    voltage_v: Floats
    current_a: Floats
    module: str = ""  # empty for a whole string
    poa_global: float | None = None
    removed: datetime | None = None


Inspection: TypeAlias = ThermalAnomaly | IVCurve
