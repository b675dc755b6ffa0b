"""The steps that every change shares."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import ProtectedError, RestrictedError
from django.utils import timezone
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.assets.events import SystemChanged, system_changed
from pvops.assets.models import Array, System


def assign(record: models.Model, changes: Mapping[str, Any]) -> bool:
    """Sets the fields, and says whether any of them changed."""
    changed = False
    for name, value in changes.items():
        field = record._meta.get_field(name)
        if isinstance(field, models.JSONField) and (value is None or value in ("", {}) or isinstance(value, tuple)):
            value = list(value or ())  # validators skip empty values, so each must become the empty list
        changed |= getattr(record, name) != value
        setattr(record, name, value)
    return changed


def validate(record: models.Model) -> None:
    """Checks each field. The services check constraints themselves, so that the message names a field."""
    relations = [field.name for field in record._meta.fields if field.is_relation]
    record.full_clean(exclude=relations, validate_unique=False, validate_constraints=False)


def save(record: Any, actor: Actor | None) -> None:
    record._history_user = actor.user if actor else None
    record.save()


def delete(record: Any, actor: Actor) -> None:
    record._history_user = actor.user
    try:
        record.delete()
    except (ProtectedError, RestrictedError):
        raise ValidationError(_("This cannot be deleted, because other records depend on it.")) from None


def lock(system: System) -> None:
    """Makes changes to one system wait for each other, so that each is checked against what is really stored."""
    list(System.objects.select_for_update().filter(pk=system.pk).values_list("pk"))


def touch(system: System) -> None:
    system.updated_at = timezone.now()
    System.objects.filter(pk=system.pk).update(updated_at=system.updated_at)


def equipment_changed(system: System) -> None:
    running = system.inverters.filter(removed=None).values_list("pk", flat=True)
    arrays = list(Array.objects.filter(inverter__in=running, removed=None).values_list("inverter_id", "kwp"))
    sizes = [kwp for _inverter, kwp in arrays if kwp is not None]
    known = sizes and len(sizes) == len(arrays) and {inverter for inverter, _kwp in arrays} == set(running)
    system.kwp = round(sum(sizes), 3) if known else None
    system.updated_at = timezone.now()
    System.objects.filter(pk=system.pk).update(kwp=system.kwp, updated_at=system.updated_at)
    system_changed.send(SystemChanged(system.pk))
