"""Finds signs of hot spots: suspected from output, likely from voltage or an I-V curve, confirmed by thermography."""

from pvops.sdk import Detector, FindingKind, Stage, hookimpl
from pvops_hot_spot import together
from pvops_hot_spot.kinds import KINDS

AFTER_STRING_FAULTS = Stage.PARTS + 2


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return KINDS


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [
        Detector("hot_spot", together.findings, AFTER_STRING_FAULTS, without_readings=True, screen=together.findings)
    ]
