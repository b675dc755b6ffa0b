"""Covering a building's needs with an air-source heat pump or a wood-chip heat and power unit (Anfeltmo 2024)."""

from pvops.sdk import CostModel, Text, hookimpl
from pvops_heating import chp, heat_pump


@hookimpl
def pvops_cost_models() -> list[CostModel]:
    return [
        CostModel(
            name="heat-pump",
            title=Text("Heat pump"),
            question=Text("What would an air-source heat pump save and emit?"),
            parameters=heat_pump.Inputs,
            run=heat_pump.run,
            fill=heat_pump.fill,
            source="Anfeltmo 2024",
        ),
        CostModel(
            name="chp",
            title=Text("Heat and power from wood chips"),
            question=Text("Would a wood-chip heat and power unit beat the grid?"),
            parameters=chp.Inputs,
            run=chp.run,
            example={"electricity_price": 2.549},
            fill=chp.fill,
            source="Anfeltmo 2024",
        ),
    ]
