"""For business owners: the return to ask of a project, and whether the project gives it."""

from pvops.sdk import CostModel, hookimpl
from pvops_investment import cost_of_capital, project_dcf


@hookimpl
def pvops_cost_models() -> list[CostModel]:
    return [project_dcf.MODEL, cost_of_capital.MODEL]
