from datetime import timedelta
from typing import Self

from django.conf import settings
from django.db import models
from django.utils import timezone


class ProcessQuerySet(models.QuerySet["Process"]):
    def alive(self) -> Self:
        return self.filter(seen_at__gte=timezone.now() - timedelta(seconds=settings.JOB_LOST_AFTER_SECONDS))


class Process(models.Model):
    """A worker or a schedule that has reported in. Kept in the database, so it shows while the broker is down."""

    SCHEDULE = "schedule"

    name = models.CharField(max_length=300, primary_key=True)
    role = models.CharField(max_length=20)  # a queue's name, or SCHEDULE
    started_at = models.DateTimeField()
    seen_at = models.DateTimeField()

    objects = ProcessQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name
