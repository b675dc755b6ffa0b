from datetime import date
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.assets import access
from pvops.assets.models import Array, Equipment, Inverter, Part, System
from pvops.assets.services import saving
from pvops.assets.services.describe import overlap
from pvops.assets.services.ratings import with_ratings

P = TypeVar("P", bound=Part)

NOT_INHERITED = frozenset({"id", "serial", "installed", "removed", "replaces", "updated_at"})


@transaction.atomic
def add_part(*, actor: Actor, part_type: type[P], **fields: Any) -> P:
    """Adds an inverter or equipment to `system=`, an array to `inverter=`, or a module to `array=`."""
    part = part_type(**{part_type.PARENT: fields.pop(part_type.PARENT)})
    system = _begin(actor, part)
    if isinstance(part, Array) and Inverter.objects.filter(replaces=part.inverter).exists():
        raise ValidationError({"inverter": _("This inverter has been replaced. Add the array to its replacement.")})
    saving.assign(part, with_ratings(part, fields))
    store_part(part, actor)
    saving.equipment_changed(system)
    return part


@transaction.atomic
def update_part(*, actor: Actor, part: P, **changes: Any) -> P:
    """Corrects the record for the part's whole period. For a change on the roof, use `replace_part`."""
    system = _begin(actor, part)
    stored = type(part).objects.get(pk=part.pk)
    _keep_identity(stored, changes)
    if saving.assign(stored, with_ratings(stored, changes)):
        store_part(stored, actor)
        saving.equipment_changed(system)
    part.refresh_from_db()
    return part


@transaction.atomic
def replace_part(*, actor: Actor, part: P, on: date, **changes: Any) -> P:
    """Ends the part's period, and returns its successor: alike but for the serial number and `changes`."""
    system = _begin(actor, part)
    old = type(part).objects.get(pk=part.pk)
    _keep_identity(old, changes)
    if hasattr(old, "replaced_by"):
        raise ValidationError(_("This part has already been replaced."))
    if on > system.today():
        raise ValidationError({"on": _("Record a replacement once it is done. This date is in the future.")})
    if (since := old.installed or system.commissioned) and on <= since:
        raise ValidationError({"on": _("The date must be after %(date)s, when it was installed.") % {"date": since}})
    if old.removed and on < old.removed:
        raise ValidationError({"on": _("The old part was not removed until %(date)s.") % {"date": old.removed}})
    kept = {f.attname: getattr(old, f.attname) for f in old._meta.fields if f.name not in NOT_INHERITED}
    new = type(part)(**kept)
    saving.assign(new, with_ratings(new, changes, overrule=True) | {"installed": on})
    old.removed = old.removed or on
    saving.save(old, actor)
    new.replaces = old
    store_part(new, actor)
    if isinstance(old, Inverter):
        _change_all(old.arrays.all(), actor, inverter=new)
    elif isinstance(old, Array):
        if old.modules.filter(installed__gt=old.removed).exists():
            raise ValidationError({"on": _("Some of the array's modules were installed after this date.")})
        _change_all(old.modules.filter(removed=None), actor, removed=old.removed)
    saving.equipment_changed(system)
    part.refresh_from_db()
    return new


@transaction.atomic
def delete_part(*, actor: Actor, part: Part) -> None:
    """Deletes a record that was entered by mistake. Deleting a replacement puts the old part back."""
    system = _begin(actor, part)
    part = type(part).objects.get(pk=part.pk)
    if hasattr(part, "replaced_by"):
        raise ValidationError(_("This part has been replaced, and is kept as history. Delete its replacement first."))
    if isinstance(part, Inverter) and system.inverters.count() == 1:
        raise ValidationError(_("A system needs at least one inverter."))
    old = type(part).objects.get(pk=part.replaces.pk) if part.replaces else None
    if old and isinstance(part, Inverter):
        _change_all(part.arrays.all(), actor, inverter=old)
    saving.delete(part, actor)
    if old and old.removed == part.installed:
        if isinstance(old, Array):
            _change_all(old.modules.filter(removed=old.removed, replaced_by=None), actor, removed=None)
        old.removed = None
        store_part(old, actor)
    saving.equipment_changed(system)


def store_part(part: P, actor: Actor) -> P:
    saving.validate(part)
    _check_period(part)
    _check_place(part)
    saving.save(part, actor)
    return part


def _begin(actor: Actor, part: Part) -> System:
    system = part.get_system()
    access.require_edit(actor, system)
    saving.lock(system)
    return system


def _keep_identity(part: Any, changes: dict[str, Any]) -> None:
    if changes.get(part.PARENT, getattr(part, part.PARENT)) != getattr(part, part.PARENT):
        raise ValidationError({part.PARENT: _("A part cannot be moved. Give it a removal date, and add a new one.")})
    if isinstance(part, Inverter) and changes.get("name", part.name) != part.name:
        raise ValidationError({"name": _("An inverter keeps its name, because its readings are stored under it.")})
    changes_kind = isinstance(part, Equipment) and changes.get("kind", part.kind) != part.kind
    if changes_kind and type(part).objects.filter(pk=part.pk).exclude(warranties=None, faults=None).exists():
        raise ValidationError({"kind": _("A warranty or a fault names this battery, so it must stay one.")})


def _check_period(part: Any) -> None:
    if part.removed and part.installed and part.removed < part.installed:
        raise ValidationError({"removed": _("It cannot be removed before it was installed.")})
    if part.replaces and overlap(part, part.replaces):
        raise ValidationError({"installed": _("It cannot be installed before the part that it replaces was removed.")})
    if part.pk and hasattr(part, "replaced_by") and overlap(part, part.replaced_by):
        raise ValidationError({"removed": _("It must be removed by the day when its replacement was installed.")})


def _check_place(part: Any) -> None:
    place = getattr(part, part.PLACE)
    if not place:
        return
    same = {name: getattr(part, name) for name in part.PLACE_WITHIN}
    rivals = type(part).objects.filter(**same, **{part.PLACE: place}).exclude(pk=part.pk)
    if any(overlap(part, rival) for rival in rivals):
        raise ValidationError({part.PLACE: _("“%(place)s” is already in use in that period.") % {"place": place}})


def _change_all(parts: Any, actor: Actor, **changes: Any) -> None:
    # One by one, since a bulk update would leave no history.
    for part in parts:
        saving.assign(part, changes)
        saving.save(part, actor)
