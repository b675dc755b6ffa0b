"""Bearer tokens for the REST API."""

from django.utils.translation import gettext as _
from drf_spectacular.authentication import TokenScheme
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.request import Request

from pvops.accounts.models import ApiToken, User
from pvops.accounts.services.people import use_token


class BearerAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        found = super().authenticate(request)
        if found and found[1].scope == ApiToken.Scope.LOGGER:
            # Here, since no view can do without authentication, while any may set its own permissions.
            view = (request.parser_context or {}).get("view")
            own = (
                getattr(view, "accepts_loggers", False) and getattr(view, "kwargs", {}).get("pk") == found[1].system_id
            )
            if not (own and request.method == "POST"):
                raise PermissionDenied(_("This token can only add readings to its own system."))
        return found

    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        token = use_token(secret=key)
        if token is None:
            raise AuthenticationFailed(_("The token is unknown or has been revoked."))
        return token.membership.user, token


class BearerScheme(TokenScheme):
    target_class = f"{__name__}.BearerAuthentication"
    name = "token"
    priority = 1
