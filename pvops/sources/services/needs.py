"""How far back weather and prices are needed."""

from collections.abc import Callable, Hashable
from datetime import date, timedelta
from typing import Any, TypeVar

from django.db.models import Min
from django.utils import timezone

from pvops.assets.models.systems import SystemQuerySet

K = TypeVar("K", bound=Hashable)
LEAST_DAYS = 31


def first_days(systems: SystemQuerySet, fields: tuple[str, ...], group: Callable[..., K]) -> dict[K, date]:
    """For each group of real systems, the day before its first reading, and at least a month back."""
    latest, found = timezone.now().date() - timedelta(days=LEAST_DAYS), dict[K, date]()
    rows: Any = systems.filter(simulated=False).order_by().values_list(*fields).annotate(Min("series__first"))
    for *values, first in rows:
        key = group(*values)
        found[key] = min(found.get(key, latest), first.date() - timedelta(days=1) if first else latest)
    return found
