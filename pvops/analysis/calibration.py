"""What fitting returns: plain, immutable values that hold no readings, and can be stored and applied to other days."""

import json
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import cache
from typing import Self

from pydantic import TypeAdapter, ValidationError

from pvops.solar.comparison import ComparisonModel
from pvops.solar.envelope import EnvelopeModel
from pvops.solar.series import Quantity
from pvops.solar.system import Inverter, System
from pvops.text import InputError

FORMAT = 1  # raise it when a stored calibration would be applied differently


class MeteredAt(StrEnum):
    """Where production is read, the most specific first."""

    INVERTERS = "inverters"
    SYSTEM = "system"
    GRID = "grid"


@dataclass(frozen=True, kw_only=True)
class SensorDrift:
    """An irradiance sensor's steady change against the clear sky."""

    quantity: Quantity
    per_year: float  # log ratio
    since: date  # the day on which it is taken to have been right


@dataclass(frozen=True, kw_only=True)
class SensorStep:
    """Days in which output left the sensor, but kept to an independent basis: it was the sensor that changed."""

    first: date
    until: date | None  # exclusive; None while it lasts
    is_original: bool  # the record begins at this level, so it is the days after it that are flagged


@dataclass(frozen=True, kw_only=True)
class ExportLimit:
    """The most that the system may feed into the grid."""

    kw: float
    first: date | None = None  # None: from the start
    until: date | None = None  # exclusive; None while it lasts


@dataclass(frozen=True, kw_only=True)
class InferredArray:
    """What the readings say about an array. A value is None where the record needs no change."""

    inverter: str
    array: str
    kwp: float | None
    tilt: float | None
    azimuth: float | None
    bifaciality: float | None = None
    tracking: str | None = None  # a `Tracking`
    ground_coverage: float | None = None
    doubt: str | None = None  # why it should be checked before it is believed: a key of `doubts.DOUBTS`

    @property
    def values(self) -> dict[str, float | str]:
        """What it would change, by the names of an array's fields."""
        about = ("inverter", "array", "doubt")
        return {name: value for name, value in vars(self).items() if name not in about and value is not None}


@dataclass(frozen=True, kw_only=True)
class Nameplate:
    """The record of what one meter covers, completed from its readings."""

    inverters: tuple[Inverter, ...]  # every array has a size and both angles
    kwp: float
    inferred: tuple[InferredArray, ...]  # what the record lacks, or seems to have wrong


@dataclass(frozen=True, kw_only=True)
class Clipping:
    above_kw: float | None  # an hour with a higher mean was held back by the inverter; None if none ever is
    ceiling_kw: float | None  # the most that a clipped hour has given


@dataclass(frozen=True, kw_only=True)
class Equipment:
    """What one meter's readings tell about its equipment, before they are compared with any weather."""

    name: str | None  # the inverter's, or None for the whole system
    nameplate: Nameplate
    in_service_from: int  # seconds since 1970
    clipping: Clipping
    envelope: EnvelopeModel


@dataclass(frozen=True, kw_only=True)
class Health:
    """How one meter's output follows each basis in good health."""

    comparisons: tuple[ComparisonModel, ...]  # best basis first
    sibling_ratio: float  # its usual output over what the other inverters imply by nameplate
    use_envelope: bool  # clear days are compared with the envelope, and not with the clear-sky model
    sensor_steps: tuple[SensorStep, ...]


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """One system in good health. It holds until the system's record changes."""

    format: int = FORMAT
    system: System  # as it was on record
    first_day: date  # of the days that it was fitted on
    days: int
    normal_ageing: float  # a year
    sensor_drift: tuple[SensorDrift, ...]
    equipment: tuple[Equipment, ...]  # one for each meter
    health: tuple[Health, ...]  # likewise
    export_limits: tuple[ExportLimit, ...] = ()  # those that the readings show, where none is on record
    metered_at: MeteredAt = MeteredAt.INVERTERS
    others: tuple["Calibration", ...] = ()  # of the other ways in which it was metered

    def at(self, place: MeteredAt) -> "Calibration":
        """Raises InputError unless it was fitted on readings from there."""
        for one in (self, *self.others):
            if one.metered_at is place:
                return one
        raise InputError("The calibration was fitted for another system record or other meters.")

    def to_json(self) -> str:
        return _codec().dump_json(self).decode()

    @classmethod
    def from_json(cls, stored: str) -> Self:
        """Raises InputError unless `to_json` wrote it in this format. The caller then fits a new one."""
        try:
            if json.loads(stored)["format"] == FORMAT:
                return _codec().validate_json(stored)
        except (ValidationError, ValueError, TypeError, KeyError):
            pass
        raise InputError("The calibration is damaged, or was stored by another version of pvops.")


@cache
def _codec() -> TypeAdapter:
    return TypeAdapter(Calibration)
