"""Downtime that a party declares to be outside the guarantee."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.agreements import access
from pvops.agreements.models import Agreement, Exclusion
from pvops.agreements.models.agreements import EARLIEST, LATEST
from pvops.agreements.services.common import lock
from pvops.assets.models import System
from pvops.assets.services.saving import delete, save, validate


@transaction.atomic
def exclude(
    *, actor: Actor, agreement: Agreement, system: System, reason: str, start: datetime, end: datetime, note: str = ""
) -> Exclusion:
    access.require_writer(actor, lock(agreement))
    exclusion = Exclusion(agreement=agreement, system=system, reason=reason, start=start, end=end, note=note)
    validate(exclusion)
    if end <= start:
        raise ValidationError({"end": _("It must end after it starts.")})
    in_range = start.date() >= EARLIEST and end.date() <= LATEST
    version = agreement.version_on(start.astimezone(agreement.zone).date()) if in_range else None
    if version is None:
        raise ValidationError({"start": _("This is outside the agreement's term.")})
    if not version.covered().filter(pk=system.pk).exists():
        raise ValidationError({"system": _("The agreement did not cover this system then.")})
    if reason not in version.exclusions:
        raise ValidationError({"reason": _("The terms do not exclude downtime for this reason.")})
    _refuse_if_issued(exclusion)
    save(exclusion, actor)
    return exclusion


@transaction.atomic
def remove(*, actor: Actor, exclusion: Exclusion) -> None:
    access.require_writer(actor, lock(exclusion.agreement))
    _refuse_if_issued(exclusion)
    delete(exclusion, actor)


def _refuse_if_issued(exclusion: Exclusion) -> None:
    day = exclusion.start.astimezone(exclusion.agreement.zone).date()
    if exclusion.agreement.statements.filter(first_day__lte=day, last_day__gte=day).exists():
        raise ValidationError(_("The statement for that time has been issued, and does not change."))
