import secrets
from typing import Self

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from pvops.accounts.access import Actor
from pvops.assets.models import System


def new_token() -> str:
    return secrets.token_urlsafe(16)


class LabelQuerySet(models.QuerySet["Label"]):
    def visible_to(self, actor: Actor) -> Self:
        """A label lets its holder report faults, so only those who may report them see it."""
        return self.filter(system__in=System.objects.editable_by(actor))

    def working(self) -> Self:
        return self.filter(revoked_at=None)


class Label(models.Model):
    """A QR sticker that opens a report form. The token is kept readable, so that it can be printed again."""

    system = models.ForeignKey(System, models.CASCADE, related_name="labels")
    component = models.CharField(max_length=200, blank=True)  # An inverter's name, which passes to a replacement.
    token = models.CharField(max_length=32, unique=True, default=new_token, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    revoked_at = models.DateTimeField(_("revoked"), null=True, blank=True)

    objects = LabelQuerySet.as_manager()
    history = HistoricalRecords(excluded_fields=["token"])

    class Meta:
        verbose_name = _("label")
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.system_id}: {self.component}"

    @property
    def url(self) -> str:
        return settings.BASE_URL + reverse("maintenance:public_report", args=[self.token])
