"""Whether washing the modules pays, when a fan wears out, and which inverters start late."""

from pvops.sdk import CostModel, Detector, FailureModel, FindingKind, hookimpl
from pvops_tutorial import fan, mornings, washing


@hookimpl
def pvops_cost_models() -> list[CostModel]:
    return [washing.MODEL]


@hookimpl
def pvops_failure_models() -> list[FailureModel]:
    return [fan.MODEL]


@hookimpl
def pvops_detectors() -> list[Detector]:
    return [mornings.DETECTOR]


@hookimpl
def pvops_finding_kinds() -> list[FindingKind]:
    return [mornings.KIND]
