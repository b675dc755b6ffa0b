"""An account and an organisation for each role."""

from django.db import transaction
from django.utils.crypto import salted_hmac

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation, User
from pvops.accounts.services.people import create_organisation
from pvops.demo.context import Party

DOMAIN = "demo.example"
Kind = Organisation.Kind
ROLES = {
    "owner": ("Owner", Kind.OWNER),
    "installer": ("Installer", Kind.INSTALLER),
    "grid_company": ("Grid company", Kind.GRID_COMPANY),
    "cooperative": ("Housing cooperative", Kind.OWNER),
}
SIGN_INS = ("owner", "installer", "grid_company")


def email_of(role: str) -> str:
    return f"{role.partition('_')[0]}@{DOMAIN}"


def password() -> str:
    """Derived from the folder's secret key: the same at every start, and no use against another demo."""
    digits = salted_hmac("pvops.demo", "password", algorithm="sha256").hexdigest()
    return f"sun-{digits[:4]}-{digits[4:8]}-{digits[8:12]}"


@transaction.atomic
def parties() -> dict[str, Party]:
    return {role: _party(role) for role in ROLES}


def _party(role: str) -> Party:
    (name, kind), email = ROLES[role], email_of(role)
    user = User.objects.filter(email=email).first() or User.objects.create_user(
        email, password() if role in SIGN_INS else None, name=name, is_admin=role == "installer"
    )
    actor = Actor.for_user(user)
    organisation = Organisation.objects.visible_to(actor).filter(kind=kind).order_by("pk").first()
    return Party(user, organisation or create_organisation(actor=actor, name=f"Demo {name.lower()}", kind=kind))
