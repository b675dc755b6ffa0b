"""What passed between an owner and an installer is not for other installers, nor for a later owner."""

from django.db.models import Exists, F, OuterRef, Q

from pvops.accounts.access import Actor
from pvops.assets.models import Grant, Role


def owned_by(actor: Actor) -> Q:
    grants = Grant.objects.filter(role=Role.OWNER, organisation_id__in=actor.organisation_ids)
    return Q(system__in=grants.values("system_id"))


def in_their_time(actor: Actor, at: str, system: str = "system") -> Q:
    """Rows whose time `at` is since the latest hand-over, or from when the actor already had access."""
    handed_over = f"{system}__handed_over_at"
    grants = Grant.objects.filter(system=OuterRef(system), organisation_id__in=actor.organisation_ids)
    was_there = Exists(grants.filter(created_at__lte=OuterRef(at)))
    return Q(**{handed_over: None}) | Q(**{f"{at}__gte": F(handed_over)}) | Q(was_there)
