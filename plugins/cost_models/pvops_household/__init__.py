"""Whether a rooftop system pays for a household, month by month (Nybø 2022)."""

from pvops.sdk import CostModel, Text, hookimpl
from pvops_household.filling import fill
from pvops_household.inputs import Inputs
from pvops_household.report import run


@hookimpl
def pvops_cost_models() -> list[CostModel]:
    return [
        CostModel(
            name="household-cash-flow",
            title=Text("Does it pay?"),
            question=Text("Does a rooftop system pay for a household?"),
            parameters=Inputs,
            run=run,
            example={"support_on_export": True},
            fill=fill,
            source="Nybø 2022",
        )
    ]
