from django.conf import settings
from django.db import models

from pvops.monitoring.models.findings import Finding


class Verdict(models.Model):
    """Who dismissed or restored a finding, kept for good. The finding itself holds the latest."""

    finding = models.ForeignKey(Finding, models.CASCADE, related_name="verdicts")
    dismissed = models.BooleanField()
    reason = models.CharField(max_length=500, blank=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.finding_id}: {self.reason}"
