"""Clean: puts readings and weather on one hourly index, and sets aside or repairs what cannot be right."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pvops.analysis.calibration import ExportLimit, SensorDrift
from pvops.analysis.clean import meters as metering
from pvops.analysis.clean.batteries import battery_readings
from pvops.analysis.clean.curtailment import Curtailment, curtailment_of
from pvops.analysis.clean.meterings import Metering, meterings
from pvops.analysis.clean.meters import Meter
from pvops.analysis.clean.series import by_quantity
from pvops.analysis.clean.sky import Sky, sky_from
from pvops.analysis.inputs import AnalysisInput
from pvops.sdk import QualityFlag
from pvops.solar.battery import BatteryReadings
from pvops.solar.grid_meter import GridMeter
from pvops.solar.series import Floats, Quantity
from pvops.solar.sun import Sun


@dataclass(frozen=True, kw_only=True, eq=False)
class CleanReadings:
    given: AnalysisInput
    metering: Metering  # the series that these are from
    sun: Sun
    sky: Sky
    meters: tuple[Meter, ...]
    grid_meter: GridMeter | None  # set when the one meter's production is estimated from it
    curtailment: Curtailment
    battery: BatteryReadings | None
    resolution: int  # the usual length of a reading, in seconds
    quality_flags: tuple[QualityFlag, ...]

    @property
    def total_kwh(self) -> Floats:
        return metering.total_of(self.meters)


def clean(
    given: AnalysisInput,
    known_drift: Sequence[SensorDrift] | None = None,
    chosen: Metering | None = None,
    known_limits: Sequence[ExportLimit] | None = None,
) -> CleanReadings:
    """A sensor's drift and an export limit take long to show, so they can be given. All else is judged afresh."""
    chosen = chosen or meterings(given)[0]
    series, energy, sun = by_quantity(given.series), chosen.energy, chosen.sun
    sky = sky_from(given, series, sun, known_drift)
    meters = [metering.meter_from(given, series, one, chosen, sky.profile) for one in energy]
    flags = [*sky.quality_flags, *(flag for meter in meters for flag in (*meter.quality_flags, *meter.date_flags))]

    grid_meter = None
    if energy[0].quantity is Quantity.EXPORT:
        grid_meter = metering.grid_meter_from(meters[0], series, sun, given.system)
        meters = [replace(meters[0], kwh=grid_meter.production)]
    else:
        meters, wrong_clocks = metering.on_time(meters, sun)
        flags += wrong_clocks
    return CleanReadings(
        given=given,
        metering=chosen,
        sun=sun,
        sky=sky,
        meters=tuple(meters),
        grid_meter=grid_meter,
        curtailment=curtailment_of(given, series, meters, sun, sky.profile, known_limits),
        battery=battery_readings(series, sun.times),
        resolution=int(np.median(energy[0].end - energy[0].start)),
        quality_flags=tuple(flags),
    )
