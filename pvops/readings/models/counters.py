from django.db import models

from pvops.assets.models import System


class Counter(models.Model):
    """Where a running total that a logger pushes last stood, in kWh."""

    system = models.ForeignKey(System, models.CASCADE, related_name="counters", db_index=False)
    quantity = models.CharField(max_length=32)
    component = models.CharField(max_length=200, blank=True)
    time = models.DateTimeField()
    value = models.FloatField()
    # A later value that did not follow from it. The next one shows whether that was a glitch or a new start.
    odd_time = models.DateTimeField(null=True, blank=True)
    odd_value = models.FloatField(null=True, blank=True)

    class Meta:
        db_table = "metering_counter"
        constraints = [models.UniqueConstraint(fields=["system", "quantity", "component"], name="counter_once")]

    def __str__(self) -> str:
        return f"{self.system_id} {self.quantity}: {self.value}"
