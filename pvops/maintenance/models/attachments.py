from typing import Any, Self

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse

from pvops.accounts.access import Actor
from pvops.assets.models import Grant, Role, System
from pvops.maintenance.models.privacy import in_their_time, owned_by

RECORD_TYPES = ("fault", "workorder", "inspection")  # Model names in this app.


class AttachmentQuerySet(models.QuerySet["Attachment"]):
    def visible_to(self, actor: Actor) -> Self:
        """For those who see the record that it belongs to, but never for a grid company."""
        of_visible_record = Q()
        for model in self.model._meta.app_config.get_models():
            if model._meta.model_name in RECORD_TYPES:
                records: Any = model._default_manager
                visible = records.visible_to(actor).filter(pk=models.OuterRef("record_id"))
                of_visible_record |= Q(models.Exists(visible), record_type=model._meta.model_name)
        # A PDF may be an invoice, so a second installer sees it only if the owner added it.
        owners = Grant.objects.filter(system=models.OuterRef("system"), role=Role.OWNER)
        from_owner = models.Exists(owners.filter(organisation=models.OuterRef("organisation")))
        shared = Q(content_type=Attachment.Type.PHOTO) | owned_by(actor) | from_owner
        theirs = Q(organisation__in=actor.organisation_ids) | (shared & in_their_time(actor, "added_at"))
        systems = System.objects.with_costs_for(actor)
        return self.filter(of_visible_record, theirs, system__in=systems).defer("data", "preview")

    def removable_by(self, actor: Actor) -> Self:
        """It may be a party's proof of its work, so the others must leave it while that party has access."""
        stays = Grant.objects.filter(system=models.OuterRef("system"), organisation=models.OuterRef("organisation"))
        theirs = Q(organisation__in=actor.writer_ids) | ~models.Exists(stays)
        return self.filter(theirs, system__in=System.objects.editable_by(actor))

    def of(self, record: models.Model) -> Self:
        return self.filter(record_type=record._meta.model_name, record_id=record.pk)


class Attachment(models.Model):
    """A photo or PDF on a fault, work order or inspection. It is in the database, which every machine shares."""

    class Type(models.TextChoices):
        PHOTO = "image/jpeg"
        PDF = "application/pdf"

    system = models.ForeignKey(System, models.CASCADE, related_name="attachments")
    record_type = models.CharField(max_length=32, choices=[(name, name) for name in RECORD_TYPES])
    record_id = models.BigIntegerField()
    name = models.CharField(max_length=200)
    content_type = models.CharField(max_length=100, choices=Type)
    width = models.PositiveIntegerField(null=True, blank=True)
    height = models.PositiveIntegerField(null=True, blank=True)
    # A photo and its preview are JPEGs that pvops has encoded itself. A PDF is as it came, and has no preview.
    data = models.BinaryField()
    preview = models.BinaryField()
    added_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    # On whose behalf. Empty for a photo that came by a QR label.
    organisation = models.ForeignKey("accounts.Organisation", models.SET_NULL, null=True, blank=True, related_name="+")
    added_at = models.DateTimeField(auto_now_add=True)

    objects = AttachmentQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["record_type", "record_id"], name="attachment_by_record")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("maintenance:attachment", args=[self.pk])

    @property
    def is_photo(self) -> bool:
        return self.content_type == self.Type.PHOTO
