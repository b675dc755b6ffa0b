"""Inviting colleagues. Nobody becomes a member without accepting, and nobody learns who has an account."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.accounts.models import MemberInvitation, Membership, Organisation
from pvops.accounts.services import links


@transaction.atomic
def invite(*, actor: Actor, organisation: Organisation, role: str, email: str = "") -> tuple[MemberInvitation, str]:
    """The invitation and its secret, which cannot be had again. It replaces an earlier one to the same address."""
    actor.require_manager(organisation.pk)
    secret, email = links.new_secret(), email.strip().lower()
    if organisation.memberships.filter(user__email=email).exists():
        raise ValidationError({"email": _("This person is already a member.")})
    invitation = MemberInvitation(
        organisation=organisation,
        role=role,
        email=email,
        digest=links.digest(secret),
        created_by=actor.user,
        token=actor.token,
        expires_at=timezone.now() + links.INVITATION_LIFETIME,
    )
    invitation.full_clean()
    if email:
        organisation.invitations.filter(email=email).delete()
        links.mail_invitation(sender=actor.user, to=email, link=invitation.link(secret), offer=offer(invitation))
    invitation.save()
    return invitation, secret


def offer(invitation: MemberInvitation) -> str:
    return _("%(name)s invites you to join %(organisation)s, with the role “%(role)s”.") % {
        "name": invitation.created_by,
        "organisation": invitation.organisation,
        "role": invitation.get_role_display(),
    }


def cancel(*, actor: Actor, invitation: MemberInvitation) -> None:
    actor.require_manager(invitation.organisation_id)
    invitation.delete()


def find(*, secret: str) -> MemberInvitation:
    return get_object_or_404(MemberInvitation.objects.open(), digest=links.digest(secret))


@transaction.atomic
def accept(*, actor: Actor, secret: str) -> Membership:
    if actor.token:
        raise PermissionDenied(_("A token acts for one organisation. Sign in to join another."))
    invitation = get_object_or_404(MemberInvitation.objects.open().select_for_update(), digest=links.digest(secret))
    if invitation.email not in ("", actor.user.email):
        raise ValidationError(_("This invitation is for another e-mail address."))
    membership, new = Membership.objects.get_or_create(
        user=actor.user, organisation=invitation.organisation, defaults={"role": invitation.role}
    )
    if not new:
        raise ValidationError(_("You are already a member. Pass the link on to the person it is meant for."))
    invitation.delete()
    return membership
