"""The steps that every change to an agreement shares."""

from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from pvops.accounts.models import Membership
from pvops.accounts.notifications import notify, users_of
from pvops.agreements.models import Agreement, Terms
from pvops.text import Text


def lock(agreement: Agreement) -> Agreement:
    """Makes changes to one agreement wait for each other, and reads it afresh."""
    agreement.refresh_from_db(from_queryset=Agreement.objects.select_for_update())
    return agreement


def next_revision(record: Terms, seen: int | None) -> None:
    if seen is not None and seen != record.revision:
        raise ValidationError(_("Someone else has changed these terms since you opened them. Look at them again."))
    record.revision += 1


def tell(agreement: Agreement, parties: Iterable[int], key: str, subject: Text, body: Text, path: str = "") -> None:
    notify(
        key=f"agreement:{agreement.pk}:{key}",
        users=users_of(*parties, roles=[Membership.Role.MANAGER]),
        subject=subject,
        body=body,
        path=path or agreement.get_absolute_url(),
        kind="agreement",
    )
