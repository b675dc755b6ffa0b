"""Fit: learns what a system gives in good health from its own history, faults and all."""

from pvops.analysis.calibration import Calibration
from pvops.analysis.clean import CleanReadings
from pvops.analysis.fit.equipment import fit_equipment
from pvops.analysis.fit.health import fit_health
from pvops.analysis.operation import operations_of
from pvops.solar.thresholds.calibration import CALIBRATION


def fit(readings: CleanReadings) -> Calibration:
    """First each meter's equipment by itself, and then its output against the weather and the other meters."""
    thresholds, times = CALIBRATION.adjusted(readings.given.settings, "calibration"), readings.sun.times
    equipment = tuple(fit_equipment(readings, meter) for meter in readings.meters)
    operations, _ = operations_of(readings, equipment, times.first_day)
    return Calibration(
        system=readings.given.system,
        first_day=times.first_day,
        days=times.days,
        normal_ageing=thresholds.normal_ageing,
        sensor_drift=readings.sky.sensor_drift,
        metered_at=readings.metering.at,
        export_limits=readings.curtailment.recognised,
        equipment=equipment,
        health=tuple(fit_health(one, operations, readings.sun, thresholds.min_detectable_loss) for one in operations),
    )
