import hashlib
import secrets
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.assets import access
from pvops.assets.models import Grant, Invitation, Role, System
from pvops.assets.services import saving
from pvops.assets.services.systems import store_system

INVITATION_LIFETIME = timedelta(days=14)


@transaction.atomic
def grant(*, system: System, organisation: Organisation, role: str) -> Grant:
    """Gives access without asking who wants it. Pages and REST come here only through an invitation."""
    _check_role(role)
    if (organisation.kind == Role.GRID_COMPANY) != (role == Role.GRID_COMPANY):
        raise ValidationError({"organisation": _("The grid company's role is for grid companies, and their only one.")})
    given, new = Grant.objects.get_or_create(system=system, organisation=organisation, role=role)
    if new:
        saving.touch(system)
    return given


@transaction.atomic
def withdraw(*, actor: Actor, grant: Grant) -> None:
    """Takes a grant back, or gives one's own up. A record whose keeper leaves passes to the owner."""
    system = System.objects.select_for_update().get(pk=grant.system_id)
    if grant.organisation_id not in actor.manager_ids:
        access.require_manage(actor, system)
    others = system.grants.exclude(pk=grant.pk)
    owner = others.filter(role=Role.OWNER).first()
    keeper_leaves = not others.filter(organisation=system.organisation_id).exists()
    if owner is None and (keeper_leaves or grant.role == Role.OWNER):
        raise ValidationError(_("Nobody would be in charge of the system. Invite its new owner first."))
    if owner and keeper_leaves:
        system.organisation = owner.organisation
        store_system(system, actor)
    # Or a party that is on its way out could let itself back in.
    system.invitations.all().delete()
    saving.delete(grant, actor)
    saving.touch(system)


def invite(*, actor: Actor, system: System, role: str) -> tuple[Invitation, str]:
    """The invitation and its secret, which is not stored and cannot be shown again."""
    access.require_manage(actor, system)
    _check_role(role)
    token = secrets.token_urlsafe(32)
    invitation = Invitation.objects.create(
        system=system,
        role=role,
        digest=_digest(token),
        created_by=actor.user,
        expires_at=timezone.now() + INVITATION_LIFETIME,
    )
    return invitation, token


def cancel_invitation(*, actor: Actor, invitation: Invitation) -> None:
    access.require_manage(actor, invitation.system)
    invitation.delete()


def find_invitation(*, token: str) -> Invitation:
    return get_object_or_404(Invitation.objects.open(), digest=_digest(token))


@transaction.atomic
def accept_invitation(*, actor: Actor, token: str, organisation: Organisation) -> Grant:
    actor.require_manager(organisation.pk)
    invitation = get_object_or_404(Invitation.objects.open().select_for_update(), digest=_digest(token))
    system = invitation.system
    first_owner = invitation.role == Role.OWNER and not system.grants.filter(role=Role.OWNER).exists()
    given = grant(system=system, organisation=organisation, role=invitation.role)
    invitation.delete()
    if first_owner:  # who now decides, and is not bound by what the keeper offered others
        system.invitations.all().delete()
    return given


def _check_role(role: str) -> None:
    if role not in Role.values:
        raise ValidationError({"role": _("Choose owner, installer or grid company.")})


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
