from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from pvops.accounts.access import actor_of
from pvops.assets.models import Equipment, Inverter, Module, Part, System
from pvops.maintenance.forms import work_orders as forms
from pvops.maintenance.models import WorkOrder
from pvops.maintenance.services import work_orders, work_parts
from pvops.maintenance.services.cover import covering
from pvops.maintenance.views.work_base import act, form_page, system_to_work_on, to_change
from pvops.web.forms import asked_number, posted
from pvops.web.lists import paginate


def index(request: HttpRequest) -> HttpResponse:
    actor, form = actor_of(request), forms.WorkFilter(request.GET)
    form.is_valid()
    orders = form.matching(actor).select_related("system", "assignee", "organisation")
    return render(request, "maintenance/work_list.html", {"form": form, "page": paginate(request, orders.next_first())})


def of_system(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = get_object_or_404(System.objects.with_costs_for(actor), pk=pk)
    context = {
        "system": system,
        "tab": "work",
        "page": paginate(request, system.work_orders.select_related("assignee", "organisation").next_first()),
        "can_work": work_orders.own_contractors(actor, system).exists(),
    }
    return render(request, "maintenance/system_work.html", context)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    order = get_object_or_404(WorkOrder.objects.visible_to(actor), pk=pk)
    context = {
        "order": order,
        "can_change": work_orders.may_change(actor, order),
        "sees_own_cost": order.organisation_id in actor.organisation_ids,
        "sees_price": WorkOrder.objects.with_prices_for(actor).filter(pk=pk).exists(),
        "replacements": order.replacements.select_related(
            "inverter__replaces", "module__replaces", "battery__replaces"
        ),
        "history": order.history.select_related("history_user")[:20],
    }
    return render(request, "maintenance/work_order.html", context)


def add(request: HttpRequest, pk: int) -> HttpResponse:
    actor, system = actor_of(request), system_to_work_on(request, pk)
    fault = get_object_or_404(system.faults, pk=asked_number(request.GET["fault"])) if "fault" in request.GET else None
    initial: dict[str, Any] = {"assignee": actor.user.pk}
    if fault:
        initial |= {"title": str(fault)[:200], "under_warranty": any(cover.certain for cover in covering(fault))}
    form = forms.WorkOrderForm(posted(request), actor=actor, system=system, initial=initial)
    back = fault.get_absolute_url() if fault else reverse("maintenance:system_work", args=[pk])
    create = partial(work_orders.create, system=system, fault=fault)
    return form_page(request, form, create, system=system, back=back, title=_("New work order"))


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    order = to_change(request, WorkOrder, pk)
    form = forms.WorkOrderForm(posted(request), actor=actor_of(request), system=order.system, record=order)
    update = partial(work_orders.update, order=order)
    return _page(request, order, form, update, title=order.title, only_changes=True)


def close(request: HttpRequest, pk: int) -> HttpResponse:
    order = to_change(request, WorkOrder, pk)
    form = forms.ClosingForm(posted(request), record=order)
    intro = order.title
    if left := sum(not item["done"] for item in order.checklist):
        intro = _("%(title)s. Steps not ticked on the checklist: %(count)s.") % {"title": intro, "count": left}
    finish = partial(work_orders.close, order=order)
    return _page(request, order, form, finish, title=_("Close the work order"), intro=intro, submit=_("Close as done"))


@require_POST
def step(request: HttpRequest, pk: int, service: Any) -> HttpResponse:
    order = to_change(request, WorkOrder, pk)
    return act(request, service, order.get_absolute_url(), order=order)


@require_POST
def tick(request: HttpRequest, pk: int) -> HttpResponse:
    order, sent = to_change(request, WorkOrder, pk), request.POST
    item = {"item": asked_number(sent.get("item", "0")), "text": sent.get("text", ""), "done": "done" in sent}
    return act(request, work_orders.tick, f"{order.get_absolute_url()}#checklist", order=order, **item)


def add_part(request: HttpRequest, pk: int) -> HttpResponse:
    order = to_change(request, WorkOrder, pk)
    form = forms.UsedPartForm(posted(request), currency=order.currency)
    return _page(request, order, form, partial(work_parts.add_part, order=order), title=_("Add a part"))


@require_POST
def remove_part(request: HttpRequest, pk: int) -> HttpResponse:
    order = to_change(request, WorkOrder, pk)
    part = get_object_or_404(order.parts, pk=asked_number(request.POST.get("part", "")))
    return act(request, work_parts.remove_part, order.get_absolute_url(), part=part)


def replace(request: HttpRequest, pk: int, part_type: type[Part]) -> HttpResponse:
    order = to_change(request, WorkOrder, pk)
    titles = {Inverter: _("Replace an inverter"), Module: _("Replace a module"), Equipment: _("Replace a battery")}
    return _page(
        request,
        order,
        forms.ReplacementForm(posted(request), order=order, part_type=part_type),
        partial(work_parts.replace, order=order),
        title=titles[part_type],
        intro=_("The old one stays on record. If it is not listed, add it on the system's Equipment tab first."),
        submit=_("Replace"),
        only_changes=True,
    )


def _page(request: HttpRequest, order: WorkOrder, form: Any, service: Any, **context: Any) -> HttpResponse:
    return form_page(request, form, service, system=order.system, back=order.get_absolute_url(), **context)
