"""Finds snow on the modules, from measured loss together with snowfall, cold or the season."""

from pvops.sdk import Detector, FindingKind, Stage, hookimpl
from pvops_snow.detector import detect
from pvops_snow.kinds import KINDS

AFTER_GRID_VOLTAGE = Stage.SURROUNDINGS + 5


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return KINDS


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [Detector("snow", detect, AFTER_GRID_VOLTAGE, screen=detect)]
