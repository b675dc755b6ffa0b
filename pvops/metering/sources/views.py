"""A system's sources on one page, the boxes that they put on other pages, and the administrator's view of them all."""

from typing import Any

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from pvops.accounts.access import actor_of
from pvops.assets.access import can_edit, get_system, sees_costs
from pvops.assets.models import System
from pvops.metering.feeds.services import with_status
from pvops.metering.models import Feed
from pvops.metering.prices import lists
from pvops.metering.prices import services as prices
from pvops.metering.sources import failing_sources, installed
from pvops.metering.weather import services as weather
from pvops.metering.weather.cells import cell_of
from pvops.metering.weather.fetching import history_source
from pvops.web.lists import paginate
from pvops.web.panels import panel


@require_safe
def system_sources(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = get_system(actor, pk)
    cell, costs = cell_of(system), sees_costs(actor, system)
    climate = weather.climate_of(cell)
    context = {
        "system": system,
        "tab": "readings",
        "can_edit": can_edit(actor, system),
        "feeds": with_status(list(Feed.objects.visible_to(actor).filter(system=system))),
        "cell": cell,
        "has_service": history_source() is not None,
        "credit": weather.credit_of(cell),
        "failure": weather.failure_of(cell),
        "climate": climate,
        "climate_source": installed.weather_sources().get(climate.source) if climate else None,
        "skyline": max(weather.offered_horizon(system), default=None),
        "sees_costs": costs,
        "origins": prices.origins(system) if costs else [],
        "values_by_hour": system.tariffs.exclude(grid_fee=None).exists(),
    }
    return render(request, "metering/sources/system.html", context)


@require_safe
def administer(request: HttpRequest) -> HttpResponse:
    if not actor_of(request).user.is_admin:
        raise Http404
    failures = {failure.title: failure for failure in failing_sources()}
    services = [
        {
            "source": source,
            "failure": failures.get(source.title),
            "cut_off": installed.is_cut_off(source),
            "missing": installed.variable(source, "key") if installed.lacks_key(source) else "",
        }
        for source in (*installed.weather_sources().values(), *installed.price_sources().values())
    ]
    devices = [name for name, source in installed.reading_sources().items() if not source.url]
    feeds = Feed.objects.filter(source__in=devices).select_related("organisation").order_by("private_allowed", "-pk")
    context = {"services": services, "page": paginate(request, feeds), "offline": settings.OFFLINE}
    return render(request, "metering/sources/administer.html", context)


@panel("system", "metering/sources/trouble.html", order=5)
def trouble(request: HttpRequest, system: System) -> dict[str, Any] | None:
    actor = actor_of(request)
    feeds = with_status(list(Feed.objects.visible_to(actor).filter(system=system)))
    found = [*(failure for _, _, failure in feeds), weather.failure_of(cell_of(system))]
    if system.price_area and sees_costs(actor, system):
        found += prices.failures(system)
    return {"failures": failures} if (failures := [failure for failure in found if failure]) else None


@panel("weather", "metering/sources/credits.html")
def weather_credit(request: HttpRequest, system: System) -> dict[str, Any] | None:
    return {"credits": [credit]} if (credit := weather.credit_of(cell_of(system))) else None


@panel("prices", "metering/sources/credits.html")
def price_credits(request: HttpRequest, system: System) -> dict[str, Any] | None:
    credits = [prices.credit_of(one) for one in lists.lists_for(system).exclude(changed_at=None)]
    return {"credits": credits} if credits else None
