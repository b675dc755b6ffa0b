"""A system's sources on one page, and the administrator's view of them all."""

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from pvops.accounts.access import actor_of
from pvops.assets.access import can_edit, get_system, sees_costs
from pvops.sources.models import Feed
from pvops.sources.services import installed
from pvops.sources.services.feeds.setup import with_status
from pvops.sources.services.prices import origins
from pvops.sources.services.status import failing_sources
from pvops.sources.services.weather import summary
from pvops.sources.services.weather.cells import cell_of
from pvops.sources.services.weather.fetching import history_source
from pvops.web.lists import paginate


@require_safe
def system_sources(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = get_system(actor, pk)
    cell, costs = cell_of(system), sees_costs(actor, system)
    climate = summary.climate_of(cell)
    context = {
        "system": system,
        "tab": "readings",
        "can_edit": can_edit(actor, system),
        "feeds": with_status(list(Feed.objects.visible_to(actor).filter(system=system))),
        "cell": cell,
        "has_service": history_source() is not None,
        "credit": summary.credit_of(cell),
        "failure": summary.failure_of(cell),
        "climate": climate,
        "climate_source": installed.weather_sources().get(climate.source) if climate else None,
        "skyline": max(summary.offered_horizon(system), default=None),
        "sees_costs": costs,
        "origins": origins.origins(system) if costs else [],
        "values_by_hour": system.tariffs.exclude(grid_fee=None).exists(),
    }
    return render(request, "sources/system.html", context)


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
    return render(request, "sources/administer.html", context)
