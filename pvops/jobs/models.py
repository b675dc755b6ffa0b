import uuid
from collections.abc import Iterable
from typing import Any, Protocol, Self

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from pvops.jobs.domain import TITLES, Priority, Queue
from pvops.web.text import say


class Viewer(Protocol):
    """What this app needs of `accounts.access.Actor`, which it may not import."""

    @property
    def user(self) -> Any: ...

    @property
    def organisation_ids(self) -> Iterable[Any]: ...


class JobQuerySet(models.QuerySet["Job"]):
    def visible_to(self, actor: Viewer) -> Self:
        """An organisation's jobs are seen by its members, and other jobs by whoever started them."""
        seen = models.Q(organisation_id__in=actor.organisation_ids)
        if actor.user is not None:
            seen |= models.Q(user=actor.user, organisation_id=None)
        return self.filter(seen)

    def waiting(self) -> Self:
        return self.filter(status=Job.Status.QUEUED).order_by("priority", "created_at")

    def due(self) -> Self:
        """Those that wait only for a worker, and not for their time."""
        return self.waiting().exclude(not_before__gt=timezone.now())

    def broken(self) -> Self:
        """Those that failed through no fault of what they were given."""
        return self.filter(status=Job.Status.FAILED, refused=False)

    def unfinished(self) -> Self:
        return self.filter(status__in=[Job.Status.QUEUED, Job.Status.RUNNING])


class Job(models.Model):
    """One piece of background work. This row is the truth; a Celery message only names it."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    kind = models.CharField(max_length=200)
    args = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    key = models.CharField(max_length=200, blank=True)
    queue = models.CharField(max_length=20, default=Queue.DEFAULT.value)
    priority = models.PositiveSmallIntegerField(default=Priority.ORDINARY.value)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    organisation_id = models.BigIntegerField(null=True, blank=True, db_index=True)
    # The job that began the chain: an upload is the origin of the analysis that follows it.
    origin = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="follow_ups")

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    attempts = models.PositiveSmallIntegerField(default=0)
    excused = models.PositiveSmallIntegerField(default=0)  # The attempts that do not count towards giving up.
    worker = models.CharField(max_length=300, blank=True)
    done = models.PositiveBigIntegerField(default=0)
    total = models.PositiveBigIntegerField(null=True, blank=True)
    result = models.JSONField(null=True, blank=True, encoder=DjangoJSONEncoder)
    # Stored as `Text`, so that each reader gets their own language.
    error = models.JSONField(null=True, blank=True)
    refused = models.BooleanField(default=False)  # It failed on bad input, which only its sender can mend.
    problems = models.JSONField(default=list, blank=True)

    created_at = models.DateTimeField(default=timezone.now)
    not_before = models.DateTimeField(null=True, blank=True)
    sent_at = models.DateTimeField(null=True, blank=True)  # When it was handed to Celery.
    started_at = models.DateTimeField(null=True, blank=True)
    heartbeat_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    objects = JobQuerySet.as_manager()

    class Meta:
        ordering = ["-created_at"]
        indexes = [
            models.Index(fields=["status", "queue", "priority", "created_at"], name="job_next_in_queue"),
            models.Index(fields=["kind", "key", "status"], name="job_by_key"),
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.id}"

    def get_absolute_url(self) -> str:
        return reverse("jobs:detail", args=[self.id])

    @property
    def title(self) -> str:
        return str(TITLES.get(self.kind) or gettext("Background work"))

    @property
    def finished(self) -> bool:
        return self.status in (Job.Status.DONE, Job.Status.FAILED)

    @property
    def settled(self) -> bool:
        """Whether the job has ended, and so has all the work that it led to."""
        return self.finished and not Job.objects.filter(origin=self).unfinished().exists()

    @property
    def percent(self) -> int | None:
        if self.status == Job.Status.DONE:
            return 100
        return min(100, 100 * self.done // self.total) if self.total else None

    @property
    def error_message(self) -> str:
        return say(self.error)

    @property
    def problem_messages(self) -> list[str]:
        return [say(problem) for problem in self.problems]

    def this_attempt(self) -> JobQuerySet:
        """The row, unless another worker has taken the job over. Writing through it fences off a stale worker."""
        return Job.objects.filter(pk=self.pk, attempts=self.attempts)


class ScheduledRun(models.Model):
    """When a scheduled kind of job was last queued, so that a run missed while switched off is made up."""

    kind = models.CharField(max_length=200, primary_key=True)
    queued_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.kind


class Mail(models.Model):
    """One e-mail to one address, in the outbox."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        SENT = "sent"
        FAILED = "failed"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    key = models.CharField(max_length=200, unique=True)
    to = models.EmailField()
    subject = models.CharField(max_length=1000)
    body = models.TextField()
    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING)
    attempts = models.PositiveSmallIntegerField(default=0)
    error = models.CharField(max_length=500, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    next_attempt_at = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = [models.Index(fields=["status", "next_attempt_at"], name="mail_due")]

    def __str__(self) -> str:
        return self.subject
