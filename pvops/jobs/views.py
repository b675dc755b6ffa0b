from uuid import UUID

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.module_loading import import_string
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from django_htmx.http import HttpResponseClientRedirect
from rest_framework.request import Request

from pvops.jobs.models import Job, JobQuerySet
from pvops.web.links import local_path
from pvops.web.lists import paginate


def visible_jobs(request: HttpRequest | Request) -> JobQuerySet:
    return Job.objects.visible_to(import_string(settings.JOB_VIEWER)(request))


@require_safe
def job_list(request: HttpRequest) -> HttpResponse:
    return render(request, "jobs/list.html", {"page": paginate(request, visible_jobs(request))})


@require_safe
def detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    job = get_object_or_404(visible_jobs(request), pk=pk)
    return render(request, "jobs/detail.html", {"job": job, "next": local_path(request.GET.get("next"))})


@require_safe
@never_cache
def progress(request: HttpRequest, pk: UUID) -> HttpResponse:
    """The polled part of a page. It moves on to `next` once there is nothing to wait for or to read."""
    job = get_object_or_404(visible_jobs(request), pk=pk)
    next_url = local_path(request.GET.get("next"))
    if next_url and job.status == Job.Status.DONE and not job.problems and job.settled:
        return HttpResponseClientRedirect(next_url)
    return render(request, "jobs/progress.html", {"job": job, "next": next_url})
