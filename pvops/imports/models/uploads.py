import uuid
from typing import Any, Self

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.assets.models import Role, System
from pvops.readings.models.series import holds
from pvops.text import Text
from pvops.web.text import say

HOLDS_PRICES = Text("This file holds spot prices, not readings or weather.")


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
    """One file of readings or weather, and what came of it. Files sent together share a batch."""

    class Status(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        REVIEW = "review", _("Not stored yet")
        STORED = "stored", _("Stored")
        FAILED = "failed", _("Not stored")
        UNDONE = "undone", _("Undone")

    class Review(models.TextChoices):
        """When to wait for the sender. A question or a doubt always does."""

        ALWAYS = "always"
        IF_NEW = "if_new"  # the system has had no file of this shape
        IF_DOUBTFUL = "if_doubtful"

    class Overlap(models.TextChoices):
        KEEP = "keep", _("Keep what is stored, and leave out the file's readings there")
        REPLACE = "replace", _("Replace what is stored with the file's readings")

    system = models.ForeignKey(System, models.CASCADE, related_name="uploads")
    name = models.CharField(_("file name"), max_length=255)
    file = models.FileField(upload_to=stored_name)
    size = models.PositiveBigIntegerField(_("size in bytes"))
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    sender = models.ForeignKey("accounts.Organisation", models.SET_NULL, null=True, blank=True, related_name="+")
    job = models.ForeignKey("jobs.Job", models.SET_NULL, null=True, blank=True, related_name="uploads")
    batch = models.UUIDField(default=uuid.uuid4)
    created_at = models.DateTimeField(auto_now_add=True)

    review = models.CharField(max_length=12, choices=Review, default=Review.IF_DOUBTFUL)
    mapping = models.JSONField(null=True, blank=True)  # The reader's corrections. None means those remembered.
    inverters = models.JSONField(default=dict, blank=True)  # The system's name for each of the file's.
    overlap = models.CharField(max_length=10, choices=Overlap, blank=True)
    accepted_doubts = models.JSONField(default=list, blank=True)
    shape = models.CharField(max_length=64, blank=True)
    preview = models.JSONField(default=dict, blank=True)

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
        db_table = "metering_upload"
        ordering = ["-pk"]
        verbose_name = _("upload")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("imports:upload", args=[self.system_id, self.batch])

    @property
    def outcome(self) -> "Upload.Status":
        """The status, which is also failed when the job was given up before it got through this file."""
        if self.status == self.Status.WAITING and (self.job is None or self.job.status == self.job.Status.FAILED):
            return self.Status.FAILED
        return self.Status(self.status)

    @property
    def questions(self) -> list[dict[str, Any]]:
        return self.preview.get("questions", []) if self.status == self.Status.REVIEW else []

    @property
    def doubts(self) -> list[dict[str, Any]]:
        return self.preview.get("doubts", []) if self.status == self.Status.REVIEW else []

    @property
    def can_be_confirmed(self) -> bool:
        return self.status == self.Status.REVIEW and not self.questions and not self.error

    @property
    def error_message(self) -> str:
        if self.error:
            return say(self.error)
        return self.job.error_message if self.job and self.outcome == self.Status.FAILED else ""

    @property
    def holds_prices(self) -> bool:
        return self.error == HOLDS_PRICES.to_json()

    @property
    def faulty_column(self) -> str:
        """The column that the error names, if the file could be tried without it."""
        values = (self.error or {}).get("values", {})
        column = values.get("column") or values.get("fault", {}).get("values", {}).get("column")
        return column if isinstance(column, str) and column not in (self.mapping or {}).get("columns", {}) else ""

    @property
    def note_messages(self) -> list[str]:
        return [say(note) for note in self.notes]


class Layer(models.Model):
    """What an upload laid on one series and what lay under it, in the chunks' format, so that it can be undone."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="layers")
    quantity = models.CharField(max_length=32)
    component = models.CharField(max_length=200, blank=True)
    given = models.BinaryField()
    under = models.BinaryField(blank=True)

    class Meta:
        db_table = "metering_layer"
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.upload_id}: {self.quantity} {self.component}"


class RememberedShape(models.Model):
    """How a system's files with one set of columns were last read."""

    system = models.ForeignKey(System, models.CASCADE, related_name="+", db_index=False)
    shape = models.CharField(max_length=64)
    mapping = models.JSONField(default=dict, blank=True)
    inverters = models.JSONField(default=dict, blank=True)
    used_at = models.DateTimeField(auto_now=True)

    class Meta:
        db_table = "metering_rememberedshape"
        ordering = ["used_at", "pk"]
        constraints = [models.UniqueConstraint(fields=["system", "shape"], name="shape_once")]

    def __str__(self) -> str:
        return self.shape
