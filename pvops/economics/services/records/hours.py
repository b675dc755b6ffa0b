"""A system's history by the hour."""

import numpy as np

from pvops.accounts.access import Actor
from pvops.analysis.performance import WHOLE, Performance
from pvops.assets.access import sees_costs
from pvops.assets.models import System
from pvops.monitoring.services.store import read_performance, read_performance_for
from pvops.readings.models import PERSONAL
from pvops.readings.services import exchange, store
from pvops.sdk import Basis, Hours
from pvops.solar.hourly import HourlyIndex, daily, ratio
from pvops.solar.series import HOUR, Floats, Quantity, Series
from pvops.sources.services import prices, weather

WEATHER = [quantity for quantity in Quantity if quantity.is_weather]


def read_hours(system: System, actor: Actor | None) -> Hours | None:
    performance = read_performance_for(actor, system) if actor else read_performance(system)
    if performance is None:
        return None
    times = HourlyIndex(performance.first_hour, performance.days, system.timezone)
    production, losses, expected = performance.measured[WHOLE], performance.losses, _usual(performance)
    if performance.resolution > HOUR:
        production, losses = _by_day(production, expected), {k: _by_day(v, expected) for k, v in losses.items()}
    meters = _meters(system, actor, times, production)
    consumption = meters.get(Quantity.CONSUMPTION)
    if Quantity.IMPORT in meters and Quantity.EXPORT in meters:
        balance = (production + meters[Quantity.IMPORT] - meters[Quantity.EXPORT] - _stored(meters)).clip(min=0)
        consumption = balance if consumption is None else np.where(np.isnan(consumption), balance, consumption)
    priced = actor is None or sees_costs(actor, system)
    return Hours(
        times=times,
        production=production,
        expected=expected,
        consumption=_if_any(consumption),
        exported=_if_any(meters.get(Quantity.EXPORT)),
        spot_price=_if_any(prices.spot(system, times.origin, times.days * 24).reshape(times.shape)) if priced else None,
        weather=_layered(times, [*store.read(system, quantities=WEATHER), *weather.read(system)]),
        losses=losses,
    )


def _stored(meters: dict[Quantity, Floats]) -> Floats | float:
    """What a battery took and did not give back, in the hours in which both are known."""
    if Quantity.BATTERY_CHARGE not in meters or Quantity.BATTERY_DISCHARGE not in meters:
        return 0.0
    return np.nan_to_num(meters[Quantity.BATTERY_CHARGE] - meters[Quantity.BATTERY_DISCHARGE])


def _usual(performance: Performance) -> Floats:
    """Expected output, with the clear sky brought down to what the system usually gives of it in that month."""
    expected, measured = performance.expected[WHOLE], performance.measured[WHOLE]
    blind = np.array([basis == Basis.CLEAR_SKY for basis in performance.bases])
    known = np.isfinite(measured + expected) & blind[:, None]
    healthy, due = daily(measured + sum(performance.losses.values()), known), daily(expected, known)
    months = performance.dates.astype("datetime64[M]").astype(int) % 12
    shares = ratio(*(np.bincount(months, days, 12).astype(float) for days in (healthy, due)))
    shares = np.where(np.isnan(shares), healthy.sum() / due.sum() if due.any() else np.nan, shares)
    return expected * np.where(blind, shares[months].clip(max=1), 1)[:, None]


def _by_day(hours: Floats, shape: Floats) -> Floats:
    """Each day's total, spread as `shape` is: for a reader who may not see the hours, and where none were measured."""
    known = np.isfinite(hours)
    return np.where(known, np.nan_to_num(shape * ratio(daily(hours), daily(shape, known))[:, None]), np.nan)


def _meters(system: System, actor: Actor | None, times: HourlyIndex, production: Floats) -> dict[Quantity, Floats]:
    if actor:
        metered = (Quantity.EXPORT, Quantity.BATTERY_CHARGE, *PERSONAL)
        series = [one for each in metered for one in exchange.get_readings(actor=actor, system=system, quantity=each)]
    else:
        series = store.read(system, quantities=[Quantity.EXPORT])
    return {one.quantity: times.mean(one, production if one.quantity == Quantity.EXPORT else None) for one in series}


def _layered(times: HourlyIndex, series: list[Series]) -> dict[Quantity, Floats]:
    """Later series fill the gaps of earlier ones."""
    found: dict[Quantity, Floats] = {}
    for one in series:
        hours = times.mean(one)
        found[one.quantity] = np.where(np.isnan(earlier := found.get(one.quantity, hours)), hours, earlier)
    return {quantity: hours for quantity, hours in found.items() if np.isfinite(hours).any()}


def _if_any(hours: Floats | None) -> Floats | None:
    return hours if hours is not None and np.isfinite(hours).any() else None
