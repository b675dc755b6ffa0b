"""What a system's energy is worth, hour by hour, on the best basis that each hour has."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from decimal import ROUND_HALF_UP, Decimal

import numpy as np

from pvops.assets.models import System
from pvops.metering import store
from pvops.metering.models import PriceList, Tariff, WorthBasis
from pvops.metering.prices import spot
from pvops.solar.grid import Grid
from pvops.solar.series import DAY, HOUR, Floats, Quantity, Series

CENT = Decimal("0.01")
MOSTLY = 0.95  # A sum is named after the basis that has this share of its energy.
METERS = (Quantity.PRODUCTION, Quantity.EXPORT, Quantity.IMPORT, Quantity.CONSUMPTION)
BASES = (WorthBasis.HOURLY, WorthBasis.ASSUMED_USE, WorthBasis.FLAT)
Span = tuple[int, int]  # the first hour in seconds since 1970, and the number of hours


@dataclass(frozen=True)
class Worth:
    amount: Decimal
    basis: WorthBasis
    unvalued_kwh: float  # in hours without a tariff, or with neither a spot price nor a flat one


@dataclass(frozen=True, eq=False)
class Rates:
    """For each hour of a span, with NaN for what is unknown."""

    buying: Floats
    selling: Floats
    flat: Floats
    own_use: Floats  # the assumed share
    net_kwh: Floats  # the building's load less production: what it bought, or if negative, sold
    sold_kwh: Floats

    def lost(self, kwh: Floats) -> Worth | None:
        """A lost kWh would have replaced a bought one, as far as any were bought, and else been sold.

        None unless all of it can be valued.
        """
        rates, kwh = self._around(kwh)
        found = rates._value(kwh, np.minimum(kwh, np.maximum(rates.net_kwh, 0)))
        return found if found and not found.unvalued_kwh else None

    def earned(self, kwh: Floats) -> Worth | None:
        """What production saved and was paid."""
        rates, kwh = self._around(kwh)
        used = _first_known(kwh + rates.net_kwh, kwh - rates.sold_kwh)
        return rates._value(kwh, np.clip(used, 0, np.maximum(kwh, 0)))

    def _around(self, kwh: Floats) -> "tuple[Rates, Floats]":
        """Both cut to the hours from the first known to the last, since a finding is days out of years."""
        known = np.isfinite(kwh)
        hours = slice(known.argmax(), len(kwh) - known[::-1].argmax())
        return Rates(**{name: values[hours] for name, values in vars(self).items()}), kwh[hours]

    def _value(self, kwh: Floats, used: Floats) -> Worth | None:
        margin = self.buying - self.selling
        sold = kwh * self.selling
        ways = np.stack([sold + used * margin, sold + kwh * self.own_use * margin, kwh * self.flat])
        possible = np.isfinite(ways)
        valued, best = possible.any(axis=0), possible.argmax(axis=0)
        unvalued = float(np.nansum(np.abs(kwh[~valued])))
        energy = np.bincount(best[valued], np.abs(kwh[valued]), len(BASES))
        if not valued.any() or (unvalued and not energy.any()):
            return None
        weights = energy if energy.any() else np.bincount(best[valued])
        basis = BASES[weights.argmax()] if weights.max() >= MOSTLY * weights.sum() else WorthBasis.MIXED
        amount = np.choose(best, ways)[valued].sum()
        return Worth(Decimal(f"{amount:.6f}").quantize(CENT, ROUND_HALF_UP) + 0, basis, unvalued)


def worth(system: System, first_hour: datetime | int, kwh: Floats | Sequence[float] | float | None) -> Worth | None:
    """Of lost energy, in the system's currency: kWh in each hour from `first_hour` (a time, or seconds since 1970).

    Hours that are NaN are left out. The answer is None if no hour is known, or if some of the energy has no price.
    """
    hours = np.asarray(kwh, dtype=float).ravel()
    if not np.isfinite(hours).any():
        return None
    start = int(first_hour.timestamp() if isinstance(first_hour, datetime) else first_hour)
    return rates_of([system], {system.pk: (start, len(hours))})[system.pk].lost(hours)


def undated_worth(system: System, since: datetime, kwh: float | None) -> Worth | None:
    """Of a total without hours: at the flat tariff of the day on which the loss began."""
    tariff = system.tariffs.filter(valid_from__lte=since.astimezone(system.zone).date()).last()
    if kwh is None or tariff is None or tariff.price is None:
        return None
    return Worth((Decimal(f"{kwh:.6f}") * tariff.price).quantize(CENT, ROUND_HALF_UP), WorthBasis.FLAT, 0)


def terms_today(system: System) -> dict[str, float]:
    """By their names in `pvops.solar.tariffs.Terms`. Those that are not on record are left out."""
    tariff = system.tariffs.filter(valid_from__lte=system.today()).last()
    return tariff.entered if tariff else {}


def rates_of(systems: Sequence[System], spans: Mapping[int, Span]) -> dict[int, Rates]:
    """By system id. The queries grow with the number of price lists, and not with that of systems."""
    tariffs: dict[int, list[Tariff]] = {system.pk: [] for system in systems}
    for tariff in Tariff.objects.filter(system__in=systems):
        tariffs[tariff.system_id].append(tariff)
    hourly = [pk for pk, some in tariffs.items() if any(tariff.itemised for tariff in some)]
    grids = {system.pk: _whole_months(system, spans[system.pk]) for system in systems}
    first, end = min((g.origin for g in grids.values()), default=0), max((g.end for g in grids.values()), default=0)
    meters = store.read_many(hourly, quantities=METERS, first=first, last=end)
    prices = _price_reader(hourly, first, end)
    return {
        one.pk: _rates(one, tariffs[one.pk], grids[one.pk], spans[one.pk], meters.get(one.pk, []), prices)
        for one in systems
    }


def _whole_months(system: System, span: Span) -> Grid:
    """Support and its cap go by the month, so a month is read on either side."""
    first, last = span[0] - 32 * DAY, span[0] + span[1] * HOUR + 32 * DAY
    return Grid.covering(first, last, system.timezone)


def _price_reader(system_ids: list[int], first: int, end: int) -> Callable[[System, Grid], Floats]:
    with_own = set(PriceList.objects.filter(system_id__in=system_ids).values_list("system_id", flat=True))
    read: dict[object, Floats] = {}

    def prices(system: System, grid: Grid) -> Floats:
        start = first + (grid.origin - first) % HOUR  # Some zones are half an hour off the others.
        key = (system.pk in with_own and system.pk, system.price_area, system.simulated, system.currency, start)
        if key not in read:
            read[key] = spot(system, start, (end - start) // HOUR)
        return read[key][(grid.origin - start) // HOUR :][: grid.days * 24]

    return prices


def _rates(
    system: System,
    tariffs: list[Tariff],
    grid: Grid,
    span: Span,
    meters: list[Series],
    prices: Callable[[System, Grid], Floats],
) -> Rates:
    buying, selling, flat, own_use, net, sold = np.full((6, grid.days * 24), np.nan)
    if any(tariff.itemised for tariff in tariffs):
        hourly, (net, sold) = prices(system, grid), _net_and_sold(grid, meters)
        month = np.unique(grid.dates.astype("datetime64[M]"), return_inverse=True)[1].repeat(24)
        priced = np.maximum(np.bincount(month, np.isfinite(hourly)), 1)
        month_mean = (np.bincount(month, np.nan_to_num(hourly)) / priced)[month]
        month_bought = np.bincount(month, np.nan_to_num(net).clip(min=0))[month]
    for tariff, hours in _periods(system, tariffs, grid):
        terms = tariff.terms
        flat[hours] = np.nan if terms.flat_price is None else terms.flat_price
        if tariff.itemised:
            over_cap = month_bought[hours] > (np.inf if terms.monthly_cap_kwh is None else terms.monthly_cap_kwh)
            buying[hours] = terms.buying_price(hourly[hours], month_mean=month_mean[hours], over_cap=over_cap)
            selling[hours] = terms.selling_price(hourly[hours])
            own_use[hours] = np.nan if tariff.own_use_pct is None else float(tariff.own_use_pct) / 100
    first = (span[0] - grid.origin) // HOUR
    return Rates(*(values[first : first + span[1]] for values in (buying, selling, flat, own_use, net, sold)))


def _periods(system: System, tariffs: list[Tariff], grid: Grid) -> Iterator[tuple[Tariff, slice]]:
    begins = [int(datetime.combine(tariff.valid_from, time(), system.zone).timestamp()) for tariff in tariffs]
    edges = [max((at - grid.origin) // HOUR, 0) for at in (*begins, grid.end)]
    return zip(tariffs, map(slice, edges, edges[1:]), strict=True)


def _net_and_sold(grid: Grid, meters: list[Series]) -> tuple[Floats, Floats]:
    def hourly(quantity: Quantity) -> Floats:
        # A day's total does not tell whether the building was using power while the sun shone.
        fine = [one[one.end - one.start <= HOUR] for one in meters if one.quantity is quantity]
        hours = {one.component: grid.mean(one).ravel() for one in fine if len(one)}
        whole = hours.pop(None, np.full(grid.days * 24, np.nan))
        return _first_known(whole, np.sum(list(hours.values()), axis=0)) if hours else whole

    production, sold, bought, consumption = map(hourly, METERS)
    # One side of the grid meter alone tells only of the hours in which it ran.
    one_sided = np.where(sold > 0, -sold, np.nan), np.where(bought > 0, bought, np.nan)
    return _first_known(bought - sold, consumption - production, *one_sided), sold


def _first_known(*layers: Floats) -> Floats:
    return np.choose(np.isfinite(layers).argmax(axis=0), layers)
