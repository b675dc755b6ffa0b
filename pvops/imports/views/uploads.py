from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from pvops.accounts.access import actor_of
from pvops.assets.access import can_edit, get_system, require_edit, sees_costs
from pvops.assets.models import System
from pvops.imports.forms.uploads import ReviewForm
from pvops.imports.models import Upload
from pvops.imports.services.uploads import sending
from pvops.imports.views import preview
from pvops.text import InputError
from pvops.web.forms import Form, attempt, posted
from pvops.web.lists import paginate
from pvops.web.text import say


@require_safe
def upload_list(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = get_system(actor, pk)
    page = paginate(request, Upload.objects.visible_to(actor).filter(system=system).select_related("job"), 20)
    rights = {"editable": can_edit(actor, system), "sees_costs": sees_costs(actor, system)}
    context = {"system": system, "tab": "readings", "page": page, **rights}
    return render(request, "imports/uploads.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def batch(request: HttpRequest, pk: int, batch: UUID) -> HttpResponse:
    """The files that were sent together: their progress, their previews, and what came of each."""
    actor = actor_of(request)
    system = get_system(actor, pk, write=request.method == "POST")
    if request.method != "POST":
        return _show(request, system, batch)
    clear = [each for each in _sent(request, system, batch) if each.can_be_confirmed and not each.doubts]
    if clear:
        _act(request, sending.confirm, uploads=clear)
    return redirect(request.path)


@require_POST
def review(request: HttpRequest, pk: int) -> HttpResponse:
    """Stores the file if it is still as previewed. A change is always shown first."""
    actor, upload = actor_of(request), _editable(request, pk)
    if upload.status != Upload.Status.REVIEW:
        return redirect(upload)
    form = ReviewForm(request.POST, upload=upload, inverters=_inverters(upload.system))
    if form.is_valid():
        if answers := form.answers():
            attempt(form, sending.correct, actor=actor, upload=upload, **answers)
        elif "store" in request.POST:
            despite = form.cleaned_data["despite_doubts"]
            attempt(form, sending.confirm, actor=actor, uploads=[upload], despite_doubts=despite)
        elif upload.questions:
            form.add_error(None, _("Choose an answer to go on."))
        else:
            attempt(form, sending.correct, actor=actor, upload=upload)
    return _show(request, upload.system, upload.batch, form) if form.errors else redirect(upload)


@require_POST
def read_again(request: HttpRequest, pk: int) -> HttpResponse:
    upload = _editable(request, pk)
    if "without_column" in request.POST and upload.faulty_column:
        mapping = upload.mapping or {}
        columns = mapping.get("columns", {}) | {upload.faulty_column: {"skip": True}}
        _act(request, sending.correct, upload=upload, mapping=mapping | {"columns": columns})
    else:
        _act(request, sending.correct, upload=upload, mapping={}, inverters={}, overlap="")
    return redirect(upload)


@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    upload = _editable(request, pk)
    _act(request, sending.discard, upload=upload)
    rest = Upload.objects.filter(system=upload.system, batch=upload.batch)
    return redirect(upload) if rest.exists() else redirect("imports:readings", upload.system_id)


@require_http_methods(["GET", "HEAD", "POST"])
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    upload, form = _editable(request, pk), Form(posted(request))
    if form.is_valid() and attempt(form, sending.undo, actor=actor_of(request), upload=upload) is not None:
        return redirect(upload)
    context = {
        "title": _("Undo %(name)s?") % {"name": upload.name},
        "intro": _("Its readings are taken out, and those that it replaced are put back. Later uploads stay."),
        "form": form,
        "submit": _("Undo"),
        "cancel_url": upload.get_absolute_url(),
    }
    return render(request, "form.html", context)


def _show(request: HttpRequest, system: System, batch: UUID, refused: ReviewForm | None = None) -> HttpResponse:
    sent, editable, inverters = _sent(request, system, batch), can_edit(actor_of(request), system), _inverters(system)
    jobs = {each.job for each in sent if each.job}
    working = min((job for job in jobs if not job.settled), key=lambda job: job.finished, default=None)
    files = []
    for upload in sent:
        shown: dict[str, Any] = {"upload": upload}
        if not working and upload.status in (Upload.Status.REVIEW, Upload.Status.STORED):
            shown |= {"series": preview.series_rows(upload.preview), "chart": preview.chart(upload.preview)}
        if not working and upload.status == Upload.Status.REVIEW:
            keep = refused and refused.upload == upload
            shown["form"] = refused if keep else ReviewForm(upload=upload, inverters=inverters)
        files.append(shown)
    statuses = {each.status for each in sent}
    context = {
        "system": system,
        "tab": "readings",
        "files": files,
        "address": sent[0].get_absolute_url(),
        "job": working,
        "editable": editable,
        "sees_costs": sees_costs(actor_of(request), system),
        "inverters": inverters,
        "clear": sum(each.can_be_confirmed and not each.doubts for each in sent),
        "any_stored": Upload.Status.STORED in statuses,
        "any_open": Upload.Status.REVIEW in statuses,
    }
    return render(request, "imports/upload.html", context)


def _sent(request: HttpRequest, system: System, batch: UUID) -> list[Upload]:
    visible = Upload.objects.visible_to(actor_of(request)).select_related("job")
    if not (sent := list(visible.filter(system=system, batch=batch).order_by("pk"))):
        raise Http404
    return sent


def _editable(request: HttpRequest, pk: int) -> Upload:
    upload = get_object_or_404(Upload.objects.visible_to(actor_of(request)), pk=pk)
    require_edit(actor_of(request), upload.system)
    return upload


def _inverters(system: System) -> list[str]:
    return sorted(set(system.inverters.values_list("name", flat=True)))


def _act(request: HttpRequest, service: Callable[..., object], **arguments: Any) -> None:
    try:
        service(actor=actor_of(request), **arguments)
    except InputError as error:
        messages.error(request, say(error.text))
