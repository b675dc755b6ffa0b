"""Bearer tokens for the REST API."""

from django.utils.translation import gettext as _
from drf_spectacular.authentication import TokenScheme
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from pvops.accounts.models import ApiToken, User
from pvops.accounts.services import use_token


class BearerAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        token = use_token(secret=key)
        if token is None:
            raise AuthenticationFailed(_("The token is unknown or has been revoked."))
        return token.membership.user, token


class BearerScheme(TokenScheme):
    target_class = f"{__name__}.BearerAuthentication"
    name = "token"
    priority = 1
