"""Who may do what with a system. An outsider gets 404; someone who may look but not change gets 403."""

from collections.abc import Iterable

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Membership, User
from pvops.accounts.services.notifications import users_of
from pvops.assets.models import Grant, Role, System
from pvops.assets.models.grants import managed_by


def get_system(actor: Actor, pk: int, write: bool = False) -> System:
    system = get_object_or_404(System.objects.visible_to(actor), pk=pk)
    if write:
        require_edit(actor, system)
    return system


def sees_costs(actor: Actor, system: System) -> bool:
    return System.objects.with_costs_for(actor).filter(pk=system.pk).exists()


def writing_for(actor: Actor, system: System) -> int | None:
    """The organisation in whose name the actor records something: as its installer if they are, else as its owner."""
    grants = Grant.objects.filter(system=system, organisation_id__in=actor.writer_ids).exclude(role=Role.GRID_COMPANY)
    return grants.order_by("role", "pk").values_list("organisation_id", flat=True).first()


def can_edit(actor: Actor, system: System) -> bool:
    return System.objects.editable_by(actor).filter(pk=system.pk).exists()


def can_manage(actor: Actor, system: System) -> bool:
    return managed_by(actor).filter(pk=system.pk).exists()


def require_edit(actor: Actor, system: System) -> None:
    if not can_edit(actor, system):
        raise PermissionDenied(_("You may look at this system, but not change it."))


def require_manage(actor: Actor, system: System) -> None:
    if not can_manage(actor, system):
        raise PermissionDenied(_("Only a manager at the system's owner may do this."))


def require_pricing(actor: Actor, system: System) -> None:
    require_edit(actor, system)
    if not sees_costs(actor, system):
        raise PermissionDenied(_("Only the owner and the installer may set prices."))


def users_of_system(
    system: System,
    parties: Iterable[str] = (Role.OWNER, Role.INSTALLER),
    roles: Iterable[str] = Membership.Role.values,
) -> QuerySet[User]:
    """Whom to tell about a system: the members, in `roles`, of the organisations that are these `parties` to it."""
    grants = Grant.objects.filter(system=system, role__in=list(parties))
    return users_of(*grants.values_list("organisation_id", flat=True), roles=roles)
