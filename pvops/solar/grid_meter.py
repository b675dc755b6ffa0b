"""Estimates production from a grid meter, which sees only production less consumption, and less what is stored."""

from dataclasses import dataclass, field

import numpy as np

from pvops.solar.battery import BatteryReadings
from pvops.solar.hourly import count, daily, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, quantile, quantile_down, rolling
from pvops.solar.sun import Sun
from pvops.solar.thresholds.cleaning import CLEANING

_LIMITS = CLEANING.grid_meter
_WATT_HOUR = 0.001  # kWh
_STANDARD_LIGHT = 1000  # W/m²


@dataclass(frozen=True, kw_only=True, eq=False)
class Balance:
    """What each day's import tells of the building's own supply. One value for each day."""

    imported: Floats = field(default_factory=lambda: np.array([np.nan]))  # kWh, from readings of any length
    daily_load: Floats = field(default_factory=lambda: np.array([np.nan]))  # kWh that it usually uses
    draws: bool = False  # it has a load, so that a lack of import shows a supply
    battery: Bools = field(default_factory=lambda: np.array([False]))  # one whose flows are not read

    @property
    def self_supplied(self) -> Bools:
        """The days on which the roof and a battery met most of the load."""
        return self.battery & (self.imported < _LIMITS.low_import * self.daily_load)


@dataclass(frozen=True, eq=False)
class GridMeter:
    """kWh in each hour, as arrays of days × 24. A battery whose flows are read counts as part of the grid."""

    exported: Floats
    imported: Floats  # NaN where not known. With a battery, a day's total is spread as the light is, and so is its load
    load: Floats  # consumption: measured where it is, else the base load of the days around
    balance: Balance = field(default_factory=Balance)  # by the day

    @property
    def production(self) -> Floats:
        """Export + load − import. Where import is not known, an hour without export is taken to have none."""
        imported = np.where(np.isnan(self.imported), np.where(self.exported > 0, 0, self.load), self.imported)
        return (self.exported + self.load - imported).clip(min=0)

    def without_import(self, hourly: Bools) -> Bools:
        """The hours in which a building with a load needs nothing from the grid. `hourly` days show their own."""
        by_hour = self.imported < np.clip(_LIMITS.held_share * self.load, _LIMITS.no_import, _LIMITS.held_import)
        by_hour &= (count(by_hour) >= _LIMITS.no_import_hours)[:, None]
        return np.where(hourly[:, None], by_hour, self.balance.self_supplied[:, None]) & self.balance.draws


def read_grid_meter(
    exported: Floats,
    imported: Floats,
    consumed: Floats,
    sun: Sun,
    kwp: float | None,
    *,
    hourly: Bools | bool = True,
    battery: Bools | bool = False,
    flows: BatteryReadings | None = None,
) -> GridMeter:
    """`hourly` are the days whose import is known hour by hour, and `battery` those with one on record."""
    hourly, battery = (np.broadcast_to(days, len(exported)) for days in (hourly, battery))
    read = np.zeros(len(exported), dtype=bool)
    if flows:
        read = hourly & np.isfinite(flows.charge + flows.discharge).all(axis=1)
        battery = battery | (daily(flows.charge) + daily(flows.discharge) + daily(flows.soc) > 0)
        charge, discharge = (np.where(read[:, None], one, 0) for one in (flows.charge, flows.discharge))
        exported, imported = as_without_battery(exported, imported, charge, discharge)
    balance = _balance(exported, imported, sun, kwp, hourly, battery, read)

    # Daily totals do not tell night from day, so they show no base load. Nor do the hours on a battery.
    imported = np.where(hourly[:, None], imported, np.nan)
    base = base_load(
        np.where(balance.battery[:, None] & (imported < _LIMITS.held_import), np.nan, imported), sun.clearsky_ghi
    )
    if kwp and (peak := exported >= max(quantile(exported, _LIMITS.peak_quantile), _WATT_HOUR)).any():
        # Heating makes nights heavier than days. Export and load together cannot exceed what the modules give.
        room = _LIMITS.max_output * kwp - quantile(exported[peak])
        base = base * np.clip(room / max(quantile(base[peak.any(axis=1)]), _WATT_HOUR), _LIMITS.min_day_load, 1)
    load = np.where(sun.clearsky_ghi > _LIMITS.dark, base[:, None], filled(imported))
    load = np.where(np.isnan(consumed), load, consumed)

    # With a battery the sun meets the whole day's load, whenever that comes.
    by_day = (balance.battery & ~hourly & np.isfinite(balance.imported))[:, None]
    light = filled(ratio(sun.clearsky_ghi, daily(sun.clearsky_ghi)[:, None]))
    day_load = np.where(np.isfinite(consumed).all(axis=1), daily(consumed), balance.daily_load)
    imported = np.where(by_day, balance.imported[:, None] * light, imported)
    return GridMeter(exported, imported, np.where(by_day, day_load[:, None] * light, load), balance)


def as_without_battery(exported: Floats, imported: Floats, charge: Floats, discharge: Floats) -> tuple[Floats, Floats]:
    """Export and import as they would have been. What the battery trades with the grid is neither."""
    bought, sold = np.minimum(charge, filled(imported)), np.minimum(discharge, filled(exported))
    return exported - sold + charge - bought, imported - bought + discharge - sold


def base_load(imported: Floats, clearsky_ghi: Floats) -> Floats:
    """Each day's base load in kW: a low quantile of import in the dark, which follows a holiday but not a car."""
    nightly = quantile_down(np.where(_dark(clearsky_ghi), imported, np.nan).T, _LIMITS.night_quantile)
    base = np.minimum(nightly, rolling(nightly, _LIMITS.nights, _LIMITS.nights_quantile))
    known = np.flatnonzero(np.isfinite(base))
    return np.interp(np.arange(len(base)), known, base[known]) if len(known) else np.full(len(base), _LIMITS.usual_load)


def _dark(clearsky_ghi: Floats) -> Bools:
    darkest = np.sort(clearsky_ghi, axis=1)[:, _LIMITS.darkest_hours - 1, None]
    return clearsky_ghi <= np.maximum(darkest, _LIMITS.dark)


def _balance(
    exported: Floats, imported: Floats, sun: Sun, kwp: float | None, hourly: Bools, battery: Bools, read: Bools
) -> Balance:
    total = imported.sum(axis=1)
    # A day's mean stands in for each of its hours, so one rule serves daily totals too.
    nights = np.where(hourly[:, None], np.where(sun.clearsky_ghi < _LIMITS.dark, imported, np.nan), total[:, None] / 24)
    drawing = quantile_down(nights.T) > _LIMITS.min_load
    draws = bool(battery.any() or drawing.sum() > _LIMITS.min_drawing * np.isfinite(total).sum())
    on_battery = count(nights < _LIMITS.no_import) >= _LIMITS.no_import_hours
    if draws and on_battery.sum() >= _LIMITS.battery_days and not battery.any():
        battery = np.ones(len(total), dtype=bool)
    load = _daily_load(total, daily(exported), daily(sun.clearsky_ghi), kwp)
    return Balance(imported=total, daily_load=load, draws=draws, battery=battery & ~read)


def _daily_load(imported: Floats, exported: Floats, light: Floats, kwp: float | None) -> Floats:
    """From dark days' import, to what the brightest days leave of the modules' output. It follows the light between."""
    needy = imported > 24 * _LIMITS.min_load
    needy &= exported <= quantile(exported[needy])
    dark_load = float(filled(quantile(imported[needy]), 24 * _LIMITS.usual_load))
    peak = exported >= max(quantile(exported, _LIMITS.peak_day_quantile), _WATT_HOUR)
    lights = quantile(light[needy]), quantile(light[peak])
    if not (kwp and lights[0] < lights[1]):
        return np.full(len(light), dark_load)
    kept = _LIMITS.max_output * kwp * light / _STANDARD_LIGHT - exported + filled(imported)
    bright_load = np.clip(quantile(kept[peak]), _LIMITS.min_day_load * dark_load, dark_load)
    return np.interp(light, lights, (dark_load, bright_load))
