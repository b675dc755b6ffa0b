"""Each production meter's readings by the hour, with its clock put right."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from pvops.analysis.clean.batteries import battery_readings
from pvops.analysis.clean.electrical import ac_voltage_range, dc_inputs, hourly_mean
from pvops.analysis.clean.flags import clock_flags, without_bad_values
from pvops.analysis.clean.meterings import Metering
from pvops.analysis.clean.series import SeriesByKey, from_origin
from pvops.analysis.clean.service_dates import as_read, installed_days
from pvops.analysis.inputs import AnalysisInput
from pvops.sdk import DCInput, QualityFlag
from pvops.solar import quality
from pvops.solar.battery import recorded_days
from pvops.solar.grid_meter import GridMeter, read_grid_meter
from pvops.solar.hourly import HourlyIndex, daily
from pvops.solar.lumps import with_lumps_spread
from pvops.solar.series import DAY, Bools, Floats, Ints, Quantity, Series
from pvops.solar.stats import added, filled, flags_of
from pvops.solar.sun import Sun, sun_over
from pvops.solar.system import Inverter, System
from pvops.solar.thresholds.cleaning import CLEANING


@dataclass(frozen=True, kw_only=True, eq=False)
class Meter:
    """One production meter. Hourly arrays are days × 24."""

    name: str | None  # the inverter's, or None for the whole system
    inverters: tuple[Inverter, ...]  # as they are on record, but installed for as long as it shows output
    kwh: Floats  # NaN where missing
    data_coverage: Floats  # the share of each hour that has readings
    interval_days: Floats  # the length of each day's readings
    quality_flags: tuple[QualityFlag, ...]  # on the readings that were set aside
    date_flags: tuple[QualityFlag, ...]  # on output from before its installation or after its removal
    elsewhere: Bools  # the hours that it lacks, and another series has
    borrowed: Bools  # the days that were filled in from another meter
    overdue: bool
    inputs: tuple[DCInput, ...]
    ac_voltage: tuple[Floats, Floats] | None  # V, each hour's lowest and highest

    @property
    def complete(self) -> Bools:
        """The hours that have readings throughout."""
        return self.data_coverage > CLEANING.whole_hour

    @property
    def hourly(self) -> Bools:
        """The days whose readings are fine enough to show their shape, as a column."""
        return self.interval_days[:, None] < CLEANING.hourly_interval

    @property
    def set_aside(self) -> Bools:
        """The hours that lost a stuck value or a spike."""
        return flags_of([(flag.first, flag.last) for flag in self.quality_flags], self.kwh.size).reshape(-1, 24)

    @property
    def rated(self) -> bool:
        """Whether its size is on record."""
        return rated_kwp(self.inverters) is not None

    def moved_back(self, hours_late: Ints) -> "Meter":
        def moved(hours: Floats) -> Floats:
            return quality.shifted(hours, hours_late)

        return replace(
            self,
            kwh=moved(self.kwh),
            data_coverage=moved(self.data_coverage),
            inputs=tuple(replace(one, voltage=moved(one.voltage), current=moved(one.current)) for one in self.inputs),
            ac_voltage=self.ac_voltage and (moved(self.ac_voltage[0]), moved(self.ac_voltage[1])),
        )


def rated_kwp(inverters: Sequence[Inverter]) -> float | None:
    """The size of what is installed now, if every array has one."""
    now = [inverter for inverter in inverters if not inverter.removed] or inverters[-1:]
    sizes = [array.kwp for inverter in now for array in inverter.arrays if not array.removed]
    return sum(filter(None, sizes)) if sizes and all(sizes) else None


def meter_from(given: AnalysisInput, series: SeriesByKey, energy: Series, chosen: Metering, profile: Floats) -> Meter:
    """Readings of `energy` that are longer than an hour are spread as the light in `profile` is."""
    times = chosen.sun.times
    inverters = tuple(one for one in given.system.inverters if energy.component in (None, one.name))
    max_kw = sum(array.kwp or 0 for one in inverters for array in one.arrays) or None
    if energy.quantity is Quantity.PRODUCTION:
        energy = with_lumps_spread(energy, times, profile)
    sound, flags = without_bad_values(energy, times, max_kw)
    inverters, date_flags = as_read(inverters, sound, times)
    kwh, coverage = times.total(from_origin(sound, times), profile * installed_days(inverters, times)[:, None])
    return Meter(
        name=energy.component,
        inverters=inverters,
        kwh=np.where(coverage > 0, kwh, np.nan),
        data_coverage=coverage.clip(0, 1),
        interval_days=_interval_days(energy, times),
        quality_flags=tuple(flags),
        date_flags=tuple(date_flags),
        borrowed=chosen.borrowed[energy.component],
        elsewhere=chosen.elsewhere[:, None] & (coverage == 0),
        overdue=any(not one.removed for one in inverters) and not chosen.superseded and _is_overdue(given, energy),
        inputs=tuple(dc_inputs(inverters, series, times)),
        ac_voltage=ac_voltage_range(inverters, series, times),
    )


def total_of(meters: Sequence[Meter]) -> Floats:
    """What the meters that have readings show together."""
    return added(filled(meter.kwh) for meter in meters)


def grid_meter_from(export: Meter, series: SeriesByKey, sun: Sun, system: System) -> GridMeter:
    return read_grid_meter(
        export.kwh,
        hourly_mean(series, Quantity.IMPORT, None, sun.times),
        hourly_mean(series, Quantity.CONSUMPTION, None, sun.times),
        sun,
        rated_kwp(export.inverters),
        hourly=export.hourly[:, 0],
        battery=recorded_days(system, sun.times),
        flows=battery_readings(series, sun.times),
    )


def on_time(meters: Sequence[Meter], sun: Sun) -> tuple[list[Meter], list[QualityFlag]]:
    """The meters with their clocks put right, and flags on the days when they were wrong."""

    def hours_late(kwh: Floats, meter: Meter) -> Ints:
        return quality.clock_shifts(np.where(meter.hourly, kwh, np.nan), sun)

    # One logger usually stamps them all, and their sum tells the time best.
    total = total_of(meters)
    common = hours_late(total, meters[0])
    own = [hours_late(meter.kwh, meter) for meter in meters] if len(meters) > 1 else [common]
    only_some_wrong = len({bool(late.any()) for late in own}) > 1
    disagreement = max((late != common)[daily(total) > 0].sum() for late in own)
    if only_some_wrong and disagreement >= CLEANING.clock.max_disagreement:
        pairs = list(zip(meters, own, strict=True))
        flags = [flag for meter, late in pairs for flag in clock_flags(late, meter.name, "clock")]
        return [meter.moved_back(late) for meter, late in pairs], flags
    return [meter.moved_back(common) for meter in meters], clock_flags(common, None, "clock")


def _interval_days(energy: Series, times: HourlyIndex) -> Floats:
    """The length of the reading that covers each day's noon, or else of the next."""
    noon = times.origin + DAY * np.arange(times.days) + DAY // 2
    at = np.searchsorted(energy.end, noon).clip(max=len(energy) - 1)
    days = (energy.end[at] - energy.start[at]) / DAY
    return np.where(np.abs(days - 1) < CLEANING.day_tolerance, 1, days)


def _is_overdue(given: AnalysisInput, energy: Series) -> bool:
    """Whether the series has been silent for longer than its delivery interval and a night."""
    system, interval = given.system, given.delivery.get((energy.quantity, energy.component))
    if not (given.now and interval):
        return False
    last, now = int(energy.end[-1]), int(given.now.timestamp())
    if timedelta(seconds=now - last) <= CLEANING.grace_intervals * interval + timedelta(hours=CLEANING.grace_hours):
        return False
    if energy.quantity is Quantity.EXPORT:
        return True
    sun_since = sun_over(system.latitude, system.longitude, HourlyIndex.covering(last, now, system.timezone))
    return bool(sun_since.clearsky_ghi.max() > CLEANING.waking_ghi)
