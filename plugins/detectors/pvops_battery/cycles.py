"""How much a battery is used each day, and when it stopped."""

import numpy as np

from pvops.sdk.spans import spells
from pvops.solar.battery import BatteryReadings
from pvops.solar.hourly import count, daily
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import Span, first_known, quantile
from pvops_battery.thresholds import BatteryThresholds


def day_totals(hours: Floats, limits: BatteryThresholds) -> Floats:
    """NaN on days with too few readings."""
    return np.where(count(np.isfinite(hours)) >= limits.min_hours, daily(hours), np.nan)


def usual_cycle(cycles: Floats, limits: BatteryThresholds) -> float:
    """What the busier days reach, however long it has since stood still. NaN if there are too few days."""
    ordered = np.sort(cycles[np.isfinite(cycles)])
    if len(ordered) < limits.usual_days:
        return np.nan
    busy = ordered[ordered >= limits.cycling * ordered[-limits.usual_days]]
    return min(quantile(busy, limits.usual_quantile), float(ordered[-limits.usual_days // 2]))


def daily_use(battery: BatteryReadings, limits: BatteryThresholds) -> tuple[Floats, float]:
    """Each day's cycle as a share of the usual one, NaN where not known; and the usual one in kWh, if it is read."""
    kwh = first_known([day_totals(one, limits) for one in (battery.discharge, battery.charge)], battery.soc.shape[:1])
    swing = np.fmax.reduce(battery.soc, axis=1) - np.fmin.reduce(battery.soc, axis=1)
    swing[np.isnan(day_totals(battery.soc, limits))] = np.nan
    usual_kwh, usual_pct = usual_cycle(kwh, limits), usual_cycle(swing, limits)
    shares = kwh / np.maximum(usual_kwh, limits.min_cycle_kwh / limits.cycling)
    by_level = swing / np.maximum(usual_pct, limits.min_cycle_pct / limits.cycling)
    return first_known([shares, by_level], shares.shape), usual_kwh


def stops(use: Floats, chance: Bools, limits: BatteryThresholds) -> list[Span]:
    """In days: the spells in which a battery that used to cycle let enough chances pass."""
    cycling, missed = use > limits.cycling, chance & (use < limits.idle)
    found = []
    for first, last in spells(missed, cycling):
        # An earlier stop says nothing of its habits.
        before = cycling[:first][(cycling | missed)[:first]][-limits.habit_days :]
        if missed[first:last].sum() < limits.min_days:
            continue
        if before.sum() >= max(limits.min_habit, len(before) / 2):
            found.append((first, last))
            missed[first:last] = False
    return found
