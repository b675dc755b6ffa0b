from django.db import models


class Attempts(models.Model):
    """How asking an outside source has gone lately."""

    error = models.JSONField(null=True, blank=True, editable=False)  # a `Text`
    failures = models.PositiveIntegerField(default=0, editable=False)  # in a row
    failing_since = models.DateTimeField(null=True, blank=True, editable=False)
    retry_at = models.DateTimeField(null=True, blank=True, editable=False)

    class Meta:
        abstract = True


class Fetched(Attempts):
    """The unbroken run of days that has been fetched for good, which is where fetching resumes at either end."""

    source = models.CharField(max_length=50)
    fetched_from = models.DateField(null=True, blank=True, editable=False)
    final_until = models.DateField(null=True, blank=True, editable=False)
    refreshed_at = models.DateTimeField(null=True, blank=True, editable=False)

    class Meta:
        abstract = True


class Year(models.Model):
    """A calendar year of a series that systems share, in the form that `codec` gives."""

    name = models.CharField(max_length=16)
    year = models.PositiveSmallIntegerField()
    data = models.BinaryField()

    class Meta:
        abstract = True


class SourceConnection(Attempts):
    """One service, key or device: what is used of its quotas, and which worker is talking to it."""

    name = models.CharField(max_length=300, primary_key=True)
    used = models.JSONField(default=dict)  # by a quota's seconds: when its period began, and the calls since
    held_until = models.DateTimeField(null=True, blank=True)

    class Meta:
        db_table = "metering_line"

    def __str__(self) -> str:
        return self.name
