"""The short way from energy to money: one price, asked for on the page where money is missing."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from pvops.accounts.access import actor_of
from pvops.assets.access import require_edit
from pvops.assets.models import System
from pvops.monitoring.services.money import value_systems
from pvops.tariffs.forms import PriceForm
from pvops.tariffs.services.editing import assumed_price, set_flat_price
from pvops.web.forms import attempt, posted
from pvops.web.links import local_path


def question(system: System) -> dict[str, Any]:
    """The context of `monitoring/price.html`, for a system that has no tariff."""
    return {"price_form": PriceForm(system=system), "assumed_price": assumed_price(system)}


def set_price(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = get_object_or_404(System.objects.with_costs_for(actor), pk=pk)
    require_edit(actor, system)
    form, back = (
        PriceForm(posted(request), system=system),
        local_path(request.GET.get("next")) or system.get_absolute_url(),
    )
    if form.is_valid() and attempt(form, set_flat_price, actor=actor, system=system, **form.cleaned_data) is not None:
        value_systems([system.pk])  # Now, so that the next page has the answer.
        return redirect(back)
    context = {"title": _("Your power price"), "form": form, "submit": _("Use this price"), "cancel_url": back}
    return render(request, "form.html", context)
