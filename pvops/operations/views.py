from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.db import Error
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST, require_safe
from prometheus_client import generate_latest

from pvops.accounts.access import actor_of
from pvops.accounts.forms import DeleteAccountForm
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import retry
from pvops.operations.services import disks, erasure, status
from pvops.operations.services.metrics import DiskMetrics, Metrics
from pvops.web.forms import attempt, posted
from pvops.web.text import say

FAILED_JOBS_SHOWN = 10


@require_safe
@never_cache
def status_page(request: HttpRequest) -> HttpResponse:
    if not actor_of(request).user.is_admin:
        raise PermissionDenied(_("Only the administrator of this installation may see its status."))
    now = status.current()
    context = {
        "status": now,
        "sources": [(failure, say(failure.cause)) for failure in now.sources],
        # Without their errors, which may name other organisations' systems. The log has them by id.
        "failed_jobs": Job.objects.broken().order_by("-finished_at")[:FAILED_JOBS_SHOWN],
    }
    return render(request, "operations/status.html", context)


@require_POST
def retry_job(request: HttpRequest, pk: UUID) -> HttpResponse:
    if not actor_of(request).user.is_admin:
        raise Http404
    job = Job.objects.broken().filter(pk=pk).first()
    if job and retry(job):
        messages.success(request, _("“%(title)s” will be tried again.") % {"title": job.title})
    else:
        messages.info(request, _("That work is no longer among the failed."))
    return redirect("operations:status")


@login_not_required
@require_safe
@never_cache
def healthz(request: HttpRequest) -> HttpResponse:
    """Whether pages can be served and what they take be stored. That needs no broker."""
    if full := [disk.name for disk in disks.check() if disk.trouble]:
        return JsonResponse({"status": "disk full", "disks": full}, status=503)
    try:
        Job.objects.exists()
    except Error:
        return JsonResponse({"status": "database unavailable"}, status=503)
    return JsonResponse({"status": "ok"})


@login_not_required
@require_safe
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        raise Http404
    scheme, _space, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not constant_time_compare(token, settings.METRICS_TOKEN):
        advice = "Send PVOPS_METRICS_TOKEN as Authorization: Bearer TOKEN.\n"
        return HttpResponse(advice, content_type="text/plain", status=401, headers={"WWW-Authenticate": "Bearer"})
    try:
        body = generate_latest(Metrics(status.current()))
    except Error:
        # A full disk can stop the database, and must show all the same.
        found = disks.check()
        if not any(disk.trouble for disk in found):
            raise
        body = generate_latest(DiskMetrics(found))
    return HttpResponse(body, content_type="text/plain; version=0.0.4; charset=utf-8")


@sensitive_post_parameters()
def delete_account(request: HttpRequest) -> HttpResponse:
    actor, form = actor_of(request), DeleteAccountForm(posted(request))
    if form.is_valid() and attempt(form, erasure.delete_account, actor=actor, **form.cleaned_data) is not None:
        logout(request)
        messages.success(request, _("Your account is deleted."))
        return redirect("accounts:sign_in")
    context = {"form": form, "consequences": erasure.consequences(actor)}
    return render(request, "operations/delete_account.html", context)
