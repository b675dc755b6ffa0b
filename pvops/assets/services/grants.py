from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.accounts.services import links
from pvops.assets import access
from pvops.assets.events import GrantWithdrawn, SystemHandedOver, grant_withdrawn, system_handed_over
from pvops.assets.models import Grant, Invitation, Role, System
from pvops.assets.services import saving
from pvops.assets.services.systems import store_system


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
    grant_withdrawn.send(GrantWithdrawn(system.pk, grant.organisation_id, grant.role))


@transaction.atomic
def invite(
    *, actor: Actor, system: System, role: str, email: str = "", hand_over: bool = False
) -> tuple[Invitation, str]:
    """The invitation and its secret, which is not stored and cannot be shown again."""
    access.require_manage(actor, system)
    _check_role(role)
    if hand_over and role != Role.OWNER:
        raise ValidationError({"role": _("A system can be handed over only to an owner.")})
    token = links.new_secret()
    invitation = Invitation(
        system=system,
        role=role,
        email=email,
        hand_over=hand_over,
        digest=links.digest(token),
        created_by=actor.user,
        token=actor.token,
        expires_at=timezone.now() + links.INVITATION_LIFETIME,
    )
    invitation.full_clean()
    invitation.save()
    if email:
        links.mail_invitation(sender=actor.user, to=email, link=invitation.link(token), offer=offer(invitation))
    return invitation, token


def offer(invitation: Invitation) -> str:
    names = {"name": invitation.created_by, "system": invitation.system, "role": invitation.get_role_display().lower()}
    if invitation.hand_over:
        return _("%(name)s wants to hand %(system)s over to you, as its new owner.") % names
    return _("%(name)s invites your household or company to %(system)s as its %(role)s.") % names


def cancel_invitation(*, actor: Actor, invitation: Invitation) -> None:
    access.require_manage(actor, invitation.system)
    invitation.delete()


def find_invitation(*, token: str) -> Invitation:
    """An invitation holds only while the one who made it may still share the system."""
    invitation = get_object_or_404(Invitation.objects.open(), digest=links.digest(token))
    if not access.can_manage(Actor.for_user(invitation.created_by), invitation.system):
        raise Http404
    return invitation


@transaction.atomic
def accept_invitation(*, actor: Actor, token: str, organisation: Organisation) -> Grant:
    actor.require_manager(organisation.pk)
    saving.lock(find_invitation(token=token).system)
    invitation = find_invitation(token=token)  # Again, since another may have used it while we waited.
    system = invitation.system
    if invitation.hand_over:
        return _hand_over(actor, system, organisation)
    first_owner = invitation.role == Role.OWNER and not system.grants.filter(role=Role.OWNER).exists()
    given = grant(system=system, organisation=organisation, role=invitation.role)
    invitation.delete()
    if first_owner:  # who now decides, and is not bound by what the keeper offered others
        system.invitations.all().delete()
    return given


def _hand_over(actor: Actor, system: System, new_owner: Organisation) -> Grant:
    """The installer and the grid company keep their access, until the new owner says otherwise."""
    earlier = list(system.grants.filter(role=Role.OWNER))
    earlier_ids = [each.organisation_id for each in earlier]
    if new_owner.pk in earlier_ids:
        raise ValidationError(_("This organisation owns the system already."))
    given = grant(system=system, organisation=new_owner, role=Role.OWNER)
    for each in earlier:
        saving.delete(each, actor)
    if system.organisation_id in earlier_ids:
        system.organisation = new_owner
    system.handed_over_at = timezone.now()
    store_system(system, actor)
    system.invitations.all().delete()
    system_handed_over.send(SystemHandedOver(system.pk, earlier_ids, new_owner.pk))
    return given


def _check_role(role: str) -> None:
    if role not in Role.values:
        raise ValidationError({"role": _("Choose owner, installer or grid company.")})
