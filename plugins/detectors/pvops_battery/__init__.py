"""Finds a battery that has stopped cycling."""

from pvops.sdk import Detector, FindingKind, Stage, hookimpl
from pvops_battery.detector import detect
from pvops_battery.kinds import KINDS


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return KINDS


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [Detector("battery", detect, Stage.PARTS, screen=detect)]
