"""Finds signs of hot spots: suspected from output, likely from voltage or an I-V curve, confirmed by thermography."""

from pvops.sdk import Detector, FindingKind, Stage, hookimpl
from pvops_hot_spot import iv_curve, output, thermography, voltage
from pvops_hot_spot.kinds import KINDS

# After string faults, and the best evidence first.
BY_INSPECTION, BY_VOLTAGE, BY_OUTPUT = Stage.PARTS + 1, Stage.PARTS + 2, Stage.PARTS + 4


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return KINDS


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [
        Detector("hot_spot_thermography", thermography.findings, BY_INSPECTION),
        Detector("hot_spot_iv_curve", iv_curve.findings, BY_INSPECTION),
        Detector("hot_spot_voltage", voltage.findings, BY_VOLTAGE),
        Detector("hot_spot_output", output.findings, BY_OUTPUT),
    ]
