"""The work and the warranties on a fault's page."""

from typing import Any

from django.http import HttpRequest

from pvops.accounts.access import actor_of
from pvops.assets.access import sees_costs
from pvops.maintenance.models import Fault
from pvops.maintenance.services.cover import covering
from pvops.maintenance.services.work_orders import own_contractors
from pvops.web.panels import panel


@panel("fault", "maintenance/work_panel.html", order=20)
def work_and_cover(request: HttpRequest, fault: Fault) -> dict[str, Any] | None:
    actor = actor_of(request)
    if not sees_costs(actor, fault.system):
        return None
    return {
        "orders": fault.work_orders.order_by("pk"),
        "can_work": own_contractors(actor, fault.system).exists(),
        "covers": covering(fault),
        "has_warranties": fault.system.warranties.exists(),
    }
