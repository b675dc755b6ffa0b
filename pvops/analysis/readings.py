"""Puts a system's readings on the hourly grid, and sets aside those that cannot be right."""

from dataclasses import dataclass, replace

import numpy as np

from pvops.sdk.subject import Flaw, Input
from pvops.solar import quality
from pvops.solar.grid import Grid, daily
from pvops.solar.levels import HOURLY
from pvops.solar.series import DAY, HOUR, Bools, Floats, Ints, Quantity, Series
from pvops.solar.stats import added, filled, runs
from pvops.solar.sun import Sun
from pvops.solar.system import Inverter, System
from pvops.text import InputError, Text

Readings = dict[tuple[Quantity, str | None], Series]
LONGEST_YEARS = 50


@dataclass(frozen=True, eq=False)
class Meter:
    """One production meter's hours."""

    name: str | None
    inverters: tuple[Inverter, ...]
    kwh: Floats
    covered: Floats
    set_aside: Bools
    span: Floats  # the length of each day's readings, in days

    @property
    def hourly(self) -> Bools:
        """The days whose readings are fine enough to show their shape, as a column."""
        return self.span[:, None] < HOURLY

    @property
    def rated_kwp(self) -> float | None:
        """The size on record for what is installed now, if all of it is."""
        now = [inverter for inverter in self.inverters if not inverter.removed] or self.inverters[-1:]
        sizes = [array.kwp for inverter in now for array in inverter.arrays if not array.removed]
        return sum(filter(None, sizes)) if sizes and all(sizes) else None


def by_key(series: list[Series]) -> Readings:
    readings: Readings = {}
    for one in filter(len, series):
        key = one.quantity, one.component
        readings[key] = readings[key].overlaid(one) if key in readings else one
    return readings


def energy_series(system: System, readings: Readings, notes: list[Text]) -> list[Series]:
    """The series to analyse: production for each inverter, else for the system, else export."""
    parts = [one for (quantity, name), one in readings.items() if quantity is Quantity.PRODUCTION and name]
    for part in parts:
        if part.component not in system.inverter_names:
            raise InputError(
                "There are readings for inverter “{name}”, but the system's inverters are: {known}.",
                name=part.component or "",
                known=", ".join(system.inverter_names),
            )
    whole = readings.get((Quantity.PRODUCTION, None))
    complete = len(parts) == len(system.inverter_names)
    if whole is not None and len(parts) == 1 and complete:
        return [replace(whole, component=parts[0].component).overlaid(parts[0])]
    if whole is not None and not (parts and complete and min(map(_reach, parts)) >= 0.8 * _reach(whole)):
        if parts:
            notes.append(Text("The system's total was used, since the inverters' own readings cover less."))
        return [whole]
    if parts:
        if not complete:
            notes.append(Text("Inverters without readings are left out of both measured and expected output."))
        return sorted(parts, key=lambda part: system.inverter_names.index(part.component))
    if (Quantity.EXPORT, None) in readings:
        return [readings[Quantity.EXPORT, None]]
    raise InputError("There are no readings of production or export to analyse.")


def _reach(series: Series) -> int:
    return int(series.end[-1] - series.start[0])


def grid_for(system: System, series: list[Series]) -> Grid:
    first, last = min(int(one.start[0]) for one in series), max(int(one.end[-1]) for one in series)
    if last - first > LONGEST_YEARS * 366 * DAY:
        raise InputError("The readings span more than {years} years. Check their dates.", years=LONGEST_YEARS)
    return Grid.covering(first, last, system.timezone)


def cleaned(
    series: Series, grid: Grid, most: float | None, flaws: list[Flaw], prefix: str = ""
) -> tuple[Series, Bools]:
    """The series without stuck values and spikes, and the hours that lost a reading."""
    hours, kept = np.zeros(grid.days * 24, dtype=bool), np.ones(len(series), dtype=bool)
    for cause, bad in (("stuck", quality.stuck(series)), ("spike", quality.spikes(series, most))):
        bad &= kept & (series.end > grid.origin) & (series.start < grid.end)
        kept &= ~bad
        for first, last in runs(bad):
            start = max(0, int(series.start[first] - grid.origin) // HOUR)
            end = min(len(hours), -(int(grid.origin - series.end[last - 1]) // HOUR))
            hours[start:end] = True
            flaws.append(
                Flaw(cause=prefix + cause, component=series.component, first=start, last=end, size=last - first)
            )
    return (series if kept.all() else series[kept]), hours.reshape(grid.shape)


def meter_from(system: System, series: Series, grid: Grid, profile: Floats, flaws: list[Flaw]) -> Meter:
    """Readings longer than an hour are spread as `profile` is."""
    inverters = tuple(one for one in system.inverters if series.component in (None, one.name))
    most = sum(array.kwp or 0 for one in inverters for array in one.arrays) or None
    at = np.searchsorted(series.end, grid.origin + DAY * np.arange(grid.days) + DAY // 2).clip(max=len(series) - 1)
    lengths = (series.end[at] - series.start[at]) / DAY
    span = np.where(np.abs(lengths - 1) < 0.05, 1, lengths)  # a day with a clock change is still a day
    series, set_aside = cleaned(series, grid, most, flaws)
    kwh, covered = grid.total(series, profile)
    return Meter(series.component, inverters, np.where(covered > 0, kwh, np.nan), covered.clip(0, 1), set_aside, span)


def total_of(meters: list[Meter]) -> Floats:
    """What the meters that have readings show together."""
    return added(filled(meter.kwh) for meter in meters)


def clock_flaws(shifts: Ints, component: str | None, cause: str) -> list[Flaw]:
    return [
        Flaw(
            cause=cause,
            component=component,
            first=first * 24,
            last=last * 24,
            size=float(np.median(shifts[first:last])),
        )
        for first, last in runs(shifts != 0)
    ]


def on_time(meters: list[Meter], sun: Sun, flaws: list[Flaw]) -> tuple[list[Meter], list[Ints]]:
    """The meters with their clocks put right, and how late each was."""

    def late(kwh: Floats, meter: Meter) -> Ints:
        return quality.clock_shifts(np.where(meter.hourly, kwh, np.nan), sun)

    # One logger usually stamps them all, and their sum tells the time best.
    total = total_of(meters)
    common = late(total, meters[0])
    own = [late(meter.kwh, meter) for meter in meters] if len(meters) > 1 else [common]
    alone = len({bool(shifts.any()) for shifts in own}) > 1 and not _alike(own, common, total)
    if alone:
        for meter, shifts in zip(meters, own, strict=True):
            flaws += clock_flaws(shifts, meter.name, "clock")
    else:
        own = [common] * len(meters)
        flaws += clock_flaws(common, None, "clock")
    moved = [
        replace(meter, kwh=quality.shifted(meter.kwh, shifts), covered=quality.shifted(meter.covered, shifts))
        for meter, shifts in zip(meters, own, strict=True)
    ]
    return moved, own


def _alike(own: list[Ints], common: Ints, total: Floats) -> bool:
    lit = daily(total) > 0
    return all((shifts != common)[lit].sum() < 30 for shifts in own)


def inputs_of(meter: Meter, readings: Readings, grid: Grid, shifts: Ints) -> tuple[Input, ...]:
    def hours(quantity: Quantity, name: str) -> Floats:
        series = readings.get((quantity, name))
        return np.full(grid.shape, np.nan) if series is None else quality.shifted(grid.mean(series), shifts)

    dc = (Quantity.DC_VOLTAGE, Quantity.DC_CURRENT)
    inputs = []
    for name in dict.fromkeys(name for quantity, name in readings if quantity in dc and name):
        inverter, _, number = name.rpartition("/")
        arrays = [array for one in meter.inverters if one.name == inverter for array in one.arrays]
        if arrays:
            fed = [array for array in arrays if number in array.inputs] or (arrays if len(arrays) == 1 else [])
            voltage, current = (hours(quantity, name) for quantity in dc)
            inputs.append(Input(name=name, voltage=voltage, current=current, array=fed[-1] if fed else None))
    return tuple(inputs)


def voltage_range(meter: Meter, readings: Readings, grid: Grid, shifts: Ints) -> tuple[Floats | None, Floats | None]:
    """The highest and the lowest grid voltage in each hour. Zero means that the inverter was not measuring."""
    names = {None, *(inverter.name for inverter in meter.inverters)}
    found = [one for (quantity, name), one in readings.items() if quantity is Quantity.AC_VOLTAGE and name in names]
    if not found:
        return None, None
    high, low = np.full(grid.days * 24, np.nan), np.full(grid.days * 24, np.nan)
    for series in found:
        series = series.between(grid.origin, grid.end)
        series = series[series.values > 50]
        hour = (series.start - grid.origin) // HOUR
        np.fmax.at(high, hour, series.values)
        np.fmin.at(low, hour, series.values)
    return quality.shifted(high.reshape(grid.shape), shifts), quality.shifted(low.reshape(grid.shape), shifts)
