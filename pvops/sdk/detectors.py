"""How a detector is declared."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING

from pvops.sdk.findings import Finding

if TYPE_CHECKING:
    from pvops.sdk.system_data import SystemData


class Stage(IntEnum):
    """Detectors run from the most specific cause to the least, and each sees what earlier ones explained."""

    DATA = 10  # readings that cannot be trusted
    SURROUNDINGS = 20  # grid and weather
    OUTAGE = 30  # standstills. Up to here, the hours of a finding's loss are explained, and no later one gets them
    PARTS = 40  # strings and modules
    OUTPUT = 50  # losses that no cause has been found for
    TREND = 60  # change over years


@dataclass(frozen=True)
class Detector:
    """What `pvops_detectors` returns."""

    name: str  # unique within its plugin
    run: Callable[["SystemData"], Iterable[Finding]]  # called once for each analysis of a system
    stage: int = Stage.OUTPUT  # lower ones run first
    seconds: float = 60  # the longest that it may take for one system
    without_readings: bool = False  # also run as soon as an inspection is stored, with no subsystems, sun or weather
    # Given only the latest six weeks, it returns what `run` might report. Unless that is what `run` last reported, the
    # whole history is analysed. Without a screen, that is done for every new day.
    screen: Callable[["SystemData"], Iterable[Finding]] | None = None
