from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import F
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from pvops.accounts.access import Actor, actor_of
from pvops.assets import access
from pvops.maintenance.forms import faults as fault_forms
from pvops.maintenance.models import Entry, Fault
from pvops.maintenance.services import attachments, faults, losses
from pvops.monitoring.models import Finding
from pvops.web.forms import Form, attempt, posted
from pvops.web.lists import paginate


@dataclass(frozen=True)
class Step:
    title: Any
    form: type[Form]
    service: Callable[..., Fault]
    installers_own: bool = False


STEPS = {
    "acknowledge": Step(_("Acknowledge"), fault_forms.StepForm, faults.acknowledge, installers_own=True),
    "arrive": Step(_("Arrived on site"), fault_forms.StepForm, faults.arrive, installers_own=True),
    "pause": Step(_("Pause"), fault_forms.PauseForm, faults.pause, installers_own=True),
    "resume": Step(_("Resume"), fault_forms.StepForm, faults.resume),
    "resolve": Step(_("Resolve"), fault_forms.ResolveForm, faults.resolve),
    "reopen": Step(_("Reopen"), fault_forms.ReopenForm, faults.reopen),
}


def get_fault(actor: Actor, pk: int, write: bool = False) -> Any:
    fault = get_object_or_404(Fault.objects.visible_to(actor).marked_for(actor).select_related("system"), pk=pk)
    if write:
        access.require_edit(actor, fault.system)
    return fault


@require_safe
def of_system(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = access.get_system(actor, pk)
    marked = Fault.objects.filter(system=system).marked_for(actor)
    ordered = marked.order_by(F("resolved_at").desc(nulls_first=True), "-reported_at", "-pk")
    context = {
        "system": system,
        "tab": "faults",
        "page": paginate(request, ordered),
        "can_edit": access.can_edit(actor, system),
        "sees_costs": access.sees_costs(actor, system),
    }
    with timezone.override(system.zone):
        return render(request, "maintenance/faults.html", context)


def report(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = access.get_system(actor, pk, write=True)
    with timezone.override(system.zone):
        with_photos = access.sees_costs(actor, system)
        form = fault_forms.ReportForm(posted(request), request.FILES or None, system=system, with_photos=with_photos)
        if form.is_valid() and (new := attempt(form, faults.report, actor=actor, system=system, **form.cleaned_data)):
            messages.success(request, _("The fault is logged."))
            return redirect(new)
        context = {"system": system, "form": form, "already": Fault.objects.open().filter(system=system)[:5]}
        return render(request, "maintenance/report.html", context)


def fault(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    fault = get_fault(actor, pk, write=request.method == "POST")
    system = fault.system
    form = fault_forms.CommentForm(posted(request), request.FILES or None, with_files=fault.sees_costs)
    if form.is_valid():
        attempt(form, _add, actor=actor, fault=fault, **form.cleaned_data)
        if not form.errors:
            return redirect(f"{fault.get_absolute_url()}#timeline")
    timeline = Entry.objects.visible_to(actor).filter(fault=fault).select_related("user").reverse()
    context = {
        "fault": fault,
        "system": system,
        "form": form,
        "page": paginate(request, timeline),
        "pause": fault.pauses.filter(end=None).first(),
        "duplicates": faults.duplicates_of(fault),
        "counted_on": losses.counted_on(fault),
        "dangerous": fault.is_open and bool(fault.hazards),
        "can_edit": access.can_edit(actor, system),
        "does_the_work": faults.does_the_work(actor, system),
    }
    with timezone.override(system.zone):
        return render(request, "maintenance/fault.html", context)


def _add(*, actor: Actor, fault: Fault, text: str, attached: Any = ()) -> Fault:
    if text:
        faults.comment(actor=actor, fault=fault, text=text)
    attachments.attach(actor=actor, record=fault, files=attached)
    return fault


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    fault = get_fault(actor, pk, write=True)
    with timezone.override(fault.system.zone):
        form = fault_forms.EditForm(posted(request), record=fault, with_costs=fault.sees_repair_cost)
        if form.is_valid():
            attempt(form, faults.update, actor=actor, fault=fault, **form.changes)
            if not form.errors:
                return redirect(fault)
        return _form_page(request, fault, form, _("Edit the fault"), _("Save"))


def step(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    if name not in STEPS:
        raise Http404
    actor, step = actor_of(request), STEPS[name]
    fault = get_fault(actor, pk, write=True)
    if step.installers_own:
        faults.require_worker(actor, fault.system)
    with timezone.override(fault.system.zone):
        form = step.form(posted(request), initial={"outcome": request.GET.get("outcome", Fault.Outcome.FIXED)})
        if form.is_valid():
            attempt(form, step.service, actor=actor, fault=fault, **form.cleaned_data)
            if not form.errors:
                return redirect(fault)
        return _form_page(request, fault, form, step.title, step.title)


def _form_page(request: HttpRequest, fault: Fault, form: forms.Form, title: Any, submit: Any) -> HttpResponse:
    context = {"title": title, "intro": f"{fault} · {fault.system}", "submit": submit, "form": form}
    return render(request, "form.html", {**context, "cancel_url": fault.get_absolute_url()})


@require_POST
def from_finding(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    finding = get_object_or_404(Finding.objects.visible_to(actor), pk=pk)
    known = forms.ModelChoiceField(Fault.objects.filter(system=finding.system), required=False)
    try:
        fault = faults.from_finding(actor=actor, finding=finding, fault=known.clean(request.POST.get("fault")))
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return redirect(finding)
    return redirect(fault)
