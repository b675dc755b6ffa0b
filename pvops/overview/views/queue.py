from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from pvops.accounts.access import actor_of
from pvops.monitoring.models import Status
from pvops.overview.services.queue import Queue, QueueFilter
from pvops.web.lists import paginate
from pvops.web.maps import render_with_map


@require_safe
def queue(request: HttpRequest) -> HttpResponse:
    form = QueueFilter(request.GET)
    context: dict[str, object] = {"form": form}
    if form.is_valid():
        context["page"] = paginate(request, Queue(actor_of(request), **form.cleaned_data))
    return render(request, "overview/queue.html", context)


@require_safe
def queue_map(request: HttpRequest) -> HttpResponse:
    context = {"form": QueueFilter(request.GET), "map": True, "statuses": dict(Status.choices)}
    return render_with_map(request, "overview/queue.html", context)


@require_safe
@gzip_page
def points(request: HttpRequest) -> HttpResponse:
    form = QueueFilter(request.GET)
    found = Queue(actor_of(request), **form.cleaned_data).points() if form.is_valid() else []
    return JsonResponse({"points": found}, json_dumps_params={"separators": (",", ":")})
