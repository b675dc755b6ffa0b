from datetime import date
from functools import partial

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from pvops.accounts.access import actor_of
from pvops.assets.access import can_edit, require_edit
from pvops.assets.models import System
from pvops.assets.models.systems import EARLIEST
from pvops.sources.services.prices.lists import lists_for
from pvops.tariffs.forms import NorwayForm, TariffForm
from pvops.tariffs.models import Tariff
from pvops.tariffs.services import editing
from pvops.web.confirm import confirm
from pvops.web.forms import attempt, posted
from pvops.web.lists import paginate


def tariffs(request: HttpRequest, pk: int) -> HttpResponse:
    actor, system = actor_of(request), _system(request, pk)
    # A new tariff starts from the latest, since a change seldom touches more than one term.
    initial = system.tariffs.values(*Tariff.DETAILS).last()
    first_day = system.today() if initial else _beginning(system)
    form = TariffForm(posted(request), system=system, initial={**(initial or {}), "valid_from": first_day})
    if form.is_valid():
        attempt(form, editing.save, actor=actor, tariff=Tariff(system=system), **form.cleaned_data)
        if not form.errors:
            return redirect("tariffs:tariffs", system.pk)
    return _page(request, system, form, NorwayForm(system=system))


@require_POST
def take_norwegian(request: HttpRequest, pk: int) -> HttpResponse:
    system = _system(request, pk)
    form = NorwayForm(request.POST, system=system)
    if form.is_valid():
        attempt(form, editing.take_norwegian, actor=actor_of(request), system=system, **form.cleaned_data)
        if not form.errors:
            return redirect("tariffs:tariffs", system.pk)
    return _page(request, system, TariffForm(system=system), form)


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    tariff, back = _editable(request, pk)
    form = TariffForm(posted(request), system=tariff.system, record=tariff)
    if form.is_valid():
        attempt(form, editing.save, actor=actor_of(request), tariff=tariff, **form.changes)
        if not form.errors:
            return redirect(back)
    context = {"system": tariff.system, "tab": "readings", "form": form, "back": back}
    return render(request, "tariffs/tariff.html", context)


def delete(request: HttpRequest, pk: int) -> HttpResponse:
    tariff, back = _editable(request, pk)
    act = partial(editing.delete, actor=actor_of(request), tariff=tariff)
    intro = _("The tariff before it will apply instead, and losses are valued again.")
    return confirm(request, act, title=_("Delete the tariff?"), intro=intro, submit=_("Delete"), back=back)


def _beginning(system: System) -> date:
    """A first tariff should cover every reading."""
    days = [first.astimezone(system.zone).date() for first in system.series.values_list("first", flat=True)]
    return max(min([system.commissioned or system.today().replace(month=1, day=1), *days]), EARLIEST)


def _editable(request: HttpRequest, pk: int) -> tuple[Tariff, str]:
    tariff = get_object_or_404(Tariff.objects.visible_to(actor_of(request)), pk=pk)
    require_edit(actor_of(request), tariff.system)
    return tariff, reverse("tariffs:tariffs", args=[tariff.system_id])


def _system(request: HttpRequest, pk: int) -> System:
    system = get_object_or_404(System.objects.with_costs_for(actor_of(request)), pk=pk)
    if request.method == "POST":
        require_edit(actor_of(request), system)
    return system


def _page(request: HttpRequest, system: System, form: TariffForm, norway: NorwayForm) -> HttpResponse:
    context = {
        "system": system,
        "tab": "readings",
        "page": paginate(request, system.tariffs.order_by("-valid_from"), 6),
        "lacks_prices": not system.price_area and not lists_for(system).exists(),
        "assumed_price": editing.assumed_price(system),
        "form": form,
        "norway": norway,
        "can_edit": can_edit(actor_of(request), system),
    }
    return render(request, "tariffs/tariffs.html", context)
