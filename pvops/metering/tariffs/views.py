from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from pvops.accounts.access import actor_of
from pvops.assets.access import can_edit, require_edit
from pvops.assets.forms.base import RecordForm
from pvops.assets.models import System
from pvops.assets.views.common import confirm
from pvops.metering.models import Tariff
from pvops.metering.tariffs import services
from pvops.web.forms import attempt, posted
from pvops.web.lists import paginate


class TariffForm(RecordForm):
    def __init__(self, *args: Any, system: System, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.take(Tariff, ["valid_from", "price"])
        self.fields["price"].label = _("Worth of a kWh (%(currency)s)") % {"currency": system.currency}


def tariffs(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = get_object_or_404(System.objects.with_costs_for(actor), pk=pk)
    if request.method == "POST":
        require_edit(actor, system)
    page = paginate(request, system.tariffs.order_by("-valid_from"))
    first_day = system.today() if page else system.commissioned or system.today().replace(month=1, day=1)
    form = TariffForm(posted(request), system=system, initial={"valid_from": first_day})
    if form.is_valid():
        attempt(form, services.save, actor=actor, tariff=Tariff(system=system), **form.cleaned_data)
        if not form.errors:
            return redirect("metering:tariffs", system.pk)
    context = {"system": system, "tab": "readings", "page": page, "form": form, "can_edit": can_edit(actor, system)}
    return render(request, "metering/tariffs.html", context)


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    tariff, back = _editable(request, pk)
    form = TariffForm(posted(request), system=tariff.system, record=tariff)
    if form.is_valid():
        attempt(form, services.save, actor=actor_of(request), tariff=tariff, **form.changes)
        if not form.errors:
            return redirect(back)
    return render(request, "form.html", {"title": _("Change the tariff"), "form": form, "cancel_url": back})


def delete(request: HttpRequest, pk: int) -> HttpResponse:
    tariff, back = _editable(request, pk)
    act = partial(services.delete, actor=actor_of(request), tariff=tariff)
    intro = _("The tariff before it will apply instead, and losses are valued again.")
    return confirm(request, act, title=_("Delete the tariff?"), intro=intro, submit=_("Delete"), back=back)


def _editable(request: HttpRequest, pk: int) -> tuple[Tariff, str]:
    tariff = get_object_or_404(Tariff.objects.visible_to(actor_of(request)), pk=pk)
    require_edit(actor_of(request), tariff.system)
    return tariff, reverse("metering:tariffs", args=[tariff.system_id])
