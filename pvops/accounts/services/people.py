"""The rules for accounts, organisations, members and tokens."""

from datetime import timedelta

from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.tokens import default_token_generator
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.http import Http404
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.accounts.models import ApiToken, MemberInvitation, Membership, Organisation, User
from pvops.accounts.services.links import digest, new_secret
from pvops.jobs.services.outbox import queue_mail

TOKEN_PREFIX = "pvops_"
# Noting every call would make each read a write.
LAST_USED_PRECISION = timedelta(minutes=1)
LOGGER_USED_PRECISION = timedelta(hours=1)  # It pushes all day, and each note is a write to the disk.
SECONDS_BETWEEN_PASSWORD_LINKS = 900


def create_user(*, email: str, password: str, name: str = "", is_admin: bool = False) -> User:
    try:
        validate_password(password, User(email=email, name=name))
    except ValidationError as error:
        raise ValidationError({"password": error.messages}) from None
    if User.objects.filter(email=email.strip().lower()).exists():
        raise ValidationError({"email": _("This address has an account already. Sign in instead.")})
    return User.objects.create_user(email, password, name=name, is_admin=is_admin)


def update_profile(*, actor: Actor, **changes: str) -> User:
    actor.require_writing_token()
    for field, value in changes.items():
        setattr(actor.user, field, value)
    actor.user.full_clean()
    actor.user.save(update_fields=list(changes))
    return actor.user


def send_password_link(*, email: str) -> None:
    """Says nothing of whether the address has an account, and cannot be used to fill a mailbox."""
    user = User.objects.filter(email=email.strip().lower(), is_active=True).first()
    if user is None:
        return
    token = default_token_generator.make_token(user)
    path = reverse("accounts:reset", args=[urlsafe_base64_encode(str(user.pk).encode()), token])
    period = int(timezone.now().timestamp()) // SECONDS_BETWEEN_PASSWORD_LINKS
    with translation.override(user.language):
        advice = _("The link works once, for %(hours)d hours. If you did not ask for it, ignore this e-mail.")
        queue_mail(
            # Whatever ends the earlier link also allows a new one.
            key=f"password:{user.pk}:{period}:{digest(f'{user.password}{user.last_login}')}",
            to=user.email,
            subject=_("Choose a new password for pvops"),
            body=f"{settings.BASE_URL}{path}\n\n{advice % {'hours': settings.PASSWORD_RESET_TIMEOUT // 3600}}",
        )


@transaction.atomic
def delete_account(*, actor: Actor, password: str) -> User:
    """Erase who the user is. The row stays under a pseudonym, so that history still tells people apart."""
    user = actor.user
    if not user.check_password(password):
        raise ValidationError({"password": _("The password is wrong.")})
    for membership in user.memberships.all():
        if membership.organisation.memberships.exclude(user=user).exists():
            _require_another_manager(membership)
        _end_invitations(membership)
        membership.delete()
    user.notifications.all().delete()
    user.email, user.name = f"{new_secret().lower()}@deleted.invalid", f"#{user.pk}"
    user.is_active = user.is_admin = False
    user.set_unusable_password()
    user.save()
    return user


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
def change_role(*, actor: Actor, membership: Membership, role: str) -> Membership:
    actor.require_manager(membership.organisation_id)
    if role != Membership.Role.MANAGER:
        _require_another_manager(membership)
        _end_invitations(membership)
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
    _end_invitations(membership)
    membership.delete()
    return membership.organisation


def _end_invitations(membership: Membership) -> None:
    # Or a manager who is on the way out could come back in.
    MemberInvitation.objects.filter(organisation=membership.organisation_id, created_by=membership.user_id).delete()


def _require_another_manager(membership: Membership) -> None:
    # The lock keeps two managers from both stepping down at the same moment.
    organisation = Organisation.objects.select_for_update().get(pk=membership.organisation_id)
    if not organisation.memberships.filter(role=Membership.Role.MANAGER).exclude(pk=membership.pk).exists():
        raise ValidationError(_("An organisation needs a manager. Make someone else a manager first."))


@transaction.atomic
def create_token(
    *,
    actor: Actor,
    organisation: Organisation,
    name: str,
    scope: str = ApiToken.Scope.WRITE,
    system_id: int | None = None,
) -> tuple[ApiToken, str]:
    """A token and its secret, which cannot be had again."""
    actor.require_member(organisation.pk)
    actor.require_writing_token()
    if actor.token and not ApiToken.objects.select_for_update().filter(pk=actor.token.pk, revoked_at=None):
        raise PermissionDenied(_("The token is unknown or has been revoked."))
    if (scope == ApiToken.Scope.LOGGER) != (system_id is not None):
        raise ValidationError({"scope": _("A logger's token is created at its system.")})
    secret = TOKEN_PREFIX + new_secret()
    token = ApiToken(
        membership=organisation.memberships.get(user=actor.user),
        parent=actor.token,
        name=name,
        scope=scope,
        system_id=system_id,
        prefix=secret[: len(TOKEN_PREFIX) + 6],
        digest=digest(secret),
    )
    token.full_clean()
    token.save()
    return token, secret


@transaction.atomic
def revoke_token(*, actor: Actor, token: ApiToken) -> ApiToken:
    """End a token, the tokens that descend from it, and their open invitations to colleagues."""
    if not ApiToken.objects.visible_to(actor).filter(pk=token.pk).exists():
        raise Http404
    actor.require_writing_token()
    generation = [token.pk]
    while generation:
        ApiToken.objects.filter(pk__in=generation, revoked_at=None).update(revoked_at=timezone.now())
        MemberInvitation.objects.filter(token__in=generation).delete()
        generation = list(ApiToken.objects.filter(parent__in=generation).values_list("pk", flat=True))
    token.refresh_from_db()
    return token


def use_token(*, secret: str) -> ApiToken | None:
    """The live token with this secret, if any, noted as used."""
    live = ApiToken.objects.filter(revoked_at=None, membership__user__is_active=True)
    token = live.select_related("membership__user").filter(digest=digest(secret)).first()
    now = timezone.now()
    precision = LOGGER_USED_PRECISION if token and token.scope == ApiToken.Scope.LOGGER else LAST_USED_PRECISION
    if token and (token.last_used_at is None or now - token.last_used_at > precision):
        token.last_used_at = now
        token.save(update_fields=["last_used_at"])
    return token
