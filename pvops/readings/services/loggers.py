from datetime import datetime, timedelta
from enum import StrEnum

import numpy as np
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from pvops.accounts.access import Actor
from pvops.accounts.models import ApiToken, Organisation
from pvops.accounts.services.people import create_token
from pvops.assets.access import require_edit
from pvops.assets.models import System
from pvops.assets.services.saving import lock
from pvops.readings.models import Counter
from pvops.readings.services import exchange, store
from pvops.solar.series import HOUR, Quantity, Series

CLOCK_SLACK = timedelta(minutes=10)
MOST_KW = 100  # What a plus customer may feed in, and more than a house draws. Larger systems get more.
MOVING = ("time", "value", "odd_time", "odd_value")  # Saving the rest too would rewrite their index.


class Outcome(StrEnum):
    STARTED = "started"  # The first value, from which the next is counted.
    STORED = "stored"
    HELD = "held"  # It fell or leapt. The next value shows whether that was a glitch.
    IGNORED = "ignored"  # It is unavailable, or no newer than the last one.


def create_logger_token(*, actor: Actor, system: System, name: str) -> tuple[ApiToken, str]:
    require_edit(actor, system)
    organisation = Organisation.objects.get(pk=exchange.sender_of(actor, system))
    return create_token(
        actor=actor, organisation=organisation, name=name, scope=ApiToken.Scope.LOGGER, system_id=system.pk
    )


@transaction.atomic
def push_counter(
    *,
    actor: Actor,
    system: System,
    kwh: float | None,
    time: datetime | None = None,
    quantity: Quantity = Quantity.PRODUCTION,
    component: str = "",
) -> tuple[Outcome, float | None]:
    """Store what a running total has risen by since it was last pushed. Returns that too, in kWh."""
    require_edit(actor, system)
    time = (time or timezone.now()).replace(microsecond=0)
    if time > timezone.now() + CLOCK_SLACK:
        raise ValidationError({"time": _("This time is in the future. Check the logger's clock.")})
    [empty] = exchange.checked(system, [Series.regular(quantity, component or None, 0, 1, np.empty(0))])
    if kwh is None:
        return Outcome.IGNORED, None
    lock(system)
    counter, new = Counter.objects.get_or_create(
        system=system, quantity=quantity, component=empty.component or "", defaults={"time": time, "value": kwh}
    )
    if new or time <= (counter.odd_time or counter.time):
        return Outcome.STARTED if new else Outcome.IGNORED, None

    def follows(then: datetime, value: float) -> bool:
        seconds = (time - then).total_seconds()
        most = max(MOST_KW, 2 * (system.kwp or 0)) * max(seconds / HOUR, 1)
        return seconds <= store.LONGEST_INTERVAL and 0 <= kwh - value <= most

    if follows(counter.time, counter.value):
        since, level = counter.time, counter.value
    elif counter.odd_time and counter.odd_value not in (None, kwh) and follows(counter.odd_time, counter.odd_value):
        since, level = counter.odd_time, counter.odd_value
    else:
        counter.odd_time, counter.odd_value = time, kwh
        counter.save(update_fields=MOVING)
        return Outcome.HELD, None
    first, last, energy = int(since.timestamp()), int(time.timestamp()), round(kwh - level, 6)
    series = Series.regular(quantity, empty.component, first, last - first, np.array([energy]))
    exchange.add_checked(actor=actor, system=system, series=[series], logger=True)
    counter.time, counter.value, counter.odd_time, counter.odd_value = time, kwh, None, None
    counter.save(update_fields=MOVING)
    return Outcome.STORED, energy
