"""What an analysis returns."""

from dataclasses import dataclass
from datetime import date

from pvops.sdk import Basis, Degradation, Finding
from pvops.solar.series import Floats
from pvops.text import Text


@dataclass(frozen=True, kw_only=True, eq=False)
class Output:
    """kWh in each hour, as arrays of days × 24. `measured` is NaN where readings are missing."""

    measured: Floats
    expected: Floats


@dataclass(frozen=True, kw_only=True)
class PluginFailure:
    plugin: str
    message: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Analysis:
    """One system's analysis. Days run from midnight to midnight in local standard time, so each has 24 hours."""

    first_day: date
    first_hour: int  # the start of the first day, in seconds since 1970
    resolution: int  # the usual length of a reading, in seconds; longer ones are spread over their hours
    output: Output  # the whole system
    inverters: dict[str, Output]  # those with a meter of their own
    bases: tuple[Basis, ...]  # for each day
    measured_kwh: float
    expected_kwh: float  # over the hours that have readings
    degradation: Degradation | None
    findings: tuple[Finding, ...]
    notes: tuple[Text, ...]  # what was assumed, and what these readings cannot tell
    failures: tuple[PluginFailure, ...]
