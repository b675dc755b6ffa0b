from typing import Self

from django.core.validators import MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.assets.models import System
from pvops.assets.models.systems import EARLIEST
from pvops.sources.models.fetching import Fetched


class FeedKeyQuerySet(models.QuerySet["FeedKey"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(organisation_id__in=actor.organisation_ids)


class FeedKey(models.Model):
    """An organisation's key to a portal, which any number of its feeds may share."""

    organisation = models.ForeignKey("accounts.Organisation", models.CASCADE, related_name="+")
    source = models.CharField(_("source"), max_length=50)
    name = models.CharField(_("name"), max_length=100)
    sealed = models.TextField(editable=False)
    updated_at = models.DateTimeField(auto_now=True)

    objects = FeedKeyQuerySet.as_manager()

    class Meta:
        db_table = "metering_feedkey"
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name


class FeedQuerySet(models.QuerySet["Feed"]):
    def visible_to(self, actor: Actor) -> Self:
        """Owners and installers see all of a system's feeds, and a grid company those that it set up."""
        own = Q(organisation_id__in=actor.organisation_ids, system__in=System.objects.visible_to(actor))
        return self.filter(own | Q(system__in=System.objects.with_costs_for(actor)))


class Feed(Fetched):
    """A portal's site or a device that is polled for a system's readings."""

    system = models.ForeignKey(System, models.CASCADE, related_name="feeds", db_index=False)
    organisation = models.ForeignKey("accounts.Organisation", models.CASCADE, related_name="+")  # who set it up
    key = models.ForeignKey(FeedKey, models.RESTRICT, null=True, blank=True, related_name="feeds")
    address = models.CharField(_("site id or address"), max_length=200)
    inverter = models.CharField(_("inverter"), max_length=200, blank=True)  # Empty for the whole system.
    since = models.DateField(_("fetch history from"), validators=[MinValueValidator(EARLIEST)])
    private_allowed = models.BooleanField(default=False, editable=False)
    memory = models.JSONField(default=dict, editable=False)
    updated_at = models.DateTimeField(auto_now=True)

    objects = FeedQuerySet.as_manager()

    class Meta:
        db_table = "metering_feed"
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["system", "inverter"], name="one_feed_for_a_part")]

    def __str__(self) -> str:
        return f"{self.source} {self.address}"

    @property
    def connection_name(self) -> str:
        """Feeds that share a key share its quotas. Organisations never share a connection, or each other's errors."""
        if self.key_id:
            return f"key:{self.key_id}"
        return f"device:{self.organisation_id}:{self.address}"
