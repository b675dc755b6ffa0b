from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from pvops.accounts.access import actor_of
from pvops.assets.access import get_system
from pvops.readings.forms import LoggerForm
from pvops.readings.services.loggers import create_logger_token
from pvops.web.forms import attempt, posted


@never_cache
def connect(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = get_system(actor, pk, write=True)
    form = LoggerForm(posted(request))
    made = None
    if form.is_valid():
        made = attempt(form, create_logger_token, actor=actor, system=system, **form.cleaned_data)
    context = {
        "system": system,
        "tab": "readings",
        "form": form,
        "secret": made[1] if made else "",
        "address": settings.BASE_URL + reverse("api:system-counter", args=[pk]),
    }
    return render(request, "readings/logger.html", context)
