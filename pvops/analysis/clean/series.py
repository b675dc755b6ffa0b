"""Chooses the series to analyse, and the days that they span."""

from collections.abc import Sequence
from dataclasses import replace

from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import DAY, LEAP_YEAR, Quantity, Series
from pvops.solar.system import System
from pvops.solar.thresholds.cleaning import CLEANING
from pvops.text import InputError, Text

SeriesByKey = dict[tuple[Quantity, str | None], Series]  # by quantity and component


def by_quantity(series: Sequence[Series]) -> SeriesByKey:
    """Where two overlap, the later counts."""
    merged: SeriesByKey = {}
    for one in filter(len, series):
        key = one.quantity, one.component
        merged[key] = merged[key].overlaid(one) if key in merged else one
    return merged


def energy_series(system: System, series: SeriesByKey) -> tuple[list[Series], list[Text]]:
    """Production for each inverter, else for the system, else export; and what the reader should know of the choice."""
    parts = [one for (quantity, name), one in series.items() if quantity is Quantity.PRODUCTION and name]
    for part in parts:
        if part.component not in system.inverter_names:
            raise InputError(
                "There are readings for inverter “{name}”, but the system's inverters are: {known}.",
                name=part.component or "",
                known=", ".join(system.inverter_names),
            )
    parts.sort(key=lambda part: system.inverter_names.index(part.component))
    whole, complete = series.get((Quantity.PRODUCTION, None)), len(parts) == len(system.inverter_names)
    if whole is not None:
        if complete and len(parts) == 1:
            return [replace(whole, component=parts[0].component).overlaid(parts[0])], []
        if not parts:
            return [whole], []
        if not complete or min(map(_seconds, parts)) < CLEANING.min_reach * _seconds(whole):
            return [whole], [Text("The system's total was used, since the inverters' own readings cover less.")]
    if parts:
        left_out = Text("Inverters without readings are left out of both measured and expected output.")
        return parts, [] if complete else [left_out]
    if (Quantity.EXPORT, None) in series:
        return [series[Quantity.EXPORT, None]], []
    raise InputError("There are no readings of production or export to analyse.")


def hourly_index(system: System, series: Sequence[Series]) -> HourlyIndex:
    first, last = min(int(one.start[0]) for one in series), max(int(one.end[-1]) for one in series)
    if last - first > CLEANING.max_years * LEAP_YEAR * DAY:
        raise InputError("The readings span more than {years} years. Check their dates.", years=CLEANING.max_years)
    return HourlyIndex.covering(first, last, system.timezone)


def _seconds(series: Series) -> int:
    return int(series.end[-1] - series.start[0])
