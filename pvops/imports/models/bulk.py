import uuid
from typing import Self

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.web.text import say


def import_path(record: "BulkImport", name: str) -> str:
    return f"imports/{record.organisation_id}/{uuid.uuid4().hex}"


class BulkImportQuerySet(models.QuerySet["BulkImport"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(organisation_id__in=actor.organisation_ids)


class BulkImport(models.Model):
    """One file about many of an organisation's systems, and what came of it."""

    class Kind(models.TextChoices):
        REGISTER = "register", _("A list of systems")
        READINGS = "readings", _("Readings of many systems")
        FAULTS = "faults", _("A history of faults")

    class Mode(models.TextChoices):
        ALL_OR_NOTHING = "all_or_nothing", _("Store nothing")
        VALID_ROWS = "valid_rows", _("Store the other rows")

    class Status(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        CHECKED = "checked", _("Checked, not stored")
        STORED = "stored", _("Stored")
        REFUSED = "refused", _("Not stored")
        FAILED = "failed", _("Failed")
        PARTIAL = "partial", _("Partly stored")

    organisation = models.ForeignKey("accounts.Organisation", models.CASCADE, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    job = models.ForeignKey("jobs.Job", models.SET_NULL, null=True, blank=True, related_name="+")
    kind = models.CharField(max_length=10, choices=Kind)
    name = models.CharField(_("file name"), max_length=255)
    file = models.FileField(upload_to=import_path, blank=True)
    mode = models.CharField(max_length=16, choices=Mode, default=Mode.ALL_OR_NOTHING)
    dry_run = models.BooleanField(default=False)
    timezone = models.CharField(max_length=64, blank=True)
    quantity = models.CharField(max_length=32, blank=True)
    idempotency_key = models.CharField(max_length=200, blank=True)
    fingerprint = models.CharField(max_length=64, editable=False)  # Of the file and the options.
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)

    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.WAITING)
    rows = models.PositiveBigIntegerField(null=True, blank=True)
    rejected = models.PositiveBigIntegerField(null=True, blank=True)
    added = models.PositiveBigIntegerField(null=True, blank=True)
    changed = models.PositiveBigIntegerField(null=True, blank=True)
    unchanged = models.PositiveBigIntegerField(null=True, blank=True)
    position = models.PositiveBigIntegerField(default=0)  # How far storing has come, and where it resumes.
    # Stored as `Text`, so that each reader gets their own language.
    notes = models.JSONField(default=list, blank=True)
    error = models.JSONField(null=True, blank=True)
    stored_part = models.JSONField(null=True, blank=True)  # What is stored if it gets no further.

    objects = BulkImportQuerySet.as_manager()

    class Meta:
        db_table = "metering_bulkimport"
        ordering = ["-pk"]
        verbose_name = _("import")
        constraints = [
            models.UniqueConstraint(
                fields=["organisation", "idempotency_key"], condition=~models.Q(idempotency_key=""), name="import_once"
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("imports:bulk_import", args=[self.pk])

    @property
    def outcome(self) -> "BulkImport.Status":
        """The status, which is failed or partial once the job has stopped short."""
        if self.status == self.Status.WAITING and (self.job is None or self.job.status == self.job.Status.FAILED):
            return self.Status.PARTIAL if self.stored_part else self.Status.FAILED
        return self.Status(self.status)

    @property
    def error_message(self) -> str:
        if self.outcome not in (self.Status.FAILED, self.Status.PARTIAL):
            return say(self.error)
        return " ".join(filter(None, [self.job.error_message if self.job else "", say(self.stored_part)]))

    @property
    def can_be_stored(self) -> bool:
        """Whether it has valid rows that are not stored, and its file is still kept."""
        unstored = self.outcome in (self.Status.CHECKED, self.Status.REFUSED, self.Status.PARTIAL)
        return unstored and bool(self.file) and self.rows != self.rejected

    @property
    def note_messages(self) -> list[str]:
        return [say(note) for note in self.notes]


class RowProblem(models.Model):
    """A line of an import's report. An error kept its row out; a warning did not."""

    class Severity(models.TextChoices):
        ERROR = "error", _("Error")
        WARNING = "warning", _("Warning")

    bulk_import = models.ForeignKey(BulkImport, models.CASCADE, related_name="problems")
    row = models.PositiveIntegerField()
    column = models.CharField(max_length=200, blank=True)
    key = models.CharField(max_length=200, blank=True)
    severity = models.CharField(max_length=10, choices=Severity)
    text = models.JSONField()

    class Meta:
        db_table = "metering_rowproblem"
        ordering = ["severity", "row", "pk"]

    def __str__(self) -> str:
        return f"{self.row}: {self.message}"

    @property
    def message(self) -> str:
        return say(self.text)
