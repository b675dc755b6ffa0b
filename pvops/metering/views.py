from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe
from django_htmx.http import HttpResponseClientRedirect

from pvops.accounts.access import actor_of
from pvops.assets.access import can_edit, get_system, require_edit, sees_costs
from pvops.assets.models import System
from pvops.formats import write_table
from pvops.metering import services, uploads
from pvops.metering.forms import DeliveryForm
from pvops.metering.models import StoredSeries, Upload
from pvops.metering.uploads.forms import UploadForm
from pvops.solar.series import Series
from pvops.text import InputError
from pvops.web.downloads import csv_headers
from pvops.web.forms import posted
from pvops.web.lists import paginate
from pvops.web.text import say

RECENT_UPLOADS = 5


@require_http_methods(["GET", "HEAD", "POST"])
def readings(request: HttpRequest, pk: int) -> HttpResponse:
    actor, sending = actor_of(request), request.method == "POST"
    system = get_system(actor, pk, write=sending)
    form = UploadForm(request.POST, request.FILES) if sending else UploadForm()
    if form.is_valid():
        # Not through `attempt`, whose transaction would hold SQLite's lock while the files are copied.
        try:
            accepted = uploads.accept(
                actor=actor, system=system, files=form.cleaned_data["files"], review=Upload.Review.IF_NEW
            )
        except InputError as error:
            form.add_error("files", say(error.text))
        else:
            return redirect_after_sending(request, accepted[0].get_absolute_url())
    sent = Upload.objects.visible_to(actor).filter(system=system).select_related("job")
    editable = can_edit(actor, system)
    context = {
        "system": system,
        "tab": "readings",
        "form": form if editable else None,
        "editable": editable,
        "sees_costs": sees_costs(actor, system),
        "page": paginate(request, StoredSeries.objects.visible_to(actor).filter(system=system)),
        "uploads": sent[:RECENT_UPLOADS],
    }
    return render(request, "metering/readings.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def delivery(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    series = get_object_or_404(StoredSeries.objects.visible_to(actor), pk=pk)
    require_edit(actor, series.system)
    form = DeliveryForm(posted(request), initial={"delivery": series.delivery})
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


def redirect_after_sending(request: HttpRequest, url: str) -> HttpResponse:
    """A form that shows how much has been sent is posted by htmx, which would put the next page inside it."""
    return HttpResponseClientRedirect(url) if "HX-Request" in request.headers else redirect(url)


def csv_response(system: System, series: list[Series]) -> HttpResponse:
    name = f"{slugify(system.name) or system.pk}-readings.csv"
    return HttpResponse(write_table(series, system.timezone), headers=csv_headers(name))
