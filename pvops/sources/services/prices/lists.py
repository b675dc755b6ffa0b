"""The prices that apply to a system."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from functools import lru_cache

import numpy as np
from django.conf import settings
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from pvops.assets.models import System
from pvops.solar.series import HOUR, Floats, Quantity, Series
from pvops.solar.stats import first_known
from pvops.sources.models import PriceList, PriceYear
from pvops.sources.services import years

UPLOADED = "uploaded"  # in place of a source's name
HourRange = tuple[int, int]  # the first hour in seconds since 1970, and the number of hours


def lists_for(system: System) -> QuerySet[PriceList]:
    """Its own uploads first."""
    return _lists([system])


def _lists(systems: Sequence[System]) -> QuerySet[PriceList]:
    wanted = Q(system_id__in=[system.pk for system in systems])
    for area, simulated in {(system.price_area, system.simulated) for system in systems}:
        wanted |= Q(system=None, area=area, simulated=simulated)
    return PriceList.objects.filter(wanted).order_by(F("system").desc(nulls_last=True), "source")


def spot(system: System, first_hour: datetime | int, hours: int) -> Floats:
    """Each hour's mean price in the system's currency per kWh, without VAT. NaN unless the whole hour is known."""
    return spots([system], {system.pk: (int(years.seconds(first_hour, 0)), hours)})[system.pk]


def spots(systems: Sequence[System], hour_ranges: Mapping[int, HourRange]) -> dict[int, Floats]:
    """`spot` for many systems, by id."""
    candidates, prices = list(_lists(systems)), {}
    for system in systems:
        own = [_hours_of(one.pk, one.changed_at, hour_ranges[system.pk]) for one in candidates if _applies(one, system)]
        layers = [found[system.currency] for found in own if system.currency in found]
        if rate := settings.EURO_RATES.get(system.currency):
            layers += [found["EUR"] * rate for found in own if "EUR" in found]
        prices[system.pk] = first_known(layers, (hour_ranges[system.pk][1],))
    return prices


def unpaid_hours(systems: Sequence[System]) -> dict[int, Series]:
    """By system id, the hours in which the spot price was zero or less, as prices without a currency."""
    candidates = list(_lists(systems))
    return {
        system.pk: _unpaid(tuple((one.pk, one.changed_at) for one in candidates if _applies(one, system)))
        for system in systems
    }


@lru_cache(maxsize=16)
def _unpaid(versions: tuple[tuple[int, datetime | None], ...]) -> Series:
    """Where the lists overlap, the first counts."""
    prices = Series.regular(Quantity.PRICE, None, 0, HOUR, np.empty(0))
    for version in reversed(versions):
        for origin, values in _whole_list(*version, 0).values():
            prices = prices.overlaid(Series.regular(Quantity.PRICE, None, origin, HOUR, values))
    return prices[prices.values <= 0]


def _applies(one: PriceList, system: System) -> bool:
    shared = (one.system_id, one.area, one.simulated) == (None, system.price_area, system.simulated)
    return shared or one.system_id == system.pk


def _hours_of(list_id: int, changed_at: datetime | None, hour_range: HourRange) -> dict[str, Floats]:
    """By currency."""
    first, hours = hour_range
    found = {}
    for currency, (origin, values) in _whole_list(list_id, changed_at, first % HOUR).items():
        skipped = (first - origin) // HOUR
        low, high = (min(max(at, 0), len(values)) for at in (skipped, skipped + hours))
        found[currency] = np.full(hours, np.nan)
        if low < high:
            found[currency][low - skipped : high - skipped] = values[low:high]
    return found


@lru_cache(maxsize=16)  # A whole fleet shares a few price areas.
def _whole_list(list_id: int, changed_at: datetime | None, offset: int) -> dict[str, tuple[int, Floats]]:
    """By currency, the first hour and each hour's price from it. Some zones' hours begin at an `offset`."""
    found = {}
    for currency, series in years.read(
        PriceYear.objects.filter(price_list_id=list_id), quantity=Quantity.PRICE
    ).items():
        origin = (int(series.start[0]) - offset) // HOUR * HOUR + offset
        found[currency] = origin, _hourly(series, np.arange(origin, series.end[-1] + HOUR, HOUR, dtype=float))
    return found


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
