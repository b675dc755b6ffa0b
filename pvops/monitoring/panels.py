from typing import Any

from django.http import HttpRequest

from pvops.accounts.access import actor_of
from pvops.assets.access import sees_costs
from pvops.assets.models import System
from pvops.monitoring.models import Summary
from pvops.web.panels import panel


@panel("system_details", "monitoring/earnings.html", order=5)
def earnings(request: HttpRequest, system: System) -> dict[str, Any] | None:
    summary = Summary.objects.filter(system=system).exclude(last_reading_at=None).first()
    if summary is None or not sees_costs(actor_of(request), system):
        return None
    summary.system = system
    return {"summary": summary, "system": system}
