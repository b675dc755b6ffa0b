"""Whether washing the modules pays, and when a fan wears out."""

from pvops.sdk import CostModel, FailureModel, hookimpl
from pvops_tutorial import fan, washing


@hookimpl
def pvops_cost_models() -> list[CostModel]:
    return [washing.MODEL]


@hookimpl
def pvops_failure_models() -> list[FailureModel]:
    return [fan.MODEL]
