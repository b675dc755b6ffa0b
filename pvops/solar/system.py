"""What is installed where, and when it was. Angles follow pvlib: azimuth is 0 at north and 90 at east."""

from dataclasses import dataclass, replace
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


class Tracking(StrEnum):
    """Whether modules turn after the sun."""

    FIXED = "fixed"
    ONE_AXIS = "one_axis"
    BACKTRACKING = "backtracking"  # one axis, and turns back under a low sun so that no row shades the next


@dataclass(frozen=True, kw_only=True)
class Array:
    """Modules that face one way, or turn together. Size and angles that are None are inferred from the readings.

    A tracker's angles are those of its axis, which is level and runs north to south unless they are given.
    """

    name: str
    kwp: float | None = None
    tilt: float | None = None
    azimuth: float | None = None
    modules_per_string: int | None = None
    inputs: tuple[str, ...] = ()
    gamma_pdc: float = GAMMA_PDC  # change in power per kelvin
    installed: date | None = None  # None: as long as its inverter
    removed: date | None = None  # the first day without it
    bifaciality: float = 0.0  # the back's efficiency over the front's; `kwp` and the angles are the front's
    tracking: Tracking = Tracking.FIXED
    max_rotation: float = 60.0  # degrees that a tracker turns to each side
    ground_coverage: float = 0.3  # a row's width over the distance between rows, for trackers and bifacial modules

    @property
    def is_plain(self) -> bool:
        """It is fixed, and has one face."""
        return self.tracking is Tracking.FIXED and not self.bifaciality

    @property
    def geometry(self) -> "Array":
        """All that settles how much light it gets, and nothing else. Arrays that are lit alike have equal ones."""
        angles = Array(name="", tilt=self.tilt, azimuth=self.azimuth)
        rows = {name: getattr(self, name) for name in ("bifaciality", "tracking", "max_rotation", "ground_coverage")}
        return angles if self.is_plain else replace(angles, **rows)

    @property
    def steepest_tilt(self) -> float:
        """The most that its modules slope in a day."""
        return max(self.tilt or 0, 0 if self.tracking is Tracking.FIXED else self.max_rotation)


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
