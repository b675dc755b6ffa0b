from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from pvops.accounts.access import actor_of
from pvops.accounts.models import Organisation
from pvops.assets.services.register.areas import place_area, unplaced_areas
from pvops.imports.forms.bulk import ImportForm, PlaceForm
from pvops.imports.models import BulkImport
from pvops.imports.services.bulk import accepting, exports
from pvops.imports.views.sending import redirect_after_sending
from pvops.text import InputError
from pvops.web.forms import attempt, posted
from pvops.web.lists import paginate
from pvops.web.text import number, say


def index(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    if request.method == "POST":
        actor.require_any_writer()
    files = request.FILES if request.method == "POST" else None
    form = ImportForm(posted(request), files, actor=actor, initial={"kind": request.GET.get("kind")})
    if form.is_valid():
        try:  # Not `attempt`, whose transaction would hold the lock while a large file is copied.
            record = accepting.accept(actor=actor, **form.cleaned_data)
        except InputError as error:
            form.add_error(None, say(error.text))
        else:
            return redirect_after_sending(request, record.get_absolute_url())
    context = {
        "form": form if actor.writer_ids else None,
        "page": paginate(request, BulkImport.objects.visible_to(actor).select_related("job"), 20),
        "organisations": Organisation.objects.visible_to(actor),
    }
    return render(request, "imports/bulk/index.html", context)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    record = get_object_or_404(BulkImport.objects.visible_to(actor), pk=pk)
    if request.method == "POST":
        try:
            return redirect(accepting.store_valid_rows(actor=actor, record=record))
        except ValidationError as error:
            messages.error(request, error.messages[0])
    may_write = record.organisation_id in actor.writer_ids
    placeable = may_write and record.kind != BulkImport.Kind.FAULTS and record.status == BulkImport.Status.STORED
    context = {
        "record": record,
        "page": paginate(request, record.problems.all()),
        "can_store": may_write and record.can_be_stored,
        "unplaced": placeable and record.organisation.systems.filter(latitude=None).count(),
    }
    return render(request, "imports/bulk/detail.html", context)


@require_safe
def report(request: HttpRequest, pk: int) -> StreamingHttpResponse:
    return exports.report_csv(get_object_or_404(BulkImport.objects.visible_to(actor_of(request)), pk=pk))


def place(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    actor.require_any_writer()
    area = request.GET.dict()
    town = "" if area.get("municipality", "").isdecimal() else area.get("municipality")
    form = PlaceForm(posted(request), actor=actor, initial=area | {"location": town})
    if form.is_valid() and (count := attempt(form, place_area, actor=actor, **form.cleaned_data)) is not None:
        said = {"count": number(count), **{key: number(form.cleaned_data[key], 2) for key in ("latitude", "longitude")}}
        messages.success(request, _("Systems placed at %(latitude)s° north, %(longitude)s° east: %(count)s.") % said)
        return redirect("imports:place")
    context = {"form": form, "page": paginate(request, unplaced_areas(actor=actor), 20)}
    return render(request, "imports/bulk/place.html", context)
