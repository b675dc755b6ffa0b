"""The rules for organisations, members and tokens."""

import hashlib
import secrets
from datetime import timedelta

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.accounts.models import ApiToken, Membership, Organisation, User

TOKEN_PREFIX = "pvops_"
# Noting every call would make each read a write.
LAST_USED_PRECISION = timedelta(minutes=1)


def create_user(*, email: str, password: str, name: str = "", is_admin: bool = False) -> User:
    try:
        validate_password(password, User(email=email, name=name))
    except ValidationError as error:
        raise ValidationError({"password": error.messages}) from None
    return User.objects.create_user(email, password, name=name, is_admin=is_admin)


@transaction.atomic
def create_administrator(*, email: str, password: str, name: str, organisation: str, kind: str, currency: str) -> User:
    if User.objects.exists():
        raise ValidationError(_("This installation is already set up. Sign in instead."))
    user = create_user(email=email, password=password, name=name, is_admin=True)
    create_organisation(actor=Actor.for_user(user), name=organisation, kind=kind, currency=currency)
    return user


@transaction.atomic
def create_organisation(
    *, actor: Actor, name: str, kind: str = Organisation.Kind.OWNER, currency: str = Organisation.Currency.NOK
) -> Organisation:
    """A new organisation, with the actor as its manager."""
    if actor.token:
        raise PermissionDenied(_("A token acts for one organisation. Sign in to create another."))
    organisation = Organisation(name=name, kind=kind, currency=currency)
    organisation.full_clean()
    organisation.save()
    Membership.objects.create(user=actor.user, organisation=organisation, role=Membership.Role.MANAGER)
    return organisation


def update_organisation(*, actor: Actor, organisation: Organisation, **changes: str) -> Organisation:
    actor.require_manager(organisation.pk)
    for field, value in changes.items():
        setattr(organisation, field, value)
    organisation.full_clean()
    organisation.save()
    return organisation


@transaction.atomic
def add_member(
    *, actor: Actor, organisation: Organisation, email: str, role: str, name: str = "", password: str = ""
) -> Membership:
    """Add the person with this address. `name` and `password` are used only if they have no account yet."""
    actor.require_manager(organisation.pk)
    user = User.objects.filter(email=email.strip().lower()).first()
    if user is None:
        if not password:
            raise ValidationError({"password": _("Choose a first password for the new account.")})
        user = create_user(email=email, password=password, name=name)
    elif organisation.memberships.filter(user=user).exists():
        raise ValidationError({"email": _("This person is already a member.")})
    membership = Membership(user=user, organisation=organisation, role=role)
    membership.full_clean()
    membership.save()
    return membership


@transaction.atomic
def change_role(*, actor: Actor, membership: Membership, role: str) -> Membership:
    actor.require_manager(membership.organisation_id)
    if role != Membership.Role.MANAGER:
        _require_another_manager(membership)
    membership.role = role
    membership.full_clean()
    membership.save()
    return membership


@transaction.atomic
def remove_member(*, actor: Actor, membership: Membership) -> Organisation:
    """End a membership and its tokens. A manager may remove anyone, and anyone who is signed in may leave."""
    if actor.token or membership.user_id != actor.user.pk:
        actor.require_manager(membership.organisation_id)
    _require_another_manager(membership)
    membership.delete()
    return membership.organisation


def _require_another_manager(membership: Membership) -> None:
    # The lock keeps two managers from both stepping down at the same moment.
    organisation = Organisation.objects.select_for_update().get(pk=membership.organisation_id)
    if not organisation.memberships.filter(role=Membership.Role.MANAGER).exclude(pk=membership.pk).exists():
        raise ValidationError(_("An organisation needs a manager. Make someone else a manager first."))


def create_token(
    *, actor: Actor, organisation: Organisation, name: str, scope: str = ApiToken.Scope.WRITE
) -> tuple[ApiToken, str]:
    """A token and its secret, which cannot be had again."""
    actor.require_member(organisation.pk)
    _refuse_narrow_token(actor)
    secret = TOKEN_PREFIX + secrets.token_urlsafe(32)
    token = ApiToken(
        membership=organisation.memberships.get(user=actor.user),
        name=name,
        scope=scope,
        prefix=secret[: len(TOKEN_PREFIX) + 6],
        digest=_digest(secret),
    )
    token.full_clean()
    token.save()
    return token, secret


def revoke_token(*, actor: Actor, token: ApiToken) -> ApiToken:
    if not ApiToken.objects.visible_to(actor).filter(pk=token.pk).exists():
        raise Http404
    _refuse_narrow_token(actor)
    token.revoked_at = token.revoked_at or timezone.now()
    token.save(update_fields=["revoked_at"])
    return token


def _refuse_narrow_token(actor: Actor) -> None:
    if actor.token and actor.token.scope != ApiToken.Scope.WRITE:
        raise PermissionDenied(_("This token cannot create or revoke tokens."))


def use_token(*, secret: str) -> ApiToken | None:
    """The live token with this secret, if any, noted as used."""
    live = ApiToken.objects.filter(revoked_at=None, membership__user__is_active=True)
    token = live.select_related("membership__user").filter(digest=_digest(secret)).first()
    now = timezone.now()
    if token and (token.last_used_at is None or now - token.last_used_at > LAST_USED_PRECISION):
        token.last_used_at = now
        token.save(update_fields=["last_used_at"])
    return token


def _digest(secret: str) -> str:
    # 256 random bits need neither a salt nor a slow hash.
    return hashlib.sha256(secret.encode()).hexdigest()
