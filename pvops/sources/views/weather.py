from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from pvops.accounts.access import actor_of
from pvops.assets.access import get_system
from pvops.sources.services.weather import summary


@require_POST
def accept_horizon(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    try:
        summary.accept_horizon(actor=actor, system=get_system(actor, pk))
    except ValidationError as error:
        messages.error(request, error.messages[0])
    else:
        messages.success(request, _("The horizon is on the system's record, where you can adjust it."))
    return redirect("sources:sources", pk)
