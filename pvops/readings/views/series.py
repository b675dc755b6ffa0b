from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from pvops.accounts.access import actor_of
from pvops.assets.access import get_system, require_edit
from pvops.assets.models import System
from pvops.formats import write_table
from pvops.readings.forms import DeliveryForm
from pvops.readings.models import StoredSeries
from pvops.readings.services import exchange
from pvops.readings.services.delivery import choose
from pvops.solar.series import Series
from pvops.web.downloads import csv_headers
from pvops.web.forms import posted


@require_http_methods(["GET", "HEAD", "POST"])
def delivery(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    series = get_object_or_404(StoredSeries.objects.visible_to(actor), pk=pk)
    require_edit(actor, series.system)
    form = DeliveryForm(posted(request), initial={"delivery": series.delivery})
    back = reverse("imports:readings", args=[series.system_id])
    if form.is_valid():
        choose(actor=actor, series=series, delivery=form.cleaned_data["delivery"])
        messages.success(request, _("Saved."))
        return redirect(back)
    return render(request, "form.html", {"title": series, "intro": series.system, "form": form, "cancel_url": back})


@require_safe
def export(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = get_system(actor, pk)
    return csv_response(system, exchange.get_readings(actor=actor, system=system))


def csv_response(system: System, series: list[Series]) -> HttpResponse:
    name = f"{slugify(system.name) or system.pk}-readings.csv"
    return HttpResponse(write_table(series, system.timezone), headers=csv_headers(name))
