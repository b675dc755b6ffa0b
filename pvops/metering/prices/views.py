from functools import partial

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from pvops.accounts.access import actor_of
from pvops.assets.access import require_edit
from pvops.assets.models import System
from pvops.assets.views.common import confirm
from pvops.metering.prices import services
from pvops.web.forms import Form, attempt, posted
from pvops.web.text import number


class PriceForm(Form):
    file = forms.FileField(
        label=_("File"), help_text=_("Spot prices without VAT, as ENTSO-E or Nord Pool exports them.")
    )
    currency = forms.RegexField(
        r"^[A-Za-z]{3}\Z", label=_("Currency"), required=False, help_text=_("Only if the file names none, such as EUR.")
    )
    rate = forms.FloatField(
        label=_("Exchange rate"),
        required=False,
        min_value=0.0001,
        max_value=10_000,
        help_text=_("Only if the file has another currency than the system: the worth of one unit in the system's."),
    )


@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: HttpRequest, pk: int) -> HttpResponse:
    system, back = _editable(request, pk)
    form = PriceForm(posted(request), request.FILES or None)
    if form.is_valid() and (
        stored := attempt(form, services.upload, actor=actor_of(request), system=system, **form.cleaned_data)
    ):
        figures = {"count": number(len(stored)), "mean": number(stored.values.mean(), 3), "currency": system.currency}
        messages.success(request, _("Stored %(count)s prices, on average %(mean)s %(currency)s per kWh.") % figures)
        return redirect(back)
    context = {"title": _("Upload spot prices"), "form": form, "submit": _("Upload"), "cancel_url": back}
    return render(request, "form.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    system, back = _editable(request, pk)
    act = partial(services.delete_uploaded, actor=actor_of(request), system=system)
    title = gettext("Delete the uploaded prices?")
    intro = gettext("Prices fetched for the system's area will apply instead.")
    return confirm(request, act, title=title, intro=intro, submit=gettext("Delete"), back=back)


def _editable(request: HttpRequest, pk: int) -> tuple[System, str]:
    system = get_object_or_404(System.objects.with_costs_for(actor_of(request)), pk=pk)
    require_edit(actor_of(request), system)
    return system, reverse("metering:sources", args=[pk])
