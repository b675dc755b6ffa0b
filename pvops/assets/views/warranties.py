from functools import partial

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from pvops.accounts.access import actor_of
from pvops.assets import access
from pvops.assets.forms.warranties import WarrantyForm
from pvops.assets.models import System, Warranty
from pvops.assets.services import warranties
from pvops.web.confirm import confirm
from pvops.web.forms import attempt, posted
from pvops.web.lists import paginate


def of_system(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = get_object_or_404(System.objects.with_costs_for(actor), pk=pk)
    context = {
        "system": system,
        "tab": "warranties",
        "page": paginate(request, system.warranties.select_related("inverter", "array", "battery")),
        "today": system.today(),
        "can_edit": access.can_edit(actor, system),
    }
    return render(request, "assets/warranties.html", context)


def add(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = get_object_or_404(System.objects.with_costs_for(actor), pk=pk)
    warranties.require_keeper(actor, system)
    form, back = WarrantyForm(posted(request), system=system), reverse("assets:warranties", args=[pk])
    if form.is_valid():
        attempt(form, warranties.add_warranty, actor=actor, system=system, **form.cleaned_data)
        if not form.errors:
            return redirect(back)
    context = {"title": _("Add a warranty"), "intro": system.name, "form": form, "cancel_url": back}
    return render(request, "form.html", context)


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    actor, warranty = actor_of(request), _to_change(request, pk)
    form = WarrantyForm(posted(request), system=warranty.system, record=warranty)
    update = partial(warranties.update_warranty, actor=actor, warranty=warranty)
    if form.is_valid():
        attempt(form, update, **form.changes)
        if not form.errors:
            return redirect(warranty)
    return render(request, "form.html", {"title": warranty, "form": form, "cancel_url": warranty.get_absolute_url()})


def delete(request: HttpRequest, pk: int) -> HttpResponse:
    warranty = _to_change(request, pk)
    return confirm(
        request,
        partial(warranties.delete_warranty, actor=actor_of(request), warranty=warranty),
        title=_("Delete this warranty?"),
        intro=str(warranty),
        submit=_("Delete"),
        back=warranty.get_absolute_url(),
    )


def _to_change(request: HttpRequest, pk: int) -> Warranty:
    warranty = get_object_or_404(Warranty.objects.visible_to(actor_of(request)), pk=pk)
    warranties.require_keeper(actor_of(request), warranty.system)
    return warranty
