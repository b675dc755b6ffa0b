"""Placing a whole area, and handing the register back."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Count, Q, QuerySet
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.assets.domain.locations.zones import refuse_swapped
from pvops.assets.events import SystemsChanged, systems_changed
from pvops.assets.models import System
from pvops.assets.services.register import sql
from pvops.assets.services.register.upsert import BATCH, OF_ARRAY, OF_INVERTER, OF_SYSTEM, simple_equipment

_ZONES = {"NOK": "Europe/Oslo", "SEK": "Europe/Stockholm", "DKK": "Europe/Copenhagen", "GBP": "Europe/London"}


def kept_by(actor: Actor, organisation: Organisation) -> QuerySet[System]:
    return System.objects.visible_to(actor).filter(organisation=organisation)


def usual_timezone(organisation: Organisation) -> str:
    """That of most of its systems, or else of its currency's country. Empty if neither tells."""
    zones = organisation.systems.values_list("timezone").annotate(count=Count("pk")).order_by("-count", "timezone")
    return zones[0][0] if zones else _ZONES.get(organisation.currency, "")


def unplaced_areas(*, actor: Actor) -> QuerySet[Any, Any]:
    """How many systems need a location in each municipality and postcode, most first."""
    area = ("organisation", "municipality", "postcode")
    systems = System.objects.filter(organisation_id__in=actor.writer_ids, latitude=None)
    return systems.values(*area).annotate(count=Count("pk")).order_by("-count", *area)


@transaction.atomic
def place_area(
    *,
    actor: Actor,
    organisation: Organisation,
    latitude: float,
    longitude: float,
    municipality: str = "",
    postcode: str = "",
) -> int:
    """Gives one approximate place to the area's systems that have no exact one. Returns how many it moved."""
    actor.require_writer(organisation.pk)
    place = {"latitude": latitude, "longitude": longitude}
    System(**place).clean_fields(exclude=[field.name for field in System._meta.fields if field.name not in place])
    if not (municipality or postcode):
        raise ValidationError({"municipality": _("Give a municipality or a postcode.")})
    systems = kept_by(actor, organisation)
    if municipality:
        # Compared here, since SQLite knows no upper case outside ASCII.
        names = systems.order_by().values_list("municipality", flat=True).distinct()
        systems = systems.filter(municipality__in=[n for n in names if n.casefold() == municipality.casefold()])
    if postcode:
        systems = systems.filter(postcode=postcode)
    if not systems.exists():
        raise ValidationError({"postcode" if postcode else "municipality": _("None of your systems is in this area.")})
    movable = systems.filter(Q(latitude=None) | Q(approximate_location=True)).exclude(**place)
    zones = dict(movable.order_by("pk").select_for_update(no_key=True).values_list("pk", "timezone"))
    for zone in set(zones.values()):
        refuse_swapped(latitude, longitude, zone)
    ids = list(zones)
    for at in range(0, len(ids), BATCH):
        sql.update(System, dict.fromkeys(ids[at : at + BATCH], place | {"approximate_location": True}), actor.user.pk)
        systems_changed.send(SystemsChanged(ids[at : at + BATCH]))
    return len(ids)


def register_rows(*, actor: Actor, organisation: Organisation) -> Iterator[list[Any]]:
    """Headings and rows that import to the same register."""
    yield [*OF_SYSTEM, *OF_ARRAY, *OF_INVERTER]
    systems, after = kept_by(actor, organisation).order_by("pk").values_list("pk", "kwp", *OF_SYSTEM), 0
    while batch := list(systems.filter(pk__gt=after)[:BATCH]):
        simple, after = simple_equipment([row[0] for row in batch]), batch[-1][0]
        for pk, kwp, *cells in batch:
            inverter, array = simple.get(pk, ({}, {"kwp": kwp}))
            yield [*cells, *map(array.get, OF_ARRAY.values()), *map(inverter.get, OF_INVERTER.values())]
