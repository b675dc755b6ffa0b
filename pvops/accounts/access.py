"""Who is asking. Every `visible_to` filter and every service takes an `Actor`."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest
from django.utils.translation import gettext as _
from rest_framework.request import Request

from pvops.accounts.models import ApiToken, Membership, User


@dataclass(frozen=True)
class Actor:
    """A user and the organisations in which they may look, change records, and manage people."""

    user: User
    organisation_ids: frozenset[int]
    writer_ids: frozenset[int]
    manager_ids: frozenset[int]
    token: ApiToken | None = None

    @classmethod
    def for_user(cls, user: User) -> "Actor":
        return cls._with_roles(user, Membership.objects.filter(user=user).values_list("organisation_id", "role"))

    @classmethod
    def for_token(cls, token: ApiToken) -> "Actor":
        member = token.membership
        # Authentication keeps a logger's token to its own system's readings.
        role = Membership.Role.READ_ONLY if token.scope == ApiToken.Scope.READ else member.role
        return cls._with_roles(member.user, [(member.organisation_id, role)], token)

    @classmethod
    def _with_roles(cls, user: User, memberships: Iterable[tuple[int, str]], token: ApiToken | None = None) -> "Actor":
        roles = dict(memberships)
        managers = frozenset(pk for pk, role in roles.items() if role == Membership.Role.MANAGER)
        technicians = frozenset(pk for pk, role in roles.items() if role == Membership.Role.TECHNICIAN)
        return cls(user, frozenset(roles), managers | technicians, managers, token)

    def require_member(self, organisation_id: int) -> None:
        if organisation_id not in self.organisation_ids:
            raise Http404

    def require_writer(self, organisation_id: int) -> None:
        self.require_member(organisation_id)
        if organisation_id not in self.writer_ids:
            raise PermissionDenied(_("You have read-only access. Ask a manager in your organisation for more."))

    def require_any_writer(self) -> None:
        """For a request whose organisation is known only once its input has been read."""
        if not self.writer_ids:
            raise PermissionDenied(_("You have read-only access. Ask a manager in your organisation for more."))

    def require_writing_token(self) -> None:
        """For what a read-only member may change, as their own things, but a narrow token may not."""
        if self.token and self.token.scope != ApiToken.Scope.WRITE:
            raise PermissionDenied(_("This token can only read."))

    def require_manager(self, organisation_id: int) -> None:
        self.require_member(organisation_id)
        if organisation_id not in self.manager_ids:
            raise PermissionDenied(_("Only a manager of the organisation can do this."))


def actor_of(request: HttpRequest | Request) -> Actor:
    """The actor behind a page's session or an API call's token, worked out once per request."""
    if "actor" not in vars(request):
        if not isinstance(request.user, User):
            raise PermissionDenied(_("Sign in first."))
        token = getattr(request, "auth", None)
        vars(request)["actor"] = Actor.for_token(token) if isinstance(token, ApiToken) else Actor.for_user(request.user)
    return vars(request)["actor"]
