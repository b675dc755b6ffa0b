"""What must hold for a fault's fields before it is stored."""

from datetime import UTC, datetime, timedelta
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Q
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.assets.access import sees_costs, writing_for
from pvops.assets.models import Equipment, Inverter
from pvops.assets.services import saving
from pvops.maintenance.domain.catalogue import Group
from pvops.maintenance.models import Fault

EARLIEST = datetime(1971, 1, 1, tzinfo=UTC)
LONGEST_DOWNTIME = timedelta(days=50 * 365)
CLOCK_SLACK = timedelta(minutes=5)


def sees_repair_cost(actor: Actor, fault: Fault) -> bool:
    return Fault.objects.with_repair_cost_for(actor).filter(pk=fault.pk).exists()


def check(actor: Actor | None, fault: Fault, given: dict[str, Any]) -> None:
    """Refuses what is wrong, and fills in what follows from the fields that were `given`."""
    if "repair_cost" in given and actor:
        if not sees_costs(actor, fault.system):
            raise PermissionDenied(_("Only the owner and the installer may record costs."))
        fault.repair_cost_by_id = writing_for(actor, fault.system)
    saving.validate(fault)
    if not fault.started_at or not EARLIEST <= fault.started_at <= fault.reported_at + CLOCK_SLACK:
        raise ValidationError({"started_at": _("Give a time after 1970, and no later than the report.")})
    fault.started_at = min(fault.started_at, fault.reported_at)
    if fault.downtime is not None and not timedelta(0) <= fault.downtime <= LONGEST_DOWNTIME:
        raise ValidationError({"downtime": _("Downtime must be between nothing and 50 years.")})
    for name in {"downtime", "lost_kwh"} & set(given):
        setattr(fault, f"{name}_by_hand", given[name] is not None)
    _place(fault, given)


def _place(fault: Fault, given: dict[str, Any]) -> None:
    """Makes the module, inverter and component name agree, from whichever of them was given."""
    for name in ("inverter", "module", "battery"):
        if (part := getattr(fault, name)) and part.get_system().pk != fault.system_id:
            raise ValidationError({name: _("This belongs to another system.")})
    if fault.battery and not fault.battery.is_battery:
        raise ValidationError({"battery": _("This is not a battery.")})
    if not fault.battery and "battery" not in given and fault.failure_kind.startswith(Group.BATTERY):
        fault.battery = _only_battery_then(fault)
    if fault.module and given.keys() & {"module", "inverter"}:
        if given.get("inverter") and given["inverter"].name != fault.module.array.inverter.name:
            raise ValidationError({"module": _("This module is on another inverter.")})
        fault.inverter = given.get("inverter") or fault.module.array.inverter
    elif "component" in given and "inverter" not in given and not fault.module:
        fault.inverter = _inverter_then(fault)
    if fault.inverter and not given.get("component") and fault.component.partition("/")[0] != fault.inverter.name:
        fault.component = fault.inverter.name


def _only_battery_then(fault: Fault) -> Equipment | None:
    """The one that was in place when the fault began, unless there were several."""
    day = fault.started_at.astimezone(fault.system.zone).date()
    in_place = list(fault.system.batteries.exclude(installed__gt=day).exclude(removed__lte=day))
    return in_place[0] if len(in_place) == 1 else None


def _inverter_then(fault: Fault) -> Inverter | None:
    """The one of that name that was in place when the fault began. On a day of replacement, the old one."""
    day = fault.started_at.astimezone(fault.system.zone).date()
    named = fault.system.inverters.filter(name=fault.component.partition("/")[0])
    return named.filter(Q(removed=None) | Q(removed__gte=day)).order_by("pk").first()
