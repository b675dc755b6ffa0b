"""Simulates a system's life over whichever failure models are installed."""

from pvops.sdk import CostModel, Text, hookimpl
from pvops_lifetime_cost.answer import run
from pvops_lifetime_cost.inputs import Inputs, fill


@hookimpl
def pvops_cost_models() -> list[CostModel]:
    return [
        CostModel(
            name="lifetime-cost",
            title=Text("Lifetime cost of failures"),
            question=Text("What will failures cost, what should be held in reserve, and what is a fair service fee?"),
            parameters=Inputs,
            run=run,
            example={"yield_kwh_per_kwp": 777, "electricity_price": 1},
            fill=fill,
            seconds=60,
        )
    ]
