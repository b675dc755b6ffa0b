"""Who may do what with an agreement. Anyone but its two parties gets 404 from `visible_to`."""

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.agreements.models import Agreement


def is_installer(actor: Actor, agreement: Agreement) -> bool:
    return agreement.installer_id in actor.organisation_ids


def require_installer(actor: Actor, agreement: Agreement) -> None:
    if agreement.installer_id not in actor.manager_ids:
        raise PermissionDenied(_("Only a manager at the installer may do this."))


def require_owner(actor: Actor, agreement: Agreement) -> None:
    if agreement.owner_id not in actor.manager_ids:
        raise PermissionDenied(_("Only a manager at the owner may do this."))


def managed_party(actor: Actor, agreement: Agreement) -> int:
    """The party that the actor speaks for."""
    for party in (agreement.owner_id, agreement.installer_id):
        if party in actor.manager_ids:
            return party
    raise PermissionDenied(_("Only a manager at one of the two parties may do this."))


def require_writer(actor: Actor, agreement: Agreement) -> None:
    if not actor.writer_ids & {agreement.owner_id, agreement.installer_id}:
        raise PermissionDenied(_("You may look at this agreement, but not change it."))
