"""The one-time link that creates the administrator of a new installation."""

from django.urls import reverse
from django.utils.crypto import salted_hmac

from pvops.accounts.models import User


def setup_key() -> str | None:
    """Derived from the secret key, so that every process agrees on it. None once anyone has an account."""
    if User.objects.exists():
        return None
    return salted_hmac("pvops.accounts.setup", "administrator", algorithm="sha256").hexdigest()[:32]


def setup_path() -> str | None:
    key = setup_key()
    return reverse("accounts:setup", args=[key]) if key else None
