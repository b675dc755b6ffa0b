"""A system's Readings tab: what is stored, and the form that uploads more."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods

from pvops.accounts.access import actor_of
from pvops.assets.access import can_edit, get_system, sees_costs
from pvops.imports.forms.uploads import UploadForm
from pvops.imports.models import Upload
from pvops.imports.services import uploads
from pvops.imports.views.sending import redirect_after_sending
from pvops.readings.models import StoredSeries
from pvops.text import InputError
from pvops.web.lists import paginate
from pvops.web.text import say

RECENT_UPLOADS = 5


@require_http_methods(["GET", "HEAD", "POST"])
def readings(request: HttpRequest, pk: int) -> HttpResponse:
    actor, sending = actor_of(request), request.method == "POST"
    system = get_system(actor, pk, write=sending)
    form = UploadForm(request.POST, request.FILES) if sending else UploadForm()
    if form.is_valid():
        # Not through `attempt`, whose transaction would hold SQLite's lock while the files are copied.
        try:
            accepted = uploads.accept(
                actor=actor, system=system, files=form.cleaned_data["files"], review=Upload.Review.IF_NEW
            )
        except InputError as error:
            form.add_error("files", say(error.text))
        else:
            return redirect_after_sending(request, accepted[0].get_absolute_url())
    sent = Upload.objects.visible_to(actor).filter(system=system).select_related("job")
    editable = can_edit(actor, system)
    context = {
        "system": system,
        "tab": "readings",
        "form": form if editable else None,
        "editable": editable,
        "sees_costs": sees_costs(actor, system),
        "page": paginate(request, StoredSeries.objects.visible_to(actor).filter(system=system)),
        "uploads": sent[:RECENT_UPLOADS],
    }
    return render(request, "imports/readings.html", context)
