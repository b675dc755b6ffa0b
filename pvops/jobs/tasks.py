from datetime import time, timedelta
from typing import Any

from django.conf import settings
from django.db import close_old_connections
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pvops.jobs import broker
from pvops.jobs.models import Job
from pvops.jobs.registry import Queue
from pvops.jobs.services import job_handler, run_next, schedule


@broker.app.task(name=broker.TASK)
def work(queue: str) -> None:
    """The one Celery task: run the next job, and pass the word on while more are waiting."""
    close_old_connections()
    if run_next(queue) and Job.objects.waiting().filter(queue=queue).exists():
        broker.wake(Queue(queue))


@job_handler("jobs.tidy", queue=Queue.BULK, title=_("Removing old job records"))
def tidy(job: Job) -> dict[str, Any]:
    """Delete old jobs, except those that another app's record points to."""
    old = Job.objects.filter(finished_at__lt=timezone.now() - timedelta(days=settings.JOB_KEEP_DAYS))
    for relation in Job._meta.get_fields(include_hidden=True):
        if relation.auto_created and not relation.concrete and relation.related_model is not Job:
            column = relation.field.name  # type: ignore[union-attr]
            pointers = relation.related_model._base_manager.exclude(**{column: None})  # type: ignore[union-attr]
            old = old.exclude(pk__in=pointers.values(column))
    return {"deleted": old.delete()[0]}


schedule("jobs.tidy", daily_at=time(12, 0))
