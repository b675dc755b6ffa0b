"""A battery's readings by the hour, and production without the battery in it."""

from dataclasses import replace

import numpy as np

from pvops.analysis.clean.series import SeriesByKey, by_quantity, sun_during
from pvops.analysis.inputs import AnalysisInput
from pvops.solar import battery
from pvops.solar.battery import BatteryReadings
from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import HOUR, Floats, Quantity, Series
from pvops.solar.sun import Sun
from pvops.solar.thresholds.cleaning import CLEANING
from pvops.text import Text

_CORRECTED = Text("Production includes the battery, so its charge was added and its discharge taken off.")
_BY_TOTALS = Text(
    "Output goes on after dark, as it does from a battery, so those days are judged by their totals. "
    "With the battery's charge and discharge, every hour could be judged."
)


def battery_readings(series: SeriesByKey, times: HourlyIndex) -> BatteryReadings | None:
    if not any(quantity.is_battery for quantity, _ in series):
        return None

    def hourly(quantity: Quantity, longest: float = np.inf) -> Floats:
        found = series.get((quantity, None))
        found = found and found[found.end - found.start <= longest]
        return times.mean(found) if found else np.full(times.shape, np.nan)

    return BatteryReadings(
        charge=hourly(Quantity.BATTERY_CHARGE),
        discharge=hourly(Quantity.BATTERY_DISCHARGE),
        soc=hourly(Quantity.BATTERY_SOC, CLEANING.hybrid.longest_soc * HOUR),
        exported=hourly(Quantity.EXPORT),
        imported=hourly(Quantity.IMPORT),
    )


def without_battery(given: AnalysisInput) -> tuple[AnalysisInput, list[Text]]:
    """With what the modules gave in place of each hybrid inverter's output, and notes that say so."""
    series, system, notes = by_quantity(given.series), given.system, []
    outputs = [one for one in series.values() if one.quantity is Quantity.PRODUCTION]
    if not outputs:
        return given, []
    sun = sun_during(system, outputs)
    for output in outputs:
        made = _less_flows(output, series, sun)
        if made is not output:
            notes.append(_CORRECTED)
        short = made[made.end - made.start <= HOUR]
        if len(short) and (days := battery.battery_days(sun.times.total(short)[0], sun)).any():
            made = battery.as_daily_totals(made, days, sun)
            notes.append(_BY_TOTALS)
        series[output.quantity, output.component] = made
    if not notes:
        return given, []
    return replace(given, series=list(series.values())), [one for one in (_CORRECTED, _BY_TOTALS) if one in notes]


def _less_flows(output: Series, series: SeriesByKey, sun: Sun) -> Series:
    """The same series if the battery's flows are not known, or do not pass through this meter."""
    flows = [series.get((quantity, None)) for quantity in (Quantity.BATTERY_CHARGE, Quantity.BATTERY_DISCHARGE)]
    if not (flows[0] and flows[1]):
        return output
    charge, discharge = battery.during(flows[0], output), battery.during(flows[1], output)
    short = output.end - output.start <= HOUR
    if not battery.passes_discharge(output.values[short], discharge[short]):
        return output
    dark = short & ~sun.up.ravel()[((output.start - sun.times.origin) // HOUR).clip(min=0)]
    return replace(output, values=battery.from_modules(output.values, charge, discharge, dark))
