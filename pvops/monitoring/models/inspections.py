from django.db import models

from pvops.assets.models import System


class Inspected(models.Model):
    """What was measured on a system's roof, as the detectors take it. Use it through `monitoring.inspections`."""

    system = models.OneToOneField(System, models.CASCADE, primary_key=True, related_name="+")
    measurements = models.JSONField()
    updated_at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return str(self.system_id)
