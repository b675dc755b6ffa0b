import uuid
from typing import Self

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.assets.models import Role, System
from pvops.metering.models.series import holds
from pvops.web.text import say


def stored_name(upload: "Upload", name: str) -> str:
    """The sender's file name is only ever shown, never used as a path."""
    return f"uploads/{upload.system_id}/{uuid.uuid4().hex}"


class UploadQuerySet(models.QuerySet["Upload"]):
    def visible_to(self, actor: Actor) -> Self:
        """A file may hold personal data, so only the owner of the time and the sender see it."""
        in_their_time = Q(system__handed_over_at=None) | Q(created_at__gte=F("system__handed_over_at"))
        return self.filter(
            (holds(actor, Role.OWNER) & in_their_time) | (holds(actor, *Role) & Q(sender_id__in=actor.organisation_ids))
        )


class Upload(models.Model):
    """One file of readings or weather, and what came of it. Files sent together share a job."""

    class Status(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        STORED = "stored", _("Stored")
        FAILED = "failed", _("Not stored")

    system = models.ForeignKey(System, models.CASCADE, related_name="uploads")
    name = models.CharField(_("file name"), max_length=255)
    file = models.FileField(upload_to=stored_name)
    size = models.PositiveBigIntegerField(_("size in bytes"))
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    sender = models.ForeignKey("accounts.Organisation", models.SET_NULL, null=True, blank=True, related_name="+")
    job = models.ForeignKey("jobs.Job", models.SET_NULL, null=True, blank=True, related_name="uploads")
    created_at = models.DateTimeField(auto_now_add=True)

    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.WAITING)
    added = models.PositiveBigIntegerField(null=True, blank=True)
    changed = models.PositiveBigIntegerField(null=True, blank=True)
    unchanged = models.PositiveBigIntegerField(null=True, blank=True)
    first = models.DateTimeField(null=True, blank=True)
    last = models.DateTimeField(null=True, blank=True)
    # Stored as `Text`, so that each reader gets their own language.
    notes = models.JSONField(default=list, blank=True)
    error = models.JSONField(null=True, blank=True)

    objects = UploadQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("upload")

    def __str__(self) -> str:
        return self.name

    @property
    def outcome(self) -> "Upload.Status":
        """The status, which is also failed when the job was given up before it got through this file."""
        if self.status == self.Status.WAITING and (self.job is None or self.job.status == self.job.Status.FAILED):
            return self.Status.FAILED
        return self.Status(self.status)

    @property
    def error_message(self) -> str:
        if self.error:
            return say(self.error)
        return self.job.error_message if self.job and self.outcome == self.Status.FAILED else ""

    @property
    def note_messages(self) -> list[str]:
        return [say(note) for note in self.notes]
