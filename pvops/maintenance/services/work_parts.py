"""What goes into a job: lines of parts, and the inverters, modules and batteries that it replaces."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.assets import services as assets
from pvops.assets.models import Equipment, Inverter, Module
from pvops.assets.services import saving
from pvops.assets.services.warranties import pass_on_warranties
from pvops.maintenance.models import Replacement, UsedPart, WorkOrder
from pvops.maintenance.services import work_orders
from pvops.maintenance.services.timeline import note
from pvops.text import Text

MOST_PARTS = 200
# What a fault and a replacement call each kind of part, and the ratings in which a new one may differ.
FIELD_OF: dict[type, str] = {Inverter: "inverter", Module: "module", Equipment: "battery"}
RATINGS = {"inverter": ("ac_kw",), "module": ("watts",), "battery": ("make", "capacity_kwh", "power_kw")}


@transaction.atomic
def add_part(*, actor: Actor, order: WorkOrder, **fields: Any) -> UsedPart:
    work_orders.lock(actor, order)
    if order.parts.count() >= MOST_PARTS:
        raise ValidationError(_("A work order has room for %(most)s lines of parts.") % {"most": MOST_PARTS})
    part = UsedPart(work_order=order, **fields)
    saving.validate(part)
    saving.save(part, actor)
    work_orders.store(actor, order)
    return part


@transaction.atomic
def remove_part(*, actor: Actor, part: UsedPart) -> None:
    work_orders.lock(actor, part.work_order)
    saving.delete(part, actor)
    work_orders.store(actor, part.work_order)


@transaction.atomic
def replace(
    *, actor: Actor, order: WorkOrder, part: Inverter | Module | Equipment, on: date | None = None, **changes: Any
) -> Replacement:
    """Puts a successor to `part` in the equipment record. `changes` are its serial number and whatever else differs."""
    work_orders.lock(actor, order)
    if order.status == WorkOrder.Status.CANCELLED:
        raise ValidationError(_("The work order is cancelled."))
    if part.get_system().pk != order.system_id:
        raise ValidationError(_("This belongs to another system."))
    if isinstance(part, Equipment) and not part.is_battery:
        raise ValidationError(_("This is not a battery."))
    on = on or order.system.today()
    new = assets.replace_part(actor=actor, part=part, on=on, **changes)
    replacement = Replacement.objects.create(work_order=order, **{FIELD_OF[type(new)]: new})
    if order.under_warranty and not isinstance(part, Module) and not isinstance(new, Module):
        pass_on_warranties(actor=actor, old=part, new=new)
    if order.fault:
        text = Text(
            "Replaced {part} on {day}: serial number {old} by {new}.",
            part=str(part), day=on, old=part.serial or Text("unknown"), new=new.serial or Text("unknown"),
        )  # fmt: skip
        note(fault=order.fault, text=text, user=actor.user)
    work_orders.store(actor, order)
    return replacement
