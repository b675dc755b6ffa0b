from functools import cached_property
from typing import Any, Self

from django.conf import settings
from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse

from pvops.accounts.access import Actor
from pvops.assets.models import Grant, Role, System
from pvops.jobs.models import Job
from pvops.maintenance.models import Fault, WorkOrder
from pvops.monitoring.models import Finding
from pvops.sdk import Result
from pvops.sdk.host.rendering import unpack


class RunQuerySet(models.QuerySet["Run"]):
    def visible_to(self, actor: Actor) -> Self:
        """A run on a system is its organisation's, while that keeps the role. Any other is its maker's alone."""
        grant = Grant.objects.filter(
            system=OuterRef("system"), organisation=OuterRef("organisation"), role=OuterRef("role")
        )
        return self.filter(Q(system=None, user=actor.user) | Q(Exists(grant), organisation__in=actor.organisation_ids))


class Run(models.Model):
    """One run of a model. It holds all that its page shows, and so outlives the plugin."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        DONE = "done"
        FAILED = "failed"

    model = models.CharField(max_length=64)
    plugin = models.CharField(max_length=200)
    version = models.CharField(max_length=100, blank=True)
    title = models.JSONField()  # Stored as `Text`, as is `error`.
    source = models.TextField(blank=True)

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    # It is filled with what this organisation may see in this role.
    organisation = models.ForeignKey("accounts.Organisation", models.CASCADE, null=True, blank=True, related_name="+")
    role = models.CharField(max_length=16, choices=Role, blank=True)
    system = models.ForeignKey(System, models.CASCADE, null=True, blank=True, related_name="+")
    finding = models.ForeignKey(Finding, models.SET_NULL, null=True, blank=True, related_name="+")
    fault = models.ForeignKey(Fault, models.SET_NULL, null=True, blank=True, related_name="+")
    currency = models.CharField(max_length=3, blank=True)

    example = models.BooleanField(default=False)
    typed = models.JSONField(default=dict, blank=True)
    inputs = models.JSONField(default=list, blank=True)  # Each with name, value, origin, label, unit and choice.
    headline = models.JSONField(null=True, blank=True)  # Copied from the result, which lists do not load.
    packed = models.JSONField(null=True, blank=True)
    error = models.JSONField(null=True, blank=True)

    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    work_order = models.ForeignKey(WorkOrder, models.SET_NULL, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    objects = RunQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.model} {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("economics:run", args=[self.pk])

    @property
    def status(self) -> Status:
        if self.headline:
            return self.Status.DONE
        return self.Status.WAITING if self.job and not self.job.error and not self.error else self.Status.FAILED

    @property
    def problem(self) -> dict[str, Any] | str | None:
        """Why it failed: the model's own reason, or else its job's."""
        return self.error or (self.job.error if self.job else None)

    @cached_property
    def result(self) -> Result | None:
        return unpack(self.packed)


class JudgementQuerySet(models.QuerySet["Judgement"]):
    def visible_to(self, actor: Actor) -> Self:
        """Not those that wait to be removed, since their trouble has ended."""
        lasting = Q(finding__in=Finding.objects.open()) | Q(fault__in=Fault.objects.open())
        return self.filter(lasting, system__in=System.objects.with_costs_for(actor))


class Judgement(models.Model):
    """The latest answer of a model that judges trouble, about an open fault or a finding that has none."""

    system = models.ForeignKey(System, models.CASCADE, related_name="+")
    finding = models.ForeignKey(Finding, models.CASCADE, null=True, blank=True, related_name="+")
    fault = models.ForeignKey(Fault, models.CASCADE, null=True, blank=True, related_name="+")
    model = models.CharField(max_length=64)
    answer = models.JSONField()  # Stored as `Text`: the headline, or why there is none.
    answered = models.BooleanField()
    fix_by = models.DateField(null=True, blank=True)
    judged_at = models.DateTimeField(auto_now_add=True)

    objects = JudgementQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.model}: {self.fix_by}"


class Failure(models.Model):
    """The last time that a model raised, returned nonsense or took too long."""

    plugin = models.CharField(max_length=200)
    model = models.CharField(max_length=64)
    reason = models.JSONField()  # Stored as `Text`. It may quote anyone's data, so only administrators see it.
    at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["plugin", "model"], name="last_failure_of_model")]

    def __str__(self) -> str:
        return f"{self.plugin}: {self.model}"
