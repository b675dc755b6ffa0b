"""What a system's energy is worth, from its tariffs, its prices and its building's meters."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, time
from decimal import ROUND_HALF_UP, Decimal

import numpy as np

from pvops.assets.models import System
from pvops.readings.services import store
from pvops.solar.hourly import HourlyIndex, daily
from pvops.solar.series import DAY, HOUR, Floats, Quantity, Series
from pvops.solar.stats import added, first_known
from pvops.sources.services.prices.lists import HourRange, spot, spots
from pvops.tariffs.models import Tariff, ValueBasis
from pvops.tariffs.services.rates import CENT, EnergyValue, Rates

BUILDING = (Quantity.EXPORT, Quantity.IMPORT, Quantity.CONSUMPTION)


def energy_value(
    system: System, first_hour: datetime | int, kwh: Floats | Sequence[float] | float | None
) -> EnergyValue | None:
    """Of lost energy, in the system's currency: kWh in each hour from `first_hour` (a time, or seconds since 1970).

    Hours that are NaN are left out. The answer is None if no hour is known, or if some of the energy has no price.
    """
    hours = np.asarray(kwh, dtype=float).ravel()
    if not np.isfinite(hours).any():
        return None
    start = int(first_hour.timestamp() if isinstance(first_hour, datetime) else first_hour)
    return rates_of([system], {system.pk: (start, len(hours))})[system.pk].lost(hours)


def curtailed_value(system: System, first_hour: int, kwh: Floats) -> EnergyValue | None:
    """Of the kWh that were held back in each hour from `first_hour`. None if some of them have no price."""
    rates = rates_of([system], {system.pk: (first_hour, kwh.size)})[system.pk]
    return rates.curtailed(kwh.ravel(), spot(system, first_hour, kwh.size))


def held_by_a_limit(system: System, first_hour: int, kwh: Floats) -> float:
    """The part of the curtailed kWh that no negative price explains."""
    return float(kwh.ravel()[~(spot(system, first_hour, kwh.size) < 0)].sum())


def undated_energy_value(system: System, since: datetime, kwh: float | None) -> EnergyValue | None:
    """Of a total without hours: at the flat tariff of the day on which the loss began."""
    tariff = system.tariffs.filter(valid_from__lte=since.astimezone(system.zone).date()).last()
    if kwh is None or tariff is None or tariff.price is None:
        return None
    return EnergyValue((Decimal(f"{kwh:.6f}") * tariff.price).quantize(CENT, ROUND_HALF_UP), ValueBasis.FLAT, 0)


def terms_today(system: System) -> dict[str, float]:
    """By their names in `pvops.solar.tariffs.Terms`. Those that are not on record are left out."""
    tariff = system.tariffs.filter(valid_from__lte=system.today()).last()
    return tariff.entered if tariff else {}


def rates_of(
    systems: Sequence[System],
    hour_ranges: Mapping[int, HourRange],
    readings: Mapping[int, Sequence[Series]] | None = None,
) -> dict[int, Rates]:
    """By system id, in queries that do not grow with the systems. `readings` spares reading them a second time."""
    tariffs: dict[int, list[Tariff]] = {system.pk: [] for system in systems}
    for tariff in Tariff.objects.filter(system_id__in=list(tariffs)):
        tariffs[tariff.system_id].append(tariff)
    hourly = [one for one in systems if any(tariff.itemised for tariff in tariffs[one.pk])]
    grids = {system.pk: _whole_months(system, hour_ranges[system.pk]) for system in systems}
    prices = spots(hourly, {pk: (times.origin, times.days * 24) for pk, times in grids.items()})
    if readings is None:
        readings = _meters({one.pk: grids[one.pk] for one in hourly})
    found = {}
    for system in systems:
        pk, (first, hours) = system.pk, hour_ranges[system.pk]
        rates = _rates(system, tariffs[pk], grids[pk], readings.get(pk, ()), prices.get(pk))
        found[pk] = rates[(first - grids[pk].origin) // HOUR :][:hours]
    return found


def _whole_months(system: System, hour_range: HourRange) -> HourlyIndex:
    """Support and its cap go by the month, so a month is read on either side."""
    first, last = hour_range[0] - 32 * DAY, hour_range[0] + hour_range[1] * HOUR + 32 * DAY
    return HourlyIndex.covering(first, last, system.timezone)


def _meters(grids: Mapping[int, HourlyIndex]) -> dict[int, list[Series]]:
    if not grids:
        return {}
    first, last = min(times.origin for times in grids.values()), max(times.end for times in grids.values())
    meters = store.read_many(grids, quantities=BUILDING, first=first, last=last)
    # Production tells of the building's use only beside its consumption.
    consuming = [pk for pk, some in meters.items() if any(one.quantity is Quantity.CONSUMPTION for one in some)]
    for pk, some in store.read_many(consuming, quantities=[Quantity.PRODUCTION], first=first, last=last).items():
        meters[pk] += some
    return meters


def _rates(
    system: System, tariffs: list[Tariff], times: HourlyIndex, readings: Sequence[Series], spot: Floats | None
) -> Rates:
    """`spot` is None unless a tariff is itemised."""
    buying, selling, flat, own_use, net, sold = np.full((6, times.days * 24), np.nan)
    if spot is not None:
        if any(one.quantity in BUILDING for one in readings):
            net, sold = _net_and_sold(times, readings)
        month = (months := times.dates.astype("datetime64[M]").astype(int)) - months[0]

        def monthly(hours: Floats) -> Floats:
            return np.bincount(month, daily(hours.reshape(times.shape)))[month]

        month_mean = (monthly(spot) / np.maximum(monthly(np.isfinite(spot).astype(float)), 1)).repeat(24)
        month_bought = monthly(net.clip(0, np.inf)).repeat(24)
    for tariff, hours in _periods(system, tariffs, times):
        terms = tariff.terms
        flat[hours] = np.nan if terms.flat_price is None else terms.flat_price
        if tariff.itemised and spot is not None:
            over_cap = month_bought[hours] > (np.inf if terms.monthly_cap_kwh is None else terms.monthly_cap_kwh)
            buying[hours] = terms.buying_price(spot[hours], month_mean=month_mean[hours], over_cap=over_cap)
            selling[hours] = terms.selling_price(spot[hours])
            own_use[hours] = np.nan if tariff.own_use_pct is None else float(tariff.own_use_pct) / 100
    return Rates(buying, selling, flat, own_use, net, sold)


def _periods(system: System, tariffs: list[Tariff], times: HourlyIndex) -> Iterator[tuple[Tariff, slice]]:
    begins = [int(datetime.combine(tariff.valid_from, time(), system.zone).timestamp()) for tariff in tariffs]
    edges = [max((at - times.origin) // HOUR, 0) for at in (*begins, times.end)]
    return zip(tariffs, map(slice, edges, edges[1:]), strict=True)


def _net_and_sold(times: HourlyIndex, meters: Sequence[Series]) -> tuple[Floats, Floats]:
    shape = (times.days * 24,)

    def hourly(quantity: Quantity) -> Floats:
        # A day's total does not tell whether the building was using power while the sun shone.
        fine = [one[one.end - one.start <= HOUR] for one in meters if one.quantity is quantity]
        hours = {one.component: times.mean(one).ravel() for one in fine if len(one)}
        whole = hours.pop(None, np.full(shape, np.nan))
        return first_known((whole, added(hours.values())), shape) if hours else whole

    production, sold, bought, consumption = map(hourly, (Quantity.PRODUCTION, *BUILDING))
    # One side of the grid meter alone tells only of the hours in which it ran.
    one_sided = np.where(sold > 0, -sold, np.nan), np.where(bought > 0, bought, np.nan)
    return first_known((bought - sold, consumption - production, *one_sided), shape), sold
