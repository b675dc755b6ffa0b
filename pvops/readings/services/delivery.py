"""How often a series' readings should arrive, and so when its silence is an alarm."""

from collections.abc import Iterable
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from pvops.accounts.access import Actor
from pvops.assets.access import require_edit
from pvops.assets.models import System
from pvops.readings.events import ReadingsStored, readings_stored
from pvops.readings.models import Delivery, StoredSeries
from pvops.solar.series import Series

HISTORY = timedelta(days=45)  # A program that sends only older readings than this is uploading, and no logger.


@transaction.atomic
def choose(*, actor: Actor, series: StoredSeries, delivery: str) -> StoredSeries:
    require_edit(actor, series.system)
    series.delivery, series.delivery_chosen = delivery, True
    series.full_clean(validate_unique=False, validate_constraints=False)
    series.save(update_fields=["delivery", "delivery_chosen", "changed_at"])
    readings_stored.send(ReadingsStored([series.system_id], series.last, actor.user.pk))
    return series


def watch(system: System, sent: Iterable[Series], *, every: timedelta | None) -> None:
    """For series that a machine has just sent, unless a person has chosen for them.

    `every` is how often a feed or a logger sends. For any other program, the age of its newest reading tells.
    """
    keys = {(one.quantity.value, one.component or "") for one in sent if len(one)}
    for record in StoredSeries.objects.filter(system=system, delivery_chosen=False):
        wait = timezone.now() - record.last if every is None else every
        if (record.quantity, record.component) not in keys or wait > HISTORY:
            continue
        delivery = Delivery.covering(max(wait, timedelta(seconds=record.resolution)))
        if delivery != record.delivery:
            StoredSeries.objects.filter(pk=record.pk, delivery_chosen=False).update(delivery=delivery)
