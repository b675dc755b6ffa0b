"""The steps that every change to an agreement shares."""

from collections.abc import Iterable

from pvops.accounts.models import Membership
from pvops.accounts.services.notifications import notify, users_of
from pvops.agreements.models import Agreement
from pvops.text import Text


def lock(agreement: Agreement) -> Agreement:
    """Makes changes to one agreement wait for each other, and reads it afresh."""
    agreement.refresh_from_db(from_queryset=Agreement.objects.select_for_update())
    return agreement


def tell(agreement: Agreement, parties: Iterable[int], key: str, subject: Text, body: Text, path: str = "") -> None:
    notify(
        key=f"agreement:{agreement.pk}:{key}",
        users=users_of(*parties, roles=[Membership.Role.MANAGER]),
        subject=subject,
        body=body,
        path=path or agreement.get_absolute_url(),
        kind="agreement",
    )
