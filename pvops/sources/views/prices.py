from functools import partial

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.files import File
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from pvops.accounts.access import actor_of
from pvops.assets.access import require_edit
from pvops.assets.models import System
from pvops.imports.models import Upload
from pvops.imports.services import uploads
from pvops.solar.series import Series
from pvops.sources.forms.prices import PriceFileForm
from pvops.sources.services.prices import origins
from pvops.text import InputError
from pvops.web.confirm import confirm
from pvops.web.forms import add_refusal, asked_number, attempt, posted
from pvops.web.text import number


@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: HttpRequest, pk: int) -> HttpResponse:
    """With `?upload=`, the file is one that was sent as readings and turned out to hold prices."""
    actor, (system, back) = actor_of(request), _editable(request, pk)
    sent = _sent_as_readings(request, system)
    form = PriceFileForm(posted(request), request.FILES or None, has_file=bool(sent))
    if form.is_valid() and (series := _read(form, system, sent)) is not None:
        rate = form.cleaned_data["rate"]
        if stored := attempt(form, origins.add_prices, actor=actor, system=system, series=series, rate=rate):
            if sent:
                uploads.discard(actor=actor, upload=sent)
            said = {"count": number(len(stored)), "mean": number(stored.values.mean(), 3), "currency": system.currency}
            messages.success(request, _("Stored %(count)s prices, on average %(mean)s %(currency)s per kWh.") % said)
            return redirect(back)
    title = _("Store %(name)s as spot prices") % {"name": sent.name} if sent else _("Upload spot prices")
    intro = _("They apply to %(system)s alone, and go before fetched prices.") % {"system": system.name}
    context = {"title": title, "intro": intro, "form": form, "submit": _("Store the prices"), "cancel_url": back}
    return render(request, "form.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    system, back = _editable(request, pk)
    act = partial(origins.delete_uploaded, actor=actor_of(request), system=system)
    title = _("Delete the uploaded prices?")
    intro = _("Prices fetched for the system's area will apply instead.")
    return confirm(request, act, title=title, intro=intro, submit=_("Delete"), back=back)


def _sent_as_readings(request: HttpRequest, system: System) -> Upload | None:
    if not (asked := request.GET.get("upload")):
        return None
    failed = Upload.objects.visible_to(actor_of(request)).filter(system=system, status=Upload.Status.FAILED)
    return get_object_or_404(failed, pk=asked_number(asked))


def _read(form: PriceFileForm, system: System, sent: Upload | None) -> list[Series] | None:
    """Not through `attempt`, whose transaction would hold SQLite's lock while the file is read."""
    given = form.cleaned_data
    try:
        with File(sent.file.open("rb"), sent.name) if sent else given["file"] as file:
            return origins.read_prices(system, file, unit=given["unit"], currency=given["currency"])
    except (InputError, ValidationError) as error:
        add_refusal(form, error)
        return None


def _editable(request: HttpRequest, pk: int) -> tuple[System, str]:
    system = get_object_or_404(System.objects.with_costs_for(actor_of(request)), pk=pk)
    require_edit(actor_of(request), system)
    return system, reverse("sources:sources", args=[pk])
