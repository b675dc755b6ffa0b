"""Who may do what with a system. An outsider gets 404; someone who may look but not change gets 403."""

from django.core.exceptions import PermissionDenied
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.assets.models import Grant, System
from pvops.assets.models.grants import managed_by


def get_system(actor: Actor, pk: int, write: bool = False) -> System:
    system = get_object_or_404(System.objects.visible_to(actor), pk=pk)
    if write:
        require_edit(actor, system)
    return system


def roles_of(actor: Actor, system: System) -> frozenset[str]:
    grants = Grant.objects.filter(system=system, organisation_id__in=actor.organisation_ids)
    return frozenset(grants.values_list("role", flat=True))


def sees_costs(actor: Actor, system: System) -> bool:
    return System.objects.with_costs_for(actor).filter(pk=system.pk).exists()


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
