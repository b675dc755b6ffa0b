"""Trouble with the data, not the plant: gaps, silence, stuck values, spikes, wrong clocks and failing sensors."""

from pvops.sdk import Detector, FindingKind, Stage, hookimpl
from pvops_data_quality import flags, gaps
from pvops_data_quality.kinds import KINDS

AFTER_OUTAGES = Stage.OUTAGE + 5  # a dead inverter often falls silent, and that is one finding, not two


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return KINDS


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [
        Detector("data_quality", flags.detect, Stage.DATA, screen=flags.detect),
        Detector("data_gap", gaps.detect, AFTER_OUTAGES, screen=gaps.detect),
    ]
