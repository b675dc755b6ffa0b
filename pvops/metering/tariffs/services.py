from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.assets.access import require_edit, sees_costs
from pvops.assets.services import saving
from pvops.metering.events import TariffChanged, tariff_changed
from pvops.metering.models import Tariff


@transaction.atomic
def save(*, actor: Actor, tariff: Tariff, **changes: Any) -> Tariff:
    """Add a tariff, or change its day or price."""
    _begin(actor, tariff)
    saving.assign(tariff, changes)
    saving.validate(tariff)
    if tariff.system.tariffs.filter(valid_from=tariff.valid_from).exclude(pk=tariff.pk).exists():
        raise ValidationError({"valid_from": _("Another tariff starts on this day. Change that one instead.")})
    saving.save(tariff, actor)
    tariff_changed.send(TariffChanged(tariff.system_id))
    return tariff


@transaction.atomic
def delete(*, actor: Actor, tariff: Tariff) -> None:
    _begin(actor, tariff)
    saving.delete(tariff, actor)
    tariff_changed.send(TariffChanged(tariff.system_id))


def _begin(actor: Actor, tariff: Tariff) -> None:
    require_edit(actor, tariff.system)
    if not sees_costs(actor, tariff.system):
        raise PermissionDenied(_("Only the owner and the installer may set prices."))
    saving.lock(tariff.system)
