from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.assets import access
from pvops.assets.models import Equipment, Inverter, System, Warranty
from pvops.assets.services import saving


def require_keeper(actor: Actor, system: System) -> None:
    access.require_edit(actor, system)
    if not access.sees_costs(actor, system):
        raise PermissionDenied(_("Only the system's owner and installer may do this."))


@transaction.atomic
def add_warranty(*, actor: Actor, system: System, **fields: Any) -> Warranty:
    require_keeper(actor, system)
    warranty = Warranty(system=system, **fields)
    saving.validate(warranty)
    saving.save(warranty, actor)
    if warranty.kind == Warranty.Kind.PERFORMANCE:
        saving.equipment_changed(system)
    return warranty


@transaction.atomic
def update_warranty(*, actor: Actor, warranty: Warranty, **changes: Any) -> Warranty:
    require_keeper(actor, warranty.system)
    saving.lock(warranty.system)
    stored = Warranty.objects.get(pk=warranty.pk)
    if changes.pop("system", stored.system) != stored.system:
        raise ValidationError({"system": _("A warranty cannot be moved to another system.")})
    limit = stored.loss_pct_per_year
    if saving.assign(stored, changes):
        saving.validate(stored)
        saving.save(stored, actor)
        if limit is not None or stored.loss_pct_per_year is not None:
            saving.equipment_changed(stored.system)
    return stored


@transaction.atomic
def delete_warranty(*, actor: Actor, warranty: Warranty) -> None:
    require_keeper(actor, warranty.system)
    saving.delete(warranty, actor)
    if warranty.kind == Warranty.Kind.PERFORMANCE:
        saving.equipment_changed(warranty.system)


def pass_on_warranties(*, actor: Actor, old: Inverter | Equipment, new: Inverter | Equipment) -> None:
    """An inverter or battery that was replaced under warranty leaves the rest of the term to its successor."""
    day = new.installed or new.system.today()
    field = "inverter" if isinstance(old, Inverter) else "battery"
    for warranty in Warranty.objects.filter(**{field: old}).in_force(day):
        details = {name: getattr(warranty, name) for name in Warranty.DETAILS} | {field: new, "starts": day}
        add_warranty(actor=actor, system=new.system, **details)
