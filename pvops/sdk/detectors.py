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

    DATA = 10
    SURROUNDINGS = 20  # grid and weather
    OUTAGE = 30
    PARTS = 40
    OUTPUT = 50
    TREND = 60


@dataclass(frozen=True)
class Detector:
    name: str
    run: Callable[["SystemData"], Iterable[Finding]]
    stage: int = Stage.OUTPUT
    seconds: float = 60  # the longest that it may take for one system
