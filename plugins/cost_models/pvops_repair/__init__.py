"""Judges whether a finding or fault is worth a visit, and by when."""

from pvops.sdk import CostModel, Text, hookimpl
from pvops_repair.answer import run
from pvops_repair.inputs import EXAMPLE, Inputs, fill


@hookimpl
def pvops_cost_models() -> list[CostModel]:
    return [
        CostModel(
            name="repair-or-wait",
            title=Text("Repair or wait"),
            question=Text("Is this worth a visit now, or can it wait?"),
            parameters=Inputs,
            run=run,
            example=EXAMPLE,
            fill=fill,
            judges_trouble=True,
        )
    ]
