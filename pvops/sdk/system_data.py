"""What a detector is given: one system's readings by the hour, beside what they should have been."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime

import numpy as np

from pvops.sdk.findings import Degradation, Finding
from pvops.solar.battery import BatteryReadings
from pvops.solar.best_hour import BestHours, best_hours
from pvops.solar.comparison import Comparison
from pvops.solar.conditions import DailyConditions
from pvops.solar.envelope import Envelope
from pvops.solar.geometry import stand_alike
from pvops.solar.grid_meter import GridMeter
from pvops.solar.hourly import HourlyIndex
from pvops.solar.inspections import Inspection
from pvops.solar.series import Bools, Floats, Ints
from pvops.solar.stats import filled
from pvops.solar.sun import Sun
from pvops.solar.system import Array, Inverter, System
from pvops.solar.thresholds.cleaning import CLEANING
from pvops.solar.weather import Basis, Weather
from pvops.text import Text

BASES = tuple(Basis)


@dataclass(frozen=True, kw_only=True, eq=False)
class DCInput:
    """An inverter's DC input. Arrays of days × 24, NaN where not known."""

    name: str  # INVERTER/INPUT
    voltage: Floats  # V, as the hour's mean
    current: Floats  # A, as the hour's mean
    array: Array | None  # the one that feeds it, where the records tell


@dataclass(frozen=True, kw_only=True)
class QualityFlag:
    """Readings that were set aside or repaired before anything was compared."""

    cause: str  # stuck, spike, clock, sensor_ with those or off, step or drift, before_installation, after_removal
    component: str | None  # None for the whole system
    first: int  # hours into the index
    last: int  # the hour after its last
    size: float = 0  # hours late, readings set aside, per cent a year, or kWh outside the recorded dates


@dataclass(kw_only=True, eq=False)
class Subsystem:
    """What one production meter covers: an inverter, or the whole system. Hourly arrays are days × 24, in kWh."""

    name: str | None  # the inverter's, or None for the whole system
    inverters: tuple[Inverter, ...]  # with missing sizes and angles filled in
    kwp: float  # as the readings show it
    rated: bool  # its size is on record
    measured: Floats  # NaN where missing
    data_coverage: Floats  # the share of each hour that has readings
    in_service: Bools  # the hours from when it was installed and first ran
    clipped: Bools  # the hours in which its AC rating, an export limit or a negative price held it back
    overdue: bool  # it has been silent for longer than its delivery interval
    conditions: DailyConditions  # each day's sun, cloud, snow and equipment
    modelled_clearsky: Floats  # by the records, under a clear sky
    modelled: Floats  # by the records and the best weather there is, before calibration; NaN without weather
    healthy: Floats  # calibrated: the best guess at its output in good health
    expected: Floats  # what pages show: the same with no more than normal ageing, and without weather the envelope
    envelope: Envelope  # what it gives on a cloudless day
    comparisons: list[Comparison]  # best basis first; last the clear sky, if it has had a clear day
    basis: Ints  # what each day's `healthy` rests on, as a place in BASES
    inputs: tuple[DCInput, ...]  # those that have readings
    ac_voltage_max: Floats | None  # V, the highest reading in each hour
    ac_voltage_min: Floats | None  # V, the lowest
    claimed: Floats  # the loss that earlier findings account for
    explained: Bools  # the hours that findings, quality flags or prices explain wholly, or that another series has
    borrowed: Bools | None = None  # the days read by another meter, which may differ by a few per cent

    def basis_of(self, days: slice) -> Basis:
        """The commonest basis in those days."""
        return BASES[int(np.bincount(self.basis[days], minlength=1).argmax())]

    def rests_on(self, basis: Basis) -> Bools:
        """The days that have this basis."""
        return self.basis == BASES.index(basis)

    def best_hours(self, kwh: Floats, hours: Bools) -> BestHours:
        """Each day's best of those `hours`, had it given `kwh`. A curtailed hour counts as a sunny one."""
        envelope, usable = self.envelope, hours & self.complete & self.in_service
        kwh = np.where(self.curtailed, envelope.kwh, kwh)
        return best_hours(kwh, envelope.kwh, usable, self.conditions, self.modelled_clearsky * envelope.scale)

    @property
    def first_day(self) -> int:
        """The first day on which it was in service."""
        return int(np.argmax(self.in_service.any(axis=1)))

    @property
    def arrays(self) -> tuple[Array, ...]:
        """Those of all its inverters."""
        return tuple(array for inverter in self.inverters for array in inverter.arrays)

    @property
    def label(self) -> Text:
        """Its name, to begin a sentence with."""
        return Text("Inverter {name}", name=self.name) if self.name else Text("The system")

    @property
    def complete(self) -> Bools:
        """The hours that have readings throughout."""
        return self.data_coverage > CLEANING.whole_hour

    @property
    def curtailed(self) -> Bools:
        """The hours at an export limit or a negative price. Unlike at the AC rating, more was expected of them."""
        return self.clipped & (self.expected != self.measured)

    @property
    def shortfall(self) -> Floats:
        """What is lacking in each hour and not yet accounted for. Zero where readings are missing."""
        return filled(self.healthy * self.data_coverage - self.measured - self.claimed).clip(min=0)


@dataclass(kw_only=True, eq=False)
class SystemData:
    """Each detector gets its own copy, whose arrays are read-only. Only `note` and `degradation` are passed on."""

    system: System  # as it is on record
    sun: Sun  # its position and the clear sky, by the hour
    weather: Weather  # temperature, wind and snow
    subsystems: tuple[Subsystem, ...]  # one for each production meter
    grid_meter: GridMeter | None  # set when production is only estimated from it
    quality_flags: tuple[QualityFlag, ...]  # what cleaning found
    inspections: Sequence[Inspection]  # thermography and I-V curves
    settings: Mapping[str, object]  # the operator's detectors.toml
    battery: BatteryReadings | None = None  # set when there are readings of one
    nearby_losses: Sequence[Sequence[date]] = ()  # for each nearby roof, the days when unexplained losses began
    findings: list[Finding] = field(default_factory=list)  # those of earlier detectors
    notes: list[Text] = field(default_factory=list)  # add to them with `note`
    degradation: Degradation | None = None  # the system's rate, once a detector has set it

    @property
    def times(self) -> HourlyIndex:
        """The days and hours of every array."""
        return self.sun.times

    @property
    def metered(self) -> tuple[Subsystem, ...]:
        """The subsystems whose production is measured, not estimated."""
        return () if self.grid_meter else self.subsystems

    @property
    def stand_alike(self) -> bool:
        """Whether the subsystems follow each other closely. Walls, fences and trackers do not follow a roof."""
        return stand_alike(one.inverters for one in self.subsystems)

    def note(self, text: Text) -> None:
        """Tells the reader what was assumed, or what these readings cannot show."""
        if text not in self.notes:
            self.notes.append(text)

    def subsystems_of(self, component: str | None) -> tuple[Subsystem, ...]:
        """The one that meters this inverter or input, or else all."""
        own = tuple(one for one in self.subsystems if one.name and f"{component}/".startswith(f"{one.name}/"))
        return own if component and own else self.subsystems

    def day_end(self, day: int) -> datetime | None:
        """The end of a finding that lasts until `day`: None if nothing later is known."""
        return self.times.day_start(day) if day < self.times.days else None

    def hour_end(self, hour: int) -> datetime | None:
        """The same for one that lasts until `hour`."""
        return self.times.hour_start(hour) if hour < self.times.days * 24 else None
