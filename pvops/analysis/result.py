"""What an analysis returns."""

from dataclasses import dataclass
from datetime import date, datetime

from pvops.analysis.calibration import Calibration, InferredArray
from pvops.sdk import Basis, Degradation, Finding
from pvops.solar.series import Bools, Floats, Series
from pvops.solar.thresholds.cleaning import CLEANING
from pvops.text import Text


def mostly_estimated(estimated_days: Bools) -> bool:
    """Whether so many days come from the grid meter that their total must be called an estimate."""
    return bool(estimated_days.sum() > CLEANING.meterings.mostly_estimated * len(estimated_days))


@dataclass(frozen=True, kw_only=True, eq=False)
class Output:
    """kWh in each hour, as arrays of days × 24. `measured` is NaN where readings are missing."""

    measured: Floats
    expected: Floats  # healthy output with no more than normal ageing, or without weather the envelope; never NaN


@dataclass(frozen=True, kw_only=True)
class PluginFailure:
    plugin: str
    message: str


@dataclass(frozen=True, kw_only=True)
class Sight:
    """How well the latest readings show the system. Each sentence says what is unknown, and what would help."""

    read_until: datetime | None = None  # the end of the readings; None if there are none
    current_until: datetime | None = None  # after this they are too old to speak for the present
    silence: Text | None = None  # what to say from then on
    blind: Text | None = None  # why they could not have shown trouble
    partial: Text | None = None  # why they could have shown only some


@dataclass(frozen=True, kw_only=True, eq=False)
class Analysis:
    """One system's analysis. Days run from midnight to midnight in local standard time, so each has 24 hours."""

    first_day: date
    first_hour: int  # the hourly index's `origin`: the start of the first day, in seconds since 1970
    resolution: int  # the usual length of a reading, in seconds; longer ones are spread over their hours
    kwp: float  # as recorded, or else as inferred
    estimated: bool  # production was estimated from the grid meter, on more than a few of the days
    estimated_days: Bools | None = None  # on which; None means all or none
    daylight: Bools  # days × 24
    output: Output  # the whole system; an inverter without readings adds to neither array while others have them
    inverters: dict[str, Output]  # those with a meter of their own
    reference_energy: Floats | None  # kWp × reference yield by the hour: the performance ratio's divisor
    bases: tuple[Basis, ...]  # what each day's expected output rests on
    measured_kwh: float
    expected_kwh: float  # over the hours that have readings
    # Days × 24 for each kind of finding and for curtailment, over the hours that have readings. No kWh stands under
    # two kinds, so expected less these, less an unexplained rest of either sign, is what was measured.
    losses: dict[str, Floats]
    degradation: Degradation | None
    findings: tuple[Finding, ...]
    inferred: tuple[InferredArray, ...]
    sky: Series | None  # the implied GHI: by the hour, as this system's healthy output shows it, for its neighbours
    notes: tuple[Text, ...]  # what was assumed, and what these readings cannot tell
    failures: tuple[PluginFailure, ...]
    sight: Sight = Sight()
    calibration: Calibration | None = None  # what the days were judged by
