"""Finds inverters that give nothing while there is light to give from."""

from pvops.sdk import Detector, FindingKind, Stage, hookimpl
from pvops_outage.detector import detect
from pvops_outage.kinds import KINDS


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return KINDS


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [Detector("outage", detect, Stage.OUTAGE, screen=detect)]
