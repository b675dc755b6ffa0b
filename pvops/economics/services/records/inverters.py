"""How long inverters have been observed, and which of them died."""

from datetime import datetime

from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import timezone

from pvops.assets.models import Inverter
from pvops.maintenance.models import Fault
from pvops.readings.models import StoredSeries
from pvops.sdk import InverterLife

YEAR = 365.25


def inverter_lives(inverters: QuerySet[Inverter]) -> list[InverterLife]:
    """In one query. An inverter of unknown age is left out."""
    deaths = Fault.objects.end_of_life().filter(inverter=OuterRef("pk")).order_by("started_at")
    readings = StoredSeries.objects.filter(system=OuterRef("system")).order_by("first")
    rows = inverters.annotate(
        died=Subquery(deaths.values("started_at")[:1]), first_reading=Subquery(readings.values("first")[:1])
    ).values_list(
        "name", "model", "installed", "system__commissioned", "removed", "died", "system__created_at", "first_reading"
    )
    lives, today = [], timezone.localdate()
    for name, model, installed, commissioned, removed, died, *known_from in rows:
        born, left = installed or commissioned, died.date() if died else removed or today
        if born is None or left < born:
            continue
        age = (left - born).days / YEAR
        entered = max(0, (min(when for when in known_from if isinstance(when, datetime)).date() - born).days / YEAR)
        if entered >= age and (died or removed):
            entered = 0  # It left before the records began, so someone has entered its whole life.
        lives.append(
            InverterLife(
                name=name,
                model=model,
                entered=min(entered, age),
                age=age,
                failed=bool(died),
                in_service=not (removed or died),
            )
        )
    return lives
