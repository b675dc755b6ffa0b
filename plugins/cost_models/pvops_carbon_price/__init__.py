"""How the price of carbon changes a system's savings and return (Huuki et al.)."""

from pvops.sdk import CostModel, Text, hookimpl, measured
from pvops_carbon_price.inputs import EXAMPLE, Inputs
from pvops_carbon_price.report import run


@hookimpl
def pvops_cost_models() -> list[CostModel]:
    return [
        CostModel(
            name="carbon-price",
            title=Text("The price of carbon"),
            question=Text("How does the price of carbon change the savings and the return?"),
            parameters=Inputs,
            run=run,
            example=EXAMPLE,
            fill=lambda records: measured.known(investment=records.investment),
            source="Huuki et al.",
        )
    ]
