"""Each meter's readings beside what its equipment should give by pvlib. Both fit and apply start from this."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, lru_cache

import numpy as np

from pvops.analysis.calibration import Equipment, Nameplate
from pvops.analysis.clean import CleanReadings, sensors
from pvops.analysis.clean.meters import Meter
from pvops.sdk import QualityFlag
from pvops.solar.conditions import DailyConditions
from pvops.solar.envelope import Envelope
from pvops.solar.hourly import HourlyIndex
from pvops.solar.modelled import Modelled, modelled_output
from pvops.solar.series import HOUR, Bools, Floats, Ints
from pvops.solar.stats import EPSILON, added, filled
from pvops.solar.system import Array, Inverter
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops.solar.weather import Basis, Irradiance, clearsky_irradiance


@dataclass(frozen=True, kw_only=True, eq=False)
class HourFlags:
    """What each of a meter's hours is good for, as arrays of days × 24."""

    in_service: Bools
    clipped: Bools  # its AC rating or curtailment held it back
    curtailed: Bools  # of those, the ones at an export limit or a negative price
    unpaid: Bools  # and of those, the latter
    allowed: Floats  # the most kWh that an export limit let it give; infinite without one
    unclipped: Bools  # complete, in service and not clipped, so that output shows what the modules gave


@dataclass(frozen=True, kw_only=True, eq=False)
class Operation:
    """One meter's days. Hourly arrays are days × 24, in kWh."""

    meter: Meter
    equipment: Equipment
    hours: HourFlags
    conditions: DailyConditions  # with the clear-sky index that its own output shows
    modelled_clearsky: Floats
    modelled: dict[Basis, Modelled]  # from each source of irradiance, best first
    envelope: Envelope

    @cached_property
    def kwp(self) -> float:
        """The nameplate's, unless the envelope shows it to be far off."""
        scale = self.envelope.kwh.sum() / max(self.modelled_clearsky.sum(), EPSILON)
        is_wrong = scale > 0 and not self.hours.curtailed.any() and abs(scale - 1) > CALIBRATION.nameplate.wrong_size
        return self.equipment.nameplate.kwp * (scale if is_wrong else 1)

    @cached_property
    def working(self) -> Bools:
        """The hours that are compared with references: complete, in service, and neither clipped nor stopped."""
        stopped = ~(self.meter.kwh > CALIBRATION.standstill * self.kwp)
        in_good_light = self.envelope.kwh > CALIBRATION.good_light * self.kwp
        return self.meter.complete & self.hours.in_service & ~self.hours.clipped & ~(stopped & in_good_light)


@lru_cache(maxsize=1)  # apply and account follow fit on the same days
def operations_of(
    readings: CleanReadings, equipment: tuple[Equipment, ...], first_day: date
) -> tuple[tuple[Operation, ...], list[QualityFlag]]:
    """One for each meter, and flags on the days when the modules show that the sensor was blind.

    Modules without a date on record age from `first_day`.
    """
    sun, meters = readings.sun, readings.meters
    inverters = tuple(inverter for one in equipment for inverter in one.nameplate.inverters)
    system = replace(readings.given.system, inverters=inverters)
    system = replace(system, commissioned=system.commissioned or first_day)

    def model(irradiance: Irradiance) -> list[Modelled]:
        weather = readings.sky.weather
        return [modelled_output(system, one.nameplate.inverters, sun, irradiance, weather) for one in equipment]

    clear, flags = model(clearsky_irradiance(sun)), []
    by_basis = {basis: model(irradiance) for basis, irradiance in readings.sky.irradiance.items()}
    if Basis.SENSOR in by_basis and not readings.grid_meter and meters[0].interval_days.max() <= 1:
        sensed = added(one.kwh * meter.data_coverage for one, meter in zip(by_basis[Basis.SENSOR], meters, strict=True))
        given = np.where(readings.curtailment.limited, np.fmax(readings.total_kwh, sensed), readings.total_kwh)
        scale = min(one.envelope.scale for one in equipment)
        if (blind := sensors.blind_days(given, sensed, sun.noon_elevation, scale)).any():
            by_basis[Basis.SENSOR] = model(sensors.without_days(readings.sky.irradiance[Basis.SENSOR], blind, sun))
            flags = sensors.failure_flags(blind)
    operations = (
        _operation(readings, meters[n], equipment[n], clear[n].kwh, {basis: by_basis[basis][n] for basis in by_basis})
        for n in range(len(meters))
    )
    return tuple(operations), flags


def _operation(
    readings: CleanReadings, meter: Meter, equipment: Equipment, clear: Floats, modelled: dict[Basis, Modelled]
) -> Operation:
    hours = hours_of(readings, meter, equipment.in_service_from, equipment.clipping.above_kw)
    conditions = conditions_of(readings, meter)
    envelope = equipment.envelope.apply(
        meter.kwh, clear, envelope_hours(meter, hours, equipment.nameplate, clear), conditions
    )
    return Operation(
        meter=meter,
        equipment=equipment,
        hours=hours,
        conditions=replace(conditions, clearsky_index=envelope.clearsky_index),
        modelled_clearsky=clear,
        modelled=modelled,
        envelope=envelope,
    )


def hours_of(readings: CleanReadings, meter: Meter, in_service_from: int, clipped_above_kw: float | None) -> HourFlags:
    times, grid_meter, curtailed = readings.sun.times, readings.grid_meter, readings.curtailment.held(meter)
    installed = np.any([times.during(one.installed, one.removed) for one in meter.inverters], axis=0)
    starts = times.origin + HOUR * np.arange(times.days * 24).reshape(times.shape)
    in_service = installed[:, None] & (starts >= in_service_from)

    power = metered_power(readings, meter)
    clipped = curtailed | (power > (np.inf if clipped_above_kw is None else clipped_above_kw))
    # A grid meter shows production only while there is a surplus.
    seen = meter.complete & (grid_meter.exported > 0 if grid_meter else True)
    return HourFlags(
        in_service=in_service,
        clipped=clipped,
        curtailed=curtailed,
        unpaid=readings.curtailment.unpaid,
        allowed=filled(meter.kwh).clip(min=0) + readings.curtailment.room,
        unclipped=seen & in_service & ~clipped,
    )


def metered_power(readings: CleanReadings, meter: Meter) -> Floats:
    """Each hour's mean in kW, which for a grid meter is the export. NaN where readings are longer than an hour."""
    return np.where(meter.hourly, readings.grid_meter.exported if readings.grid_meter else meter.kwh, np.nan)


def envelope_hours(meter: Meter, hours: HourFlags, nameplate: Nameplate, modelled_clearsky: Floats) -> Bools:
    """The hours that the envelope rests on: clipped ones too, but no standstill in good light."""
    producing = meter.kwh > CALIBRATION.standstill * nameplate.kwp
    too_dim_to_tell = modelled_clearsky < CALIBRATION.good_light * nameplate.kwp
    return (hours.unclipped | hours.clipped) & (producing | too_dim_to_tell)


def conditions_of(readings: CleanReadings, meter: Meter) -> DailyConditions:
    """With a clear-sky index of 1 throughout, since each reference has its own."""
    times = readings.sun.times
    return DailyConditions(
        season=times.season,
        noon_elevation=readings.sun.noon_elevation,
        clearsky_index=np.ones(times.days),
        snowy=readings.sky.snowy,
        epoch=changes_so_far(equipment_changes(meter.inverters), times),
        interval_days=meter.interval_days,
    )


def equipment_changes(inverters: Sequence[Inverter]) -> list[date]:
    """The days on which an inverter or an array was installed or removed."""
    parts: list[Inverter | Array] = [*inverters, *(array for one in inverters for array in one.arrays)]
    return sorted({day for part in parts for day in (part.installed, part.removed) if day})


def changes_so_far(changes: Sequence[date], times: HourlyIndex) -> Ints:
    """For each day, how many of the `changes` have happened."""
    return np.searchsorted([times.day_of(day) for day in changes], np.arange(times.days), side="right")
