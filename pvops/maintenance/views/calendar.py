from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import translation
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from pvops.accounts.access import actor_of
from pvops.maintenance.models import CalendarFeed
from pvops.maintenance.services import calendar


@never_cache
def manage(request: HttpRequest) -> HttpResponse:
    actor, address = actor_of(request), ""
    if "revoke" in request.POST:
        calendar.revoke(actor=actor)
        messages.success(request, _("The address no longer works."))
        return redirect("maintenance:calendar")
    if request.method == "POST":
        address = calendar.issue(actor=actor)
    context = {"address": address, "feed": CalendarFeed.objects.filter(user=actor.user).first()}
    return render(request, "maintenance/calendar.html", context)


@login_not_required
@require_safe
@never_cache
def feed(request: HttpRequest, secret: str) -> HttpResponse:
    if (found := calendar.find(secret)) is None:
        raise Http404
    with translation.override(found.user.language):
        return HttpResponse(calendar.render(found), content_type="text/calendar; charset=utf-8")
