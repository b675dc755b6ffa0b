"""Finds dead, weak and reversed strings, by comparing each DC input's current with the inverter's other inputs."""

from pvops.sdk import Detector, FindingKind, Stage, hookimpl
from pvops_string_fault.detector import detect
from pvops_string_fault.kinds import KINDS


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return KINDS


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [Detector("string_fault", detect, Stage.PARTS, screen=detect)]
