from django.db import models

from pvops.assets.models import System


class Arrival(models.Model):
    """A system has pushed readings of which `readings_stored` has not yet told. Many pushes share the row."""

    system = models.OneToOneField(System, models.CASCADE, primary_key=True, related_name="+")
    since = models.DateTimeField()  # None of the readings is earlier.
    due_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return f"{self.system_id}: {self.due_at}"
