"""The size and orientation of system with the lowest yearly cost for a building (Anfeltmo 2024)."""

from pvops.sdk import CostModel, Text, hookimpl
from pvops_sizing.inputs import Inputs
from pvops_sizing.report import run
from pvops_sizing.roof import fill


@hookimpl
def pvops_cost_models() -> list[CostModel]:
    return [
        CostModel(
            name="system-sizing",
            title=Text("Best size and direction"),
            question=Text("Which size and direction cost least for this building, and would more modules pay?"),
            parameters=Inputs,
            run=run,
            example={"floor_area_m2": 150, "lifetime_years": 12, "least_cost_per_kwp": 0},
            fill=fill,
            source="Anfeltmo 2024",
            seconds=60,
        )
    ]
