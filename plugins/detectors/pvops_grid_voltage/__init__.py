"""Finds grid voltage outside its limits, and the trips and derating that go with it."""

from pvops.sdk import Detector, FindingKind, Stage, hookimpl
from pvops_grid_voltage.detector import detect
from pvops_grid_voltage.kinds import KINDS


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return KINDS


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [Detector("grid_voltage", detect, Stage.SURROUNDINGS, screen=detect)]
