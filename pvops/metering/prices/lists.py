"""The prices that apply to a system."""

from collections.abc import Iterable
from datetime import datetime

import numpy as np
from django.conf import settings
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from pvops.assets.models import System
from pvops.metering.models import PriceList
from pvops.metering.sources import years
from pvops.solar.series import DAY, HOUR, Floats, Quantity, Series

UPLOADED = "uploaded"  # in place of a source's name


def lists_for(system: System) -> QuerySet[PriceList]:
    """Its own uploads first."""
    shared = Q(system=None, area=system.price_area, simulated=system.simulated)
    return PriceList.objects.filter(Q(system=system) | shared).order_by(F("system").desc(nulls_last=True), "source")


def spot(system: System, first_hour: datetime | int, hours: int) -> Floats:
    """Each hour's mean price in the system's currency per kWh, without VAT. NaN unless the whole hour is known."""
    edges: Floats = years.seconds(first_hour, 0) + HOUR * np.arange(hours + 1, dtype=np.float64)
    quoted, converted = [], []
    for price_list in lists_for(system):
        # An uploaded price may stand for a whole month, and so start well before the first hour.
        found = years.read(price_list.years, edges[0] - 32 * DAY, edges[-1], Quantity.PRICE)
        if system.currency in found:
            quoted.append(_hourly(found[system.currency], edges))
        if "EUR" in found and (rate := settings.EURO_RATES.get(system.currency)):
            converted.append(_hourly(found["EUR"], edges) * rate)
    prices = np.full(hours, np.nan)
    for layer in quoted + converted:
        prices = np.where(np.isnan(prices), layer, prices)
    return prices


def _hourly(series: Series, edges: Floats) -> Floats:
    knots, lengths = np.column_stack([series.start, series.end]).ravel(), series.end - series.start

    def within_hours(amounts: Floats) -> Floats:
        running = np.concatenate([[0], amounts.cumsum()])
        return np.diff(np.interp(edges, knots, np.column_stack([running[:-1], running[1:]]).ravel()))

    whole = within_hours(lengths.astype(float)) > HOUR - 0.5
    return np.where(whole, (within_hours(series.values * lengths) / HOUR).round(8), np.nan)


@transaction.atomic
def write(price_list: PriceList, series: Iterable[Series]) -> bool:
    """Store prices over what the list has, and say whether anything changed."""
    PriceList.objects.select_for_update().get(pk=price_list.pk)
    changed = [one for one in years.filled(series) if one.currency and years.merge(price_list.years, one.currency, one)]
    if changed:
        price_list.changed_at = timezone.now()
        price_list.save(update_fields=["changed_at"])
    return bool(changed)
