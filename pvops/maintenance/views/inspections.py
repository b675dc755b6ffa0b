from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from pvops.accounts.access import actor_of
from pvops.assets.models import System
from pvops.maintenance.forms.inspections import InspectionForm, ResultFileForm, ResultForm
from pvops.maintenance.models import Inspection, InspectionResult
from pvops.maintenance.services import inspections, work_orders
from pvops.maintenance.views.work_base import act, form_page, system_to_work_on, to_change
from pvops.web.confirm import confirm
from pvops.web.forms import posted
from pvops.web.lists import paginate


def of_system(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = get_object_or_404(System.objects.with_costs_for(actor), pk=pk)
    context = {
        "system": system,
        "tab": "work",
        "page": paginate(request, system.inspections.select_related("organisation")),
        "can_work": work_orders.own_contractors(actor, system).exists(),
    }
    return render(request, "maintenance/system_inspections.html", context)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    inspection = get_object_or_404(Inspection.objects.visible_to(actor), pk=pk)
    cause = f"{inspection.kind}:"
    context = {
        "inspection": inspection,
        "can_change": work_orders.may_change(actor, inspection),
        "page": paginate(request, inspection.results.select_related("module")),
        "findings": inspection.system.findings.open().filter(cause__startswith=cause)[:20],
    }
    return render(request, "maintenance/inspection.html", context)


def add(request: HttpRequest, pk: int) -> HttpResponse:
    system = system_to_work_on(request, pk)
    initial = {"at": timezone.now(), "work_order": request.GET.get("work_order")}
    form = InspectionForm(posted(request), actor=actor_of(request), system=system, initial=initial)
    create, back = partial(inspections.create, system=system), reverse("maintenance:system_inspections", args=[pk])
    return form_page(request, form, create, system=system, back=back, title=_("New inspection"))


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    record = to_change(request, Inspection, pk)
    form = InspectionForm(posted(request), actor=actor_of(request), system=record.system, record=record)
    return _page(request, record, form, inspections.update, title=record, only_changes=True)


def delete(request: HttpRequest, pk: int) -> HttpResponse:
    record = to_change(request, Inspection, pk)
    return confirm(
        request,
        partial(inspections.delete, actor=actor_of(request), inspection=record),
        title=_("Delete this inspection?"),
        intro=_("Its results and attachments go with it, and findings that rest on it are withdrawn."),
        submit=_("Delete"),
        back=record.get_absolute_url(),
        onward=reverse("maintenance:system_inspections", args=[record.system_id]),
    )


def add_result(request: HttpRequest, pk: int) -> HttpResponse:
    record = to_change(request, Inspection, pk)
    form = ResultForm(posted(request), inspection=record)
    return _page(request, record, form, inspections.add_result, title=_("Add a result"))


def add_file(request: HttpRequest, pk: int) -> HttpResponse:
    record = to_change(request, Inspection, pk)
    form = ResultFileForm(posted(request), request.FILES or None)
    return _page(request, record, form, inspections.add_file, title=_("Add results from a file"))


@require_POST
def remove_result(request: HttpRequest, pk: int) -> HttpResponse:
    result = get_object_or_404(InspectionResult.objects.visible_to(actor_of(request)), pk=pk)
    return act(request, inspections.remove_result, result.inspection.get_absolute_url(), result=result)


def _page(request: HttpRequest, record: Inspection, form: Any, service: Any, **context: Any) -> HttpResponse:
    service = partial(service, inspection=record)
    return form_page(request, form, service, system=record.system, back=record.get_absolute_url(), **context)
