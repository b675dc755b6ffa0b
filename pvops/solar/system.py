"""What is installed where, and when it was. Angles follow pvlib: azimuth is 0 at north and 90 at east."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

GAMMA_PDC = -0.0037  # change in power per kelvin; typical of crystalline silicon


class Mounting(StrEnum):
    """How freely air reaches the modules' backs, which sets their temperature."""

    ROOF = "roof"
    FLAT_ROOF = "flat_roof"
    INTEGRATED = "integrated"
    FACADE = "facade"
    GROUND = "ground"


@dataclass(frozen=True, kw_only=True)
class Array:
    """Modules that face one way. Size and angles that are None are inferred from the readings."""

    name: str
    kwp: float | None = None
    tilt: float | None = None
    azimuth: float | None = None
    modules_per_string: int | None = None
    inputs: tuple[str, ...] = ()
    gamma_pdc: float = GAMMA_PDC  # change in power per kelvin
    installed: date | None = None  # None: as long as its inverter
    removed: date | None = None  # the first day without it


@dataclass(frozen=True, kw_only=True)
class Inverter:
    name: str
    arrays: tuple[Array, ...]
    ac_kw: float | None = None
    efficiency: float = 0.96
    installed: date | None = None  # None: from the start
    removed: date | None = None  # the first day without it


@dataclass(frozen=True, kw_only=True)
class Battery:
    name: str = ""  # tells several apart
    make: str = ""
    model: str = ""
    serial: str = ""
    capacity_kwh: float | None = None  # usable
    power_kw: float | None = None  # the most that it takes or gives
    installed: date | None = None  # None: from the start
    removed: date | None = None  # the first day without it


@dataclass(frozen=True, kw_only=True)
class System:
    """A system through its whole life.

    A replaced inverter stands twice under one name, with periods that do not overlap, so that its readings stay
    one series. The same goes for a replaced array.
    """

    name: str
    latitude: float
    longitude: float
    timezone: str
    inverters: tuple[Inverter, ...]
    commissioned: date | None = None
    mounting: Mounting = Mounting.ROOF
    horizon: tuple[float, ...] = ()  # elevations in degrees at even steps clockwise from north
    export_limit_kw: float | None = None
    warranted_loss_pct_per_year: float | None = None
    batteries: tuple[Battery, ...] = ()

    @property
    def inverter_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(inverter.name for inverter in self.inverters))
