from functools import partial

from django.apps import apps
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from pvops.accounts.access import actor_of
from pvops.maintenance.models import Attachment
from pvops.maintenance.services import attachments
from pvops.web.confirm import confirm


def file_response(attachment: Attachment, preview: bool = False) -> HttpResponse:
    """A PDF is downloaded and never opened as a page of this site, since it may hold a script."""
    headers = {
        "Content-Disposition": content_disposition_header(not attachment.is_photo, attachment.name),
        "Content-Security-Policy": "default-src 'none'; sandbox",
        "X-Content-Type-Options": "nosniff",
        "Cache-Control": "private, no-cache",  # Access is checked every time.
    }
    content = attachment.preview if preview and attachment.is_photo else attachment.data
    return HttpResponse(bytes(content), attachment.content_type, headers=headers)


@require_safe
def attachment(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Attachment.objects.visible_to(actor_of(request)), pk=pk)
    return file_response(found, "preview" in request.GET)


def remove(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    found = get_object_or_404(Attachment.objects.visible_to(actor), pk=pk)
    attachments.require_remove(actor, found)
    record = apps.get_model("maintenance", found.record_type).objects.get(pk=found.record_id)
    act = partial(attachments.remove, actor=actor, attachment=found)
    back = record.get_absolute_url()
    return confirm(request, act, title=_("Remove the file?"), intro=found.name, submit=_("Remove"), back=back)
