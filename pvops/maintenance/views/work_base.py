"""What the pages of work orders and inspections share."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor, actor_of
from pvops.assets.forms.base import RecordForm
from pvops.assets.models import System
from pvops.maintenance.forms.attachments import AttachmentsForm
from pvops.maintenance.models import Inspection, WorkOrder
from pvops.maintenance.services import attachments, work_orders
from pvops.web.forms import Form, attempt, posted


def system_to_work_on(request: HttpRequest, pk: int) -> System:
    system = get_object_or_404(System.objects.with_costs_for(actor_of(request)), pk=pk)
    work_orders.require_contractor(actor_of(request), system)
    return system


def to_change(request: HttpRequest, model: type[WorkOrder] | type[Inspection], pk: int) -> Any:
    record = get_object_or_404(model.objects.visible_to(actor_of(request)), pk=pk)
    work_orders.require_change(actor_of(request), record)
    return record


def form_page(
    request: HttpRequest,
    form: Form,
    service: Callable[..., Any],
    *,
    system: System,
    back: str,
    only_changes: bool = False,
    **context: Any,
) -> HttpResponse:
    """Shows a form in the system's time zone, and calls the service with it. Then on to the result, or `back`."""
    with timezone.override(system.zone):
        if form.is_valid():
            fields = form.changes if only_changes and isinstance(form, RecordForm) else form.cleaned_data
            result = attempt(form, service, actor=actor_of(request), **fields)
            if not form.errors:
                return redirect(result if isinstance(result, WorkOrder | Inspection) else back)
        return render(request, "form.html", {"form": form, "cancel_url": back, "intro": system.name, **context})


def act(request: HttpRequest, service: Callable[..., Any], back: str, **fields: Any) -> HttpResponse:
    """For a button. A refusal is shown on the page that had it."""
    try:
        service(actor=actor_of(request), **fields)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    return redirect(back)


def add_attachments(request: HttpRequest, pk: int, model: type[WorkOrder] | type[Inspection]) -> HttpResponse:
    record = to_change(request, model, pk)
    form = AttachmentsForm(posted(request), request.FILES or None)

    def attach(*, actor: Actor, attached: Any) -> None:
        attachments.attach(actor=actor, record=record, files=attached)

    return form_page(
        request, form, attach, system=record.system, back=record.get_absolute_url(), title=_("Add photos or PDFs")
    )
