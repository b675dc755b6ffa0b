from datetime import time, timedelta
from typing import Any

from django.conf import settings
from django.db import close_old_connections
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pvops.jobs.domain import Queue
from pvops.jobs.models import Job, Mail
from pvops.jobs.services import broker, outbox
from pvops.jobs.services.queueing import run_next
from pvops.jobs.services.registry import job_handler, schedule


@broker.app.task(name=broker.TASK)
def work(queue: str) -> None:
    """The one Celery task: run the next job, and pass the word on while more are waiting."""
    close_old_connections()
    if run_next(queue) and Job.objects.due().filter(queue=queue).exists():
        broker.wake(Queue(queue))


@job_handler("jobs.tidy", queue=Queue.BULK, title=_("Removing old job records"))
def tidy(job: Job) -> dict[str, Any]:
    """Delete old jobs, except those that another app's record points to."""
    long_ago = timezone.now() - timedelta(days=settings.JOB_KEEP_DAYS)
    Mail.objects.filter(created_at__lt=long_ago).delete()
    old = Job.objects.filter(finished_at__lt=long_ago)
    relations: tuple[Any, ...] = tuple(Job._meta.get_fields(include_hidden=True))
    for relation in relations:
        if relation.auto_created and not relation.concrete and relation.related_model is not Job:
            column = relation.field.name
            old = old.exclude(pk__in=relation.related_model._base_manager.exclude(**{column: None}).values(column))
    return {"deleted": old.delete()[0]}


@job_handler(outbox.SEND, title=_("Sending e-mail"))
def send_mail(job: Job) -> dict[str, Any]:
    return {"sent": outbox.send_due()}


if outbox.can_send():
    schedule(outbox.SEND, every=outbox.PAUSES[0])
schedule("jobs.tidy", daily_at=time(12, 0))
