from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe
from django_htmx.http import HttpResponseClientRedirect

from pvops.accounts.access import actor_of
from pvops.assets.access import can_edit, get_system, require_edit
from pvops.assets.models import System
from pvops.formats import write_table
from pvops.metering import services, uploads
from pvops.metering.forms import DeliveryForm, UploadForm
from pvops.metering.models import StoredSeries, Upload
from pvops.solar.series import Series
from pvops.text import InputError
from pvops.web.lists import paginate
from pvops.web.text import say

RECENT_UPLOADS = 5


@require_http_methods(["GET", "HEAD", "POST"])
def readings(request: HttpRequest, pk: int) -> HttpResponse:
    actor, posted = actor_of(request), request.method == "POST"
    system = get_system(actor, pk, write=posted)
    form = UploadForm(request.POST, request.FILES) if posted else UploadForm()
    if form.is_valid():
        # Not through `attempt`, whose transaction would hold SQLite's lock while the files are copied.
        try:
            accepted = uploads.accept(actor=actor, system=system, files=form.cleaned_data["files"])
        except InputError as error:
            form.add_error("files", say(error.text))
        else:
            url = reverse("metering:upload", args=[system.pk, accepted[0].job_id])
            return HttpResponseClientRedirect(url) if "HX-Request" in request.headers else redirect(url)
    sent = Upload.objects.visible_to(actor).filter(system=system).select_related("job")
    context = {
        "system": system,
        "tab": "readings",
        "form": form if can_edit(actor, system) else None,
        "page": paginate(request, StoredSeries.objects.visible_to(actor).filter(system=system)),
        "uploads": sent[:RECENT_UPLOADS],
    }
    return render(request, "metering/readings.html", context)


@require_safe
def upload_list(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = get_system(actor, pk)
    page = paginate(request, Upload.objects.visible_to(actor).filter(system=system).select_related("job"), 20)
    return render(request, "metering/uploads.html", {"system": system, "tab": "readings", "page": page})


@require_safe
def upload(request: HttpRequest, pk: int, job_id: UUID) -> HttpResponse:
    """The files that were sent together: their progress, and then what came of each."""
    actor = actor_of(request)
    system = get_system(actor, pk)
    sent = list(Upload.objects.visible_to(actor).filter(system=system, job=job_id).select_related("job").order_by("pk"))
    if not sent:
        raise Http404
    context = {
        "system": system,
        "tab": "readings",
        "uploads": sent,
        "job": sent[0].job,
        "any_stored": any(each.status == Upload.Status.STORED for each in sent),
    }
    return render(request, "metering/upload.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def delivery(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    series = get_object_or_404(StoredSeries.objects.visible_to(actor), pk=pk)
    require_edit(actor, series.system)
    form = DeliveryForm(request.POST if request.method == "POST" else None, initial={"delivery": series.delivery})
    back = reverse("metering:readings", args=[series.system_id])
    if form.is_valid():
        services.set_delivery(actor=actor, series=series, delivery=form.cleaned_data["delivery"])
        messages.success(request, _("Saved."))
        return redirect(back)
    return render(request, "form.html", {"title": series, "intro": series.system, "form": form, "cancel_url": back})


@require_safe
def export(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = get_system(actor, pk)
    return csv_response(system, services.get_readings(actor=actor, system=system))


def csv_response(system: System, series: list[Series]) -> HttpResponse:
    response = HttpResponse(write_table(series, system.timezone), content_type="text/csv; charset=utf-8")
    name = f"{slugify(system.name) or system.pk}-readings.csv"
    response["Content-Disposition"] = content_disposition_header(True, name) or ""
    return response
