from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.assets import access
from pvops.assets.domain.locations.zones import refuse_swapped
from pvops.assets.events import SystemChanged, system_changed
from pvops.assets.history import SYSTEM_DELETED
from pvops.assets.models import Array, Equipment, Grant, Inverter, Role, System
from pvops.assets.services import saving
from pvops.assets.services.describe import overlap
from pvops.assets.services.parts import store_part
from pvops.solar import system as solar

FIRST_INVERTER = "inverter"
FIRST_ARRAY = "array"


@transaction.atomic
def create_system(
    *,
    actor: Actor,
    organisation: Organisation,
    kwp: float | None = None,
    tilt: float | None = None,
    azimuth: float | None = None,
    ac_kw: float | None = None,
    **fields: Any,
) -> System:
    """A system with one inverter and one array, of which nothing need be known."""
    system = _create(actor, organisation, fields)
    inverter = store_part(Inverter(system=system, name=FIRST_INVERTER, ac_kw=ac_kw), actor)
    store_part(Array(inverter=inverter, name=FIRST_ARRAY, kwp=kwp, tilt=tilt, azimuth=azimuth), actor)
    saving.equipment_changed(system)
    return system


@transaction.atomic
def create_from_description(
    *, actor: Actor, organisation: Organisation, description: solar.System, **other_fields: Any
) -> System:
    """The records that `describe` turns back into `description`."""
    fields = {name: value for name, value in vars(description).items() if name not in ("inverters", "batteries")}
    system = _create(actor, organisation, fields | {"mounting": str(description.mounting)} | other_fields)
    for name in description.inverter_names:
        line = sorted((i for i in description.inverters if i.name == name), key=lambda i: i.installed or date.min)
        inverter = None
        for unit in line:
            inverter = store_part(Inverter(system=system, replaces=inverter, **_stated(unit)), actor)
        newest: dict[str, Array] = {}
        for array in sorted(_arrays_through(line), key=lambda a: a.installed or date.min):
            record = Array(inverter=inverter, replaces=newest.get(array.name))
            saving.assign(record, _stated(array))
            newest[array.name] = store_part(record, actor)
    for battery in description.batteries:
        details = {"position" if name == "name" else name: value for name, value in vars(battery).items()}
        store_part(Equipment(system=system, kind=Equipment.Kind.BATTERY, **details), actor)
    saving.equipment_changed(system)
    return system


def _stated(part: solar.Inverter | solar.Array) -> dict[str, Any]:
    """Leaves out what is only a default, which nobody has said of this part and the catalogue may know better."""
    return {k: v for k, v in vars(part).items() if k != "arrays" and v != getattr(type(part), k, None)}


def _arrays_through(line: Sequence[solar.Inverter]) -> list[solar.Array]:
    """Each array that fed a line of inverters, once. One that fed only some of them gets their dates."""
    arrays = []
    for array in dict.fromkeys(array for unit in line for array in unit.arrays):
        if all(array in unit.arrays for unit in line if overlap(array, unit)):
            arrays.append(array)
            continue
        for unit in line:
            if array in unit.arrays and overlap(array, unit):
                installed = max(filter(None, (array.installed, unit.installed)), default=None)
                removed = min(filter(None, (array.removed, unit.removed)), default=None)
                arrays.append(replace(array, installed=installed, removed=removed))
    return arrays


def _create(actor: Actor, organisation: Organisation, fields: dict[str, Any]) -> System:
    actor.require_writer(organisation.pk)
    if organisation.kind == Role.GRID_COMPANY and fields.get("investment") is not None:
        raise ValidationError({"investment": _("A grid company does not record costs.")})
    system = System(organisation=organisation, currency=organisation.currency)
    saving.assign(system, fields)
    store_system(system, actor)
    saving.save(Grant(system=system, organisation=organisation, role=organisation.kind), actor)
    return system


@transaction.atomic
def update_system(*, actor: Actor, system: System, **changes: Any) -> System:
    access.require_edit(actor, system)
    if "investment" in changes and not access.sees_costs(actor, system):
        raise ValidationError({"investment": _("A grid company does not record costs.")})
    # A fresh copy, so that fields which the caller did not name keep what others have stored meanwhile.
    stored = System.objects.select_for_update().get(pk=system.pk)
    new_id = changes.get("metering_point_id", stored.metering_point_id) != stored.metering_point_id
    if new_id and stored.organisation_id not in actor.writer_ids:
        # Otherwise the refusal of a duplicate would tell one party what is in another's register.
        raise ValidationError({"metering_point_id": _("Only the organisation that keeps the record can change this.")})
    if any(changes.get(name, getattr(stored, name)) != getattr(stored, name) for name in ("latitude", "longitude")):
        stored.approximate_location = False
    if saving.assign(stored, changes):
        store_system(stored, actor)
        system_changed.send(SystemChanged(stored.pk))
    system.refresh_from_db()
    return system


@transaction.atomic
def delete_system(*, actor: Actor, system: System) -> None:
    access.require_manage(actor, system)
    for grant in system.grants.all():
        grant._change_reason = SYSTEM_DELETED  # type: ignore[attr-defined]
        saving.delete(grant, actor)
    saving.delete(system, actor)


def store_system(system: System, actor: Actor) -> None:
    system.metering_point_id = "".join(system.metering_point_id.split())
    saving.validate(system)
    if system.latitude is not None and system.longitude is not None:
        refuse_swapped(system.latitude, system.longitude, system.timezone)
    try:
        with transaction.atomic():
            saving.save(system, actor)
    except IntegrityError:
        twins = System.objects.filter(organisation=system.organisation_id, metering_point_id=system.metering_point_id)
        if not (system.metering_point_id and twins.exclude(pk=system.pk).exists()):
            raise
        message = _("The organisation already keeps a system with this metering point id.")
        raise ValidationError({"metering_point_id": message}) from None
