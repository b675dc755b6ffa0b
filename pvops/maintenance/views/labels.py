from functools import partial
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from pvops.accounts.access import actor_of
from pvops.assets.access import get_system
from pvops.jobs.services.outbox import THIS_MACHINE
from pvops.maintenance.forms.faults import LabelForm, PublicReportForm
from pvops.maintenance.models import Label
from pvops.maintenance.services import labels
from pvops.web.confirm import confirm
from pvops.web.forms import attempt, posted
from pvops.web.lists import paginate


def of_system(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = get_system(actor, pk, write=True)
    form = LabelForm(posted(request), system=system)
    if form.is_valid():
        attempt(form, labels.create, actor=actor, system=system, **form.cleaned_data)
        if not form.errors:
            return redirect("maintenance:labels", system.pk)
    page = paginate(request, Label.objects.working().filter(system=system))
    local = urlsplit(settings.BASE_URL).hostname in THIS_MACHINE
    context = {"system": system, "form": form, "page": page, "local_address": settings.BASE_URL if local else ""}
    return render(request, "maintenance/labels.html", context)


@require_safe
@never_cache
def qr_code(request: HttpRequest, pk: int) -> HttpResponse:
    return HttpResponse(labels.qr_code(_working(request, pk)), "image/svg+xml")


def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    label = _working(request, pk)
    return confirm(
        request,
        partial(labels.revoke, actor=actor_of(request), label=label),
        title=_("Revoke the label?"),
        intro=_("Every printed copy stops working. The faults that were reported with it are kept."),
        submit=_("Revoke"),
        back=reverse("maintenance:labels", args=[label.system_id]),
    )


def _working(request: HttpRequest, pk: int) -> Label:
    return get_object_or_404(Label.objects.visible_to(actor_of(request)).working(), pk=pk)


@login_not_required
@never_cache
def public_report(request: HttpRequest, token: str) -> HttpResponse:
    """The page is the same for every label, so it tells nothing about the system."""
    label = Label.objects.working().select_related("system").filter(token=token).first()
    if label is None:
        return render(request, "maintenance/public_answer.html", {"revoked": True}, status=404)
    if "sent" in request.GET:
        return render(request, "maintenance/public_answer.html")
    form = PublicReportForm(posted(request), request.FILES or None)
    with timezone.override(label.system.zone):
        try:
            if form.is_bound:  # Before any photo is decoded.
                labels.check_rate(label, request.POST.get("symptom", ""))
            if form.is_valid():
                attempt(form, labels.report, label=label, **form.cleaned_data)
                if not form.errors:
                    return redirect(f"{request.path}?sent")
        except labels.TooManyReportsError:
            typed = PublicReportForm(request.POST)
            response = render(request, "maintenance/report.html", {"form": typed, "too_many": True}, status=429)
            response["Retry-After"] = "3600"
            return response
        return render(request, "maintenance/report.html", {"form": form})
