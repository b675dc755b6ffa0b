from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pvops.jobs.domain import Priority, Queue
from pvops.jobs.models import Job, Mail
from pvops.jobs.services import outbox
from pvops.jobs.services.registry import SCHEDULE, job_handler, schedule

KEEP_ROUTINE = timedelta(hours=1)
KEEP_NIGHTS = timedelta(days=2)  # The status page sums up the last night from its batches.
DELETED_AT_ONCE = 500


@job_handler("jobs.tidy", queue=Queue.BULK, title=_("Removing old job records"))
def tidy(job: Job) -> dict[str, Any]:
    """Delete old jobs, and soon the done ones that nobody asked for, but none that another app's record points to."""
    now = timezone.now()
    long_ago = now - timedelta(days=settings.JOB_KEEP_DAYS)
    Mail.objects.filter(created_at__lt=long_ago).delete()
    daily = [kind for kind, recurrence in SCHEDULE.items() if recurrence.daily_at]
    kept = (
        Q(priority=Priority.PERSON)
        | Q(priority=Priority.ORDINARY, user__isnull=False, origin=None)  # A person's, from before priorities.
        | Q(kind__in=daily)
        | Q(origin__kind__in=daily, finished_at__gt=now - KEEP_NIGHTS)
    )
    routine = Q(status=Job.Status.DONE, finished_at__lt=now - KEEP_ROUTINE) & ~kept
    old = Job.objects.filter(Q(finished_at__lt=long_ago) | routine)
    relations: tuple[Any, ...] = tuple(Job._meta.get_fields(include_hidden=True))
    for relation in relations:
        if relation.auto_created and not relation.concrete and relation.related_model is not Job:
            column = relation.field.name
            old = old.exclude(pk__in=relation.related_model._base_manager.exclude(**{column: None}).values(column))
    ids = list(old.values_list("pk", flat=True))
    for at in range(0, len(ids), DELETED_AT_ONCE):  # In turns, so that other writers get theirs.
        Job.objects.filter(pk__in=ids[at : at + DELETED_AT_ONCE]).only("pk").delete()
    return {"deleted": len(ids)}


@job_handler(outbox.SEND, title=_("Sending e-mail"))
def send_mail(job: Job) -> dict[str, Any]:
    return {"sent": outbox.send_due()}


if outbox.can_send():
    schedule(outbox.SEND, every=outbox.PAUSES[0])
schedule("jobs.tidy", every=KEEP_ROUTINE)
