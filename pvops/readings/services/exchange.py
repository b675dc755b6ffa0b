"""Taking readings from people and programs, and handing them back."""

import math
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from pvops.accounts.access import Actor
from pvops.accounts.models import ApiToken
from pvops.assets.access import require_edit
from pvops.assets.models import Role, System
from pvops.readings.models import StoredSeries
from pvops.readings.services import arrivals, delivery, overlaps, store
from pvops.solar.series import Quantity, Series
from pvops.text import InputError

OF_AN_INVERTER = (Quantity.PRODUCTION, Quantity.AC_VOLTAGE, Quantity.DC_VOLTAGE, Quantity.DC_CURRENT)
CLOCK_SLACK = timedelta(days=2)  # An export may hold the rest of today, in any time zone.
NAMES_LISTED = 20


@transaction.atomic
def add_readings(
    *, actor: Actor, system: System, series: Iterable[Series], replace_totals: bool = False, logger: bool = False
) -> store.WriteResult:
    """Readings from a program, which are from then on watched for silence. A logger's token makes it a `logger`."""
    require_edit(actor, system)
    return add_checked(
        actor=actor, system=system, series=checked(system, series), replace_totals=replace_totals, logger=logger
    )


def add_checked(
    *, actor: Actor, system: System, series: list[Series], replace_totals: bool = False, logger: bool = False
) -> store.WriteResult:
    """`add_readings` for a caller that is in a transaction, and has checked the actor and the series."""
    for new in () if replace_totals else filter(len, series):
        old = overlaps.stored_under(system, new)
        if len(lost := old[overlaps.lost_totals(old, new)]):
            raise InputError(
                "These readings cover only part of the stored total of {name} from {day}, whose rest would be lost. "
                "Send its whole period, or set replace_totals.",
                name=new.quantity.value,
                day=datetime.fromtimestamp(int(lost.start[0]), system.zone).date(),
            )
    logger = logger or bool(actor.token and actor.token.scope == ApiToken.Scope.LOGGER)
    result = arrivals.push(system, series, sender_id=sender_of(actor, system), user=None if logger else actor.user)
    delivery.watch(system, series, every=timedelta(0) if logger else None)
    return result


def get_readings(
    *,
    actor: Actor,
    system: System,
    quantity: str | None = None,
    component: str | None = None,
    first: datetime | None = None,
    last: datetime | None = None,
) -> list[Series]:
    """The readings that the actor may see, from `first` and before `last`."""
    records = StoredSeries.objects.visible_to(actor).filter(system=system)
    if quantity:
        records = records.filter(quantity=quantity)
    if component:
        records = records.filter(component=component)
    series = store.read_records(records, first=first, last=last).get(system.pk, [])
    if system.handed_over_at is None:
        return series
    private = set(records.private_before_hand_over(actor).values_list("quantity", flat=True))
    since = math.ceil(system.handed_over_at.timestamp())
    shown = (each.between(since, store.YEAR_2200) if each.quantity in private else each for each in series)
    return [each for each in shown if len(each)]


def sender_of(actor: Actor, system: System) -> int:
    """The organisation that an actor who may change the system writes for: the owner, if they belong to several."""
    grants = system.grants.filter(organisation_id__in=actor.writer_ids)
    return min(grants, key=lambda grant: Role.values.index(grant.role)).organisation_id


def checked(system: System, series: Iterable[Series]) -> list[Series]:
    """The series with their inverters' names spelled as the system has them, or an error if they do not fit it."""
    names = sorted({inverter.name for inverter in system.inverters.all()})
    latest = (timezone.now() + CLOCK_SLACK).timestamp()
    fitting = []
    for each in series:
        if len(each) and latest < each.start[-1] <= store.YEAR_2200:
            day = datetime.fromtimestamp(int(each.start[-1]), system.zone).date()
            raise InputError(
                "A reading of {name} is dated {day}, which is in the future.", name=each.quantity.value, day=day
            )
        if each.quantity is Quantity.BATTERY_SOC and ((each.values < 0) | (each.values > 100)).any():
            raise InputError("A state of charge must be from 0 to 100 %.")
        fitting.append(replace(each, component=_component(each, names)))
    return fitting


def _component(series: Series, names: list[str]) -> str | None:
    if not series.component:
        return None
    if series.quantity not in OF_AN_INVERTER:
        raise InputError(
            "Readings of {name} belong to the whole system, so they cannot be stored under “{component}”.",
            name=series.quantity.value,
            component=series.component,
        )
    inverter, slash, dc_input = series.component.partition("/")
    if slash and not (0 < len(dc_input) <= 40 and dc_input.isprintable()):
        raise InputError("“{component}” should be an inverter and its input, like inv1/2.", component=series.component)
    matches = [inverter] if inverter in names else [name for name in names if name.casefold() == inverter.casefold()]
    if len(matches) == 1:
        return matches[0] + slash + dc_input
    if not names:
        raise InputError("The readings name the inverter “{name}”, but the system has no inverters yet.", name=inverter)
    raise InputError(
        "The system has no inverter named “{name}”. Its inverters are: {known}. "
        "Add the inverter to the system, or change the name in the readings.",
        name=inverter,
        known=", ".join(names[:NAMES_LISTED]) + (", …" if len(names) > NAMES_LISTED else ""),
    )
