"""Heating the hot-water tank with surplus sun and in cheap hours (Huuki et al.)."""

from pvops.sdk import CostModel, Text, hookimpl
from pvops_hot_water.inputs import EXAMPLE, Inputs, fill
from pvops_hot_water.report import run


@hookimpl
def pvops_cost_models() -> list[CostModel]:
    return [
        CostModel(
            name="hot-water",
            title=Text("Hot water from the sun"),
            question=Text("What is saved by heating water when sun and prices favour it, rather than at night?"),
            parameters=Inputs,
            run=run,
            example=EXAMPLE,
            fill=fill,
            source="Huuki et al.",
            seconds=60,
        )
    ]
