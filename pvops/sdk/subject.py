"""What a detector is given: one system's readings by the hour, beside what they should have been."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from pvops.sdk.findings import Degradation, Finding
from pvops.solar.comparison import Comparison
from pvops.solar.envelope import Envelope
from pvops.solar.grid import Grid
from pvops.solar.grid_meter import GridMeter
from pvops.solar.inspections import Inspection
from pvops.solar.levels import Days
from pvops.solar.series import Bools, Floats, Ints
from pvops.solar.stats import filled
from pvops.solar.sun import Sun
from pvops.solar.system import Array, Inverter, System
from pvops.solar.weather import Air, Basis
from pvops.text import Text

BASES = tuple(Basis)
DEAD = 0.002  # kWh per kWp in an hour: what an inverter's own meter may show while it gives nothing


@dataclass(frozen=True, kw_only=True, eq=False)
class Input:
    """An inverter's DC input. Arrays of days × 24, NaN where not known."""

    name: str  # INVERTER/INPUT
    voltage: Floats
    current: Floats
    array: Array | None  # where the records tell


@dataclass(frozen=True, kw_only=True)
class Flaw:
    """Readings that were set aside or repaired before anything was compared."""

    cause: str  # stuck, spike, clock, or sensor_ with one of those or off, step or drift
    component: str | None
    first: int  # hours into the grid
    last: int
    size: float = 0  # hours late, readings set aside, or per cent a year


@dataclass(kw_only=True, eq=False)
class Unit:
    """What one production meter covers: an inverter, or the whole system. Hourly arrays are days × 24, in kWh."""

    name: str | None
    inverters: tuple[Inverter, ...]  # with missing sizes and angles filled in
    kwp: float  # as the readings show it
    rated: bool  # its size is on record
    measured: Floats  # NaN where missing
    covered: Floats  # the share of each hour that has readings
    due: Bools  # the hours in which it was in service
    limited: Bools  # the hours in which clipping or an export limit held it back
    overdue: bool  # it has been silent for longer than its delivery interval
    days: Days
    clear_model: Floats  # by the records, under a clear sky
    envelope: Envelope
    inputs: tuple[Input, ...]
    ac_voltage: Floats | None  # the highest reading in each hour
    ac_voltage_low: Floats | None  # and the lowest
    claimed: Floats  # the loss that earlier findings account for
    explained: Bools  # the hours that earlier findings, or flaws, explain wholly
    # Calibration sets these, before any detector runs.
    nameplate: Floats = field(init=False)  # by the records and the best weather there is; NaN without weather
    comparisons: list[Comparison] = field(init=False)  # best basis first; last the clear sky, if it has had a clear day
    likely: Floats = field(init=False)  # the best guess at its output in good health
    expected: Floats = field(init=False)  # the same with no more than normal ageing; without weather, the envelope
    basis: Ints = field(init=False)  # each day's place in BASES

    def basis_of(self, days: slice) -> Basis:
        """The commonest basis in those days."""
        return BASES[int(np.bincount(self.basis[days], minlength=1).argmax())]

    @property
    def arrays(self) -> tuple[Array, ...]:
        return tuple(array for inverter in self.inverters for array in inverter.arrays)

    @property
    def label(self) -> Text:
        return Text("Inverter {name}", name=self.name) if self.name else Text("The system")

    @property
    def shortfall(self) -> Floats:
        """What is lacking in each hour and not yet accounted for. Zero where readings are missing."""
        return filled(self.likely * self.covered - self.measured - self.claimed).clip(min=0)


@dataclass(kw_only=True, eq=False)
class Subject:
    """A detector reads this, and changes it only through `note` and `degradation`."""

    system: System
    sun: Sun
    air: Air
    units: tuple[Unit, ...]
    grid_meter: GridMeter | None  # set when production is only estimated from it
    flaws: tuple[Flaw, ...]
    inspections: Sequence[Inspection]
    settings: Mapping[str, object]
    findings: list[Finding] = field(default_factory=list)  # those of earlier detectors
    notes: list[Text] = field(default_factory=list)
    degradation: Degradation | None = None

    @property
    def grid(self) -> Grid:
        return self.sun.grid

    @property
    def metered(self) -> tuple[Unit, ...]:
        """The units whose production is measured, not estimated."""
        return () if self.grid_meter else self.units

    def note(self, text: Text) -> None:
        """Tells the reader what was assumed, or what these readings cannot show."""
        if text not in self.notes:
            self.notes.append(text)

    def units_of(self, component: str | None) -> tuple[Unit, ...]:
        own = tuple(unit for unit in self.units if unit.name and f"{component}/".startswith(f"{unit.name}/"))
        return own if component and own else self.units

    def day_end(self, day: int) -> datetime | None:
        """The end of a finding that lasts until `day`: None if nothing later is known."""
        return self.grid.day_start(day) if day < self.grid.days else None

    def hour_end(self, hour: int) -> datetime | None:
        return self.grid.hour_start(hour) if hour < self.grid.days * 24 else None
