"""Measures how fast output falls from year to year, and flags it when that is surely too fast."""

from pvops.sdk import Detector, FindingKind, Stage, hookimpl
from pvops_degradation.detector import detect
from pvops_degradation.kinds import KINDS


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return KINDS


@hookimpl
def pvops_detectors() -> list[Detector]:
    # No few weeks can move a rate over years, so it waits for the monthly refit.
    return [Detector("degradation", detect, Stage.TREND, screen=lambda data: ())]
