"""Finds output that stays below its healthy level, and an inverter that has lagged its twin from the first day."""

from pvops.sdk import Detector, FindingKind, Stage, hookimpl
from pvops_underperformance.detector import detect
from pvops_underperformance.kinds import KINDS
from pvops_underperformance.screen import screen


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return KINDS


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [Detector("underperformance", detect, Stage.OUTPUT, screen=screen)]
