"""Trouble with the data, not the plant: gaps, silence, stuck values, spikes, wrong clocks and failing sensors."""

from pvops.sdk import Detector, FindingKind, Stage, hookimpl
from pvops_data_quality.flaws import flaws
from pvops_data_quality.gaps import gaps
from pvops_data_quality.kinds import KINDS


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return KINDS


@hookimpl
def pvops_detectors() -> list[Detector]:
    # Gaps come after outages, because a dead inverter often falls silent and that is one finding, not two.
    return [Detector("data_quality", flaws, Stage.DATA), Detector("data_gap", gaps, Stage.OUTAGE + 5)]
