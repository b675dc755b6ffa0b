"""Account: adds the subsystems up to one result, in which expected less the losses is close to what was measured."""

import numpy as np

from pvops.analysis.calibration import Calibration
from pvops.analysis.clean import CleanReadings
from pvops.analysis.curtailed import held_back, with_curtailment
from pvops.analysis.detect import Detected
from pvops.analysis.doubts import warnings_about
from pvops.analysis.operation import operations_of
from pvops.analysis.result import Analysis, Output
from pvops.sdk import Basis, Subsystem, SystemData
from pvops.sdk.system_data import BASES
from pvops.solar.envelope import under_same_sky
from pvops.solar.hourly import count, daily, ratio
from pvops.solar.series import HOUR, Floats, Quantity, Series
from pvops.solar.stats import added, filled, first_known
from pvops.solar.thresholds.calibration import CALIBRATION


def account(readings: CleanReadings, calibration: Calibration, detected: Detected) -> Analysis:
    subsystems, curtailment = detected.data.subsystems, readings.curtailment
    held = [held_back(one, curtailment.held(meter)) for one, meter in zip(subsystems, readings.meters, strict=True)]
    detected = with_curtailment(detected, added(held), curtailment)
    data, outputs = detected.data, list(map(_output, subsystems, held))
    has_readings = np.any([one.data_coverage > 0 for one in subsystems], axis=0)
    measured = np.where(has_readings, added(filled(one.measured) for one in subsystems), np.nan)
    # An inverter that is silent while others report is left out, unless a finding says that it is dead.
    counted = ((one.data_coverage > 0) | ~has_readings | (one.claimed > 0) for one in subsystems)
    expected = added(output.expected * hours for output, hours in zip(outputs, counted, strict=True))
    inferred = tuple(offer for one in calibration.equipment for offer in one.nameplate.inferred)
    return Analysis(
        first_day=data.times.first_day,
        first_hour=data.times.origin,
        resolution=readings.resolution,
        kwp=sum(map(_installed_kwp, subsystems)),
        estimated=data.grid_meter is not None,
        estimated_days=np.full(data.times.days, data.grid_meter is not None),
        daylight=data.sun.up,
        output=Output(measured=measured, expected=expected),
        inverters={one.name: output for one, output in zip(subsystems, outputs, strict=True) if one.name},
        reference_energy=_reference_energy(readings, calibration),
        bases=tuple(BASES[best] for best in np.min([one.basis for one in subsystems], axis=0).tolist()),
        measured_kwh=float(daily(measured).sum()),
        expected_kwh=float(daily(expected, has_readings).sum()),
        losses=detected.losses,
        degradation=data.degradation,
        findings=tuple(sorted(data.findings, key=lambda finding: finding.start)),
        inferred=inferred,
        sky=_implied_ghi(data),
        notes=(*data.notes, *warnings_about(inferred)),
        failures=detected.failures,
        calibration=calibration,
    )


def _output(subsystem: Subsystem, held_kwh: Floats) -> Output:
    """An hour that is partly read is expected to give that part."""
    part = np.where(subsystem.data_coverage > 0, subsystem.data_coverage, 1)
    possible = np.where(held_kwh > 0, subsystem.measured + held_kwh, 0)
    return Output(measured=subsystem.measured.copy(), expected=np.maximum(subsystem.expected * part, possible))


def _installed_kwp(subsystem: Subsystem) -> float:
    arrays = [array for one in subsystem.inverters if not one.removed for array in one.arrays if not array.removed]
    return sum(array.kwp or 0 for array in arrays)


def _reference_energy(readings: CleanReadings, calibration: Calibration) -> Floats | None:
    """From a sensor or a weather service. Neighbours' output is no measure of irradiance."""
    operations, _ = operations_of(readings, calibration.equipment, calibration.first_day)
    layers = [
        added(one.modelled[basis].reference_kwh * one.meter.data_coverage for one in operations)
        for basis in readings.sky.irradiance
        if basis is not Basis.NEIGHBOURS
    ]
    return first_known(layers, readings.sun.times.shape) if layers else None


def _implied_ghi(data: SystemData) -> Series | None:
    """Hourly GHI as the output of untroubled days implies it, which nearby systems without weather can use."""
    sun, guesses = data.sun, []
    for one in data.metered:
        index = one.envelope.clearsky_index
        kwh = under_same_sky(one.envelope.kwh, index, sun, CALIBRATION.peak_output * one.kwp)
        ghi = under_same_sky(sun.clearsky_ghi, index, sun, 1000)
        untroubled = (count(one.claimed > 0) == 0) & one.conditions.hourly
        sound = one.complete & ~one.explained & one.in_service & untroubled[:, None]
        guesses.append(np.where(sound, one.measured.clip(0, np.inf) * ratio(ghi, kwh), np.nan))
    if not guesses:
        return None
    mean = ratio(added(map(filled, guesses)), added(np.isfinite(guess).astype(float) for guess in guesses))
    ghi = np.rint(np.minimum(mean, CALIBRATION.max_sky_index * sun.clearsky_ghi))
    return Series.regular(Quantity.GHI, None, data.times.origin, HOUR, ghi.ravel()) or None
