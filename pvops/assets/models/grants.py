from typing import Self

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from pvops.accounts.access import Actor
from pvops.assets.models.systems import Role, System


class GrantQuerySet(models.QuerySet["Grant"]):
    def visible_to(self, actor: Actor) -> Self:
        """The parties to a system see each other."""
        return self.filter(system__in=System.objects.visible_to(actor))


class Grant(models.Model):
    """Lets an organisation's members see a system, in one role."""

    Role = Role

    system = models.ForeignKey(System, models.CASCADE, related_name="grants")
    organisation = models.ForeignKey(
        "accounts.Organisation", models.CASCADE, related_name="grants", verbose_name=_("organisation")
    )
    role = models.CharField(_("role"), max_length=16, choices=Role)
    created_at = models.DateTimeField(auto_now_add=True)

    objects = GrantQuerySet.as_manager()
    history = HistoricalRecords()

    class Meta:
        ordering = ["pk"]
        verbose_name = _("access")
        constraints = [models.UniqueConstraint(fields=["organisation", "system", "role"], name="grant_once")]

    def __str__(self) -> str:
        return f"{self.organisation} ({self.get_role_display()})"


class InvitationQuerySet(models.QuerySet["Invitation"]):
    def open(self) -> Self:
        return self.filter(expires_at__gt=timezone.now(), token__revoked_at=None)

    def visible_to(self, actor: Actor) -> Self:
        return self.open().filter(system__in=managed_by(actor))


class Invitation(models.Model):
    """A link that gives one grant to whoever accepts it, so that nobody has to look another organisation up."""

    system = models.ForeignKey(System, models.CASCADE, related_name="invitations")
    role = models.CharField(_("role"), max_length=16, choices=Role)
    email = models.EmailField(_("e-mail address"), blank=True)
    hand_over = models.BooleanField(default=False, help_text="The new owner replaces the present ones.")
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    # The API token that it was made with, if any. It ends with that.
    token = models.ForeignKey("accounts.ApiToken", models.CASCADE, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField()

    objects = InvitationQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.system} ({self.get_role_display()})"

    @staticmethod
    def link(token: str) -> str:
        return settings.BASE_URL + reverse("assets:accept", args=[token])


def system_seen_by(actor: Actor) -> Q:
    """`System.objects.visible_to` as a filter on rows that have a `system`. It reads no system, only the grants."""
    return Q(system__in=Grant.objects.filter(organisation_id__in=actor.organisation_ids).values("system"))


def costs_seen_by(actor: Actor, system: str = "system") -> models.Exists:
    """`System.objects.with_costs_for` as a mark on each row, whose field `system` names the system."""
    held = Grant.objects.filter(system=models.OuterRef(system), organisation_id__in=actor.organisation_ids)
    return models.Exists(held.exclude(role=Role.GRID_COMPANY))


def managed_by(actor: Actor) -> models.QuerySet[System]:
    """The systems that the actor may share or delete: as a manager of the owner, or of the keeper if there is none."""
    owners = Grant.objects.filter(role=Role.OWNER, system=models.OuterRef("pk"))
    return System.objects.filter(
        models.Exists(owners.filter(organisation_id__in=actor.manager_ids))
        | (Q(organisation_id__in=actor.manager_ids) & ~models.Exists(owners))
    )
