"""What upkeep, ageing and snow cost over a system's life (Andreassen 2021)."""

from pvops.sdk import CostModel, hookimpl
from pvops_upkeep import lifetime_yield, om_cost


@hookimpl
def pvops_cost_models() -> list[CostModel]:
    return [om_cost.MODEL, lifetime_yield.MODEL]
