"""What goes into a job: lines of parts, and the inverters and modules that it replaces."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.assets import services as assets
from pvops.assets.models import Inverter, Module
from pvops.assets.services import saving
from pvops.assets.services.warranties import pass_on_warranties
from pvops.maintenance.models import Replacement, UsedPart, WorkOrder
from pvops.maintenance.services import work_orders
from pvops.maintenance.services.timeline import note
from pvops.text import Text

MOST_PARTS = 200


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
    *, actor: Actor, order: WorkOrder, part: Inverter | Module, on: date | None = None, **changes: Any
) -> Replacement:
    """Puts a successor to `part` in the equipment record. `changes` are its serial number and whatever else differs."""
    work_orders.lock(actor, order)
    if order.status == WorkOrder.Status.CANCELLED:
        raise ValidationError(_("The work order is cancelled."))
    if part.get_system().pk != order.system_id:
        raise ValidationError(_("This belongs to another system."))
    on = on or order.system.today()
    new = assets.replace_part(actor=actor, part=part, on=on, **changes)
    if isinstance(part, Inverter) and isinstance(new, Inverter):
        replacement = Replacement.objects.create(work_order=order, inverter=new)
        if order.under_warranty:
            pass_on_warranties(actor=actor, old=part, new=new)
    else:
        replacement = Replacement.objects.create(work_order=order, module_id=new.pk)
    if order.fault:
        text = Text(
            "Replaced {part} on {day}: serial number {old} by {new}.",
            part=str(part), day=on, old=part.serial or Text("unknown"), new=new.serial or Text("unknown"),
        )  # fmt: skip
        note(fault=order.fault, text=text, user=actor.user)
    work_orders.store(actor, order)
    return replacement
