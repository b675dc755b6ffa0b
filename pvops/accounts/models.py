"""People, the organisations that they work for, and their API tokens."""

from typing import ClassVar, Protocol

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language, get_supported_language_variant
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords


class Viewer(Protocol):
    """What the querysets here need of `access.Actor`, which is built on these models."""

    @property
    def user(self) -> "User": ...

    @property
    def organisation_ids(self) -> frozenset[int]: ...

    @property
    def writer_ids(self) -> frozenset[int]: ...

    @property
    def manager_ids(self) -> frozenset[int]: ...

    @property
    def token(self) -> "ApiToken | None": ...


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=(username or "").strip().lower())

    def create_user(self, email: str, password: str | None = None, *, name: str = "", is_admin: bool = False) -> "User":
        user = self.model(email=email.strip().lower(), name=name, is_admin=is_admin)
        user.language = get_supported_language_variant(get_language() or settings.LANGUAGE_CODE)
        user.set_password(password)
        user.full_clean()
        user.save()
        return user


class User(AbstractBaseUser):
    """A person who signs in. What they may see follows from their memberships alone."""

    class Delivery(models.TextChoices):
        AT_ONCE = "at_once", _("At once")
        DIGEST = "digest", _("In one e-mail a day")
        OFF = "off", _("Not by e-mail")

    email = models.EmailField(_("e-mail address"), unique=True)
    name = models.CharField(_("name"), max_length=150, blank=True)
    language = models.CharField(_("language of e-mails"), max_length=10, choices=settings.LANGUAGES, default="en")
    delivery = models.CharField(_("send me messages"), max_length=10, choices=Delivery, default=Delivery.AT_ONCE)
    is_active = models.BooleanField(_("active"), default=True)
    is_admin = models.BooleanField(_("administrator of this installation"), default=False)
    created_at = models.DateTimeField(auto_now_add=True)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = EMAIL_FIELD = "email"

    class Meta:
        verbose_name = _("user")
        constraints = [models.CheckConstraint(condition=Q(email=Lower("email")), name="user_email_lower_case")]

    def __str__(self) -> str:
        if self.email.endswith("@deleted.invalid"):
            return str(_("Former user %(number)s") % {"number": self.name})
        return self.name or self.email


class OrganisationQuerySet(models.QuerySet["Organisation"]):
    def visible_to(self, actor: Viewer) -> "OrganisationQuerySet":
        return self.filter(pk__in=actor.organisation_ids)

    def writable_by(self, actor: Viewer) -> "OrganisationQuerySet":
        return self.filter(pk__in=actor.writer_ids)


class Organisation(models.Model):
    """A household or company. Systems are granted to organisations, never to single people."""

    class Kind(models.TextChoices):
        OWNER = "owner", _("Owner")
        INSTALLER = "installer", _("Installer")
        GRID_COMPANY = "grid_company", _("Grid company")

    class Currency(models.TextChoices):
        NOK = "NOK", _("Norwegian krone (NOK)")
        SEK = "SEK", _("Swedish krona (SEK)")
        DKK = "DKK", _("Danish krone (DKK)")
        EUR = "EUR", _("Euro (EUR)")
        GBP = "GBP", _("Pound sterling (GBP)")
        CHF = "CHF", _("Swiss franc (CHF)")
        USD = "USD", _("US dollar (USD)")

    name = models.CharField(_("name"), max_length=150)
    kind = models.CharField(_("kind"), max_length=20, choices=Kind, default=Kind.OWNER)
    currency = models.CharField(_("currency"), max_length=3, choices=Currency, default=Currency.NOK)
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)

    objects = OrganisationQuerySet.as_manager()
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("organisation")
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("accounts:organisation", args=[self.pk])


class MembershipQuerySet(models.QuerySet["Membership"]):
    def visible_to(self, actor: Viewer) -> "MembershipQuerySet":
        return self.filter(organisation__in=actor.organisation_ids)


class Membership(models.Model):
    class Role(models.TextChoices):
        MANAGER = "manager", _("Manager")
        TECHNICIAN = "technician", _("Technician")
        READ_ONLY = "read_only", _("Read-only")

    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    organisation = models.ForeignKey(
        Organisation, models.CASCADE, related_name="memberships", verbose_name=_("organisation")
    )
    role = models.CharField(_("role"), max_length=20, choices=Role, default=Role.TECHNICIAN)
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)

    objects = MembershipQuerySet.as_manager()
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("member")
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["user", "organisation"], name="one_membership_each")]

    def __str__(self) -> str:
        return f"{self.user} ({self.organisation})"


class MemberInvitationQuerySet(models.QuerySet["MemberInvitation"]):
    def open(self) -> "MemberInvitationQuerySet":
        return self.filter(expires_at__gt=timezone.now())

    def visible_to(self, actor: Viewer) -> "MemberInvitationQuerySet":
        return self.open().filter(organisation__in=actor.manager_ids)


class MemberInvitation(models.Model):
    """A link that makes one person a member. With an `email`, it works only for that address."""

    organisation = models.ForeignKey(Organisation, models.CASCADE, related_name="invitations")
    role = models.CharField(_("role"), max_length=20, choices=Membership.Role)
    email = models.EmailField(_("e-mail address"), blank=True)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_by = models.ForeignKey(User, models.CASCADE, related_name="+")
    token = models.ForeignKey("ApiToken", models.CASCADE, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField()

    objects = MemberInvitationQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.organisation} ({self.get_role_display()})"

    @staticmethod
    def link(secret: str) -> str:
        return settings.BASE_URL + reverse("accounts:join", args=[secret])


class ApiTokenQuerySet(models.QuerySet["ApiToken"]):
    def visible_to(self, actor: Viewer) -> "ApiTokenQuerySet":
        """One's own tokens and, for a manager, all that act for the organisation."""
        own = Q(membership__user=actor.user, membership__organisation__in=actor.organisation_ids)
        return self.filter(own | Q(membership__organisation__in=actor.manager_ids))


class ApiToken(models.Model):
    """Acts for one member in one organisation, and ends with that membership. The secret is never stored."""

    class Scope(models.TextChoices):
        WRITE = "write", _("Read and change")
        READ = "read", _("Read only")
        LOGGER = "logger", _("Add readings to one system")

    membership = models.ForeignKey(Membership, models.CASCADE, related_name="tokens")
    # The token that made this one, and with which it is revoked.
    parent = models.ForeignKey("self", models.CASCADE, null=True, blank=True, editable=False, related_name="+")
    name = models.CharField(_("name"), max_length=100)
    scope = models.CharField(_("scope"), max_length=20, choices=Scope, default=Scope.WRITE)
    # A logger's system. Not a foreign key, since assets is built on this app.
    system_id = models.BigIntegerField(null=True, blank=True, editable=False)
    prefix = models.CharField(max_length=16, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True, blank=True, editable=False)
    revoked_at = models.DateTimeField(null=True, blank=True, editable=False)

    objects = ApiTokenQuerySet.as_manager()

    class Meta:
        verbose_name = _("API token")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name


class NotificationQuerySet(models.QuerySet["Notification"]):
    def visible_to(self, actor: Viewer) -> "NotificationQuerySet":
        """One's own. They may concern any of one's organisations, so a token must cover them all."""
        if actor.token and actor.user.memberships.exclude(organisation__in=actor.organisation_ids).exists():
            return self.none()
        return self.filter(user=actor.user)


class Notification(models.Model):
    """Something that one user has been told. `subject` and `body` are stored `Text`."""

    user = models.ForeignKey(User, models.CASCADE, related_name="notifications")
    key = models.CharField(max_length=64)
    kind = models.CharField(max_length=50)
    subject = models.JSONField()
    body = models.JSONField()
    path = models.CharField(max_length=500)
    awaits_digest = models.BooleanField(default=False, db_index=True)
    created_at = models.DateTimeField(auto_now_add=True)

    objects = NotificationQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="told_once")]

    def __str__(self) -> str:
        return f"{self.kind} ({self.user})"

    @property
    def url(self) -> str:
        return settings.BASE_URL + self.path
