"""An inverter's voltages and currents, by the hour."""

from collections.abc import Iterator, Sequence

import numpy as np

from pvops.analysis.clean.series import SeriesByKey
from pvops.sdk import DCInput
from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import HOUR, Floats, Quantity
from pvops.solar.system import Inverter
from pvops.solar.thresholds.cleaning import CLEANING

_DC = Quantity.DC_VOLTAGE, Quantity.DC_CURRENT


def hourly_mean(series: SeriesByKey, quantity: Quantity, component: str | None, times: HourlyIndex) -> Floats:
    found = series.get((quantity, component))
    return np.full(times.shape, np.nan) if found is None else times.mean(found)


def dc_inputs(inverters: Sequence[Inverter], series: SeriesByKey, times: HourlyIndex) -> Iterator[DCInput]:
    for name in dict.fromkeys(name for quantity, name in series if quantity in _DC and name):
        inverter, _, number = name.rpartition("/")
        if arrays := [array for one in inverters if one.name == inverter for array in one.arrays]:
            fed_by = [array for array in arrays if number in array.inputs] or (arrays if len(arrays) == 1 else [])
            voltage, current = (hourly_mean(series, quantity, name, times) for quantity in _DC)
            yield DCInput(name=name, voltage=voltage, current=current, array=fed_by[-1] if fed_by else None)


def ac_voltage_range(
    inverters: Sequence[Inverter], series: SeriesByKey, times: HourlyIndex
) -> tuple[Floats, Floats] | None:
    """The lowest and the highest grid voltage in each hour, if it is logged."""
    names = {None, *(inverter.name for inverter in inverters)}
    found = [one for (quantity, name), one in series.items() if quantity is Quantity.AC_VOLTAGE and name in names]
    if not found:
        return None
    lowest, highest = np.full(times.days * 24, np.nan), np.full(times.days * 24, np.nan)
    for volts in found:
        volts = volts.between(times.origin, times.end)
        volts = volts[volts.values > CLEANING.min_ac_voltage]
        hour = (volts.start - times.origin) // HOUR
        np.fmin.at(lowest, hour, volts.values)
        np.fmax.at(highest, hour, volts.values)
    return lowest.reshape(times.shape), highest.reshape(times.shape)
