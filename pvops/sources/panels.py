"""What sources add to a system's pages: their failures, and the credit that they ask for."""

from typing import Any

from django.http import HttpRequest

from pvops.accounts.access import actor_of
from pvops.assets.access import sees_costs
from pvops.assets.models import System
from pvops.sources.models import Feed
from pvops.sources.services.feeds.setup import with_status
from pvops.sources.services.prices import lists, origins
from pvops.sources.services.weather import summary
from pvops.sources.services.weather.cells import cell_of
from pvops.web.panels import panel


@panel("system", "sources/trouble.html", order=5)
def trouble(request: HttpRequest, system: System) -> dict[str, Any] | None:
    actor = actor_of(request)
    feeds = with_status(list(Feed.objects.visible_to(actor).filter(system=system)))
    found = [*(failure for _, _, failure in feeds), summary.failure_of(cell_of(system))]
    if system.price_area and sees_costs(actor, system):
        found += origins.failures(system)
    return {"failures": failures} if (failures := [failure for failure in found if failure]) else None


@panel("weather", "sources/credits.html")
def weather_credit(request: HttpRequest, system: System) -> dict[str, Any] | None:
    return {"credits": [credit]} if (credit := summary.credit_of(cell_of(system))) else None


@panel("prices", "sources/credits.html")
def price_credits(request: HttpRequest, system: System) -> dict[str, Any] | None:
    credits = [origins.credit_of(one) for one in lists.lists_for(system).exclude(changed_at=None)]
    return {"credits": credits} if credits else None
