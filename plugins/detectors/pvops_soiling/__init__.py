"""Finds dirt on the modules: a slow decline that rain or washing restores."""

from pvops.sdk import Detector, FindingKind, Stage, hookimpl
from pvops_soiling.detector import detect
from pvops_soiling.kinds import KINDS

BEFORE_UNEXPLAINED_LOSSES = Stage.PARTS + 3


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return KINDS


@hookimpl
def pvops_detectors() -> list[Detector]:
    # Dirt lowers the level, and pvops itself watches that.
    return [Detector("soiling", detect, BEFORE_UNEXPLAINED_LOSSES, screen=lambda data: ())]
