"""Apply: sets any days' readings beside what a calibration says that they should have been."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pvops.analysis import references
from pvops.analysis.calibration import Calibration, Health, SensorStep
from pvops.analysis.caveats import caveats
from pvops.analysis.clean import CleanReadings
from pvops.analysis.operation import Operation, operations_of
from pvops.sdk import Basis, QualityFlag, Subsystem, SystemData
from pvops.sdk.system_data import BASES
from pvops.solar.comparison import Comparison
from pvops.solar.hourly import HourlyIndex, daily
from pvops.solar.modelled import AGEING_PER_YEAR
from pvops.solar.series import YEAR, Bools, Floats, Ints
from pvops.solar.stats import filled, first_known
from pvops.solar.sun import Sun
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops.text import InputError


@dataclass(frozen=True, eq=False)
class _Estimate:
    """One basis's word on each hour's kWh. NaN where it is silent."""

    basis: Basis
    healthy: Floats
    expected: Floats  # the same with no more than normal ageing


def apply(calibration: Calibration, readings: CleanReadings) -> SystemData:
    """Raises InputError if the calibration is of another record, or of other meters."""
    given, sun = readings.given, readings.sun
    same_meters = [one.name for one in calibration.equipment] == [meter.name for meter in readings.meters]
    if calibration.system != given.system or not same_meters:
        raise InputError("The calibration was fitted for another system record or other meters.")
    operations, blind_sensor = operations_of(readings, calibration.equipment, calibration.first_day)
    subsystems = tuple(
        _subsystem(one, list(_comparisons(one, operations, health, calibration, sun)), health, calibration, sun.times)
        for one, health in zip(operations, calibration.health, strict=True)
    )
    steps = (flag for health in calibration.health for flag in _step_flags(health.sensor_steps, sun.times))
    return SystemData(
        system=given.system,
        sun=sun,
        weather=readings.sky.weather,
        subsystems=subsystems,
        grid_meter=readings.grid_meter,
        battery=readings.battery,
        quality_flags=(*readings.quality_flags, *blind_sensor, *steps),
        inspections=given.inspections,
        settings=given.settings,
        nearby_losses=given.nearby_losses,
        notes=list(caveats(readings, subsystems)),
    )


def _comparisons(
    operation: Operation, everyone: Sequence[Operation], health: Health, calibration: Calibration, sun: Sun
) -> Iterator[Comparison]:
    """One for each fitted model whose basis these days have."""
    for model in health.comparisons:
        if model.siblings:
            implied = references.implied_by_siblings(operation, everyone, sun)
            reference = references.sibling_reference(operation, implied, health.sibling_ratio)
        elif model.basis is Basis.CLEAR_SKY:
            reference = references.clearsky_reference(operation, use_envelope=health.use_envelope)
        elif model.basis in operation.modelled:
            reference = references.weather_reference(operation, model.basis)
        else:
            continue
        if model.basis is Basis.SENSOR:
            reference = references.split_at(health.sensor_steps, reference, operation, sun.times)
        yield reference.compared(operation.meter.kwh, model, elapsed_days=-sun.times.day_of(calibration.first_day))


def _subsystem(
    operation: Operation, comparisons: list[Comparison], health: Health, calibration: Calibration, times: HourlyIndex
) -> Subsystem:
    """Each hour takes its healthy output from the best estimate that has one, and failing all from the envelope."""
    meter, envelope, hours = operation.meter, operation.envelope, operation.hours
    unlimited = (_unlimited(one, operation) for one in comparisons if one.basis is not Basis.CLEAR_SKY)
    estimates = [_estimate(one, health, calibration, times) for one in unlimited]
    # One that has never worked has nothing to be calibrated on, so its nameplate stands.
    estimates += [_Estimate(basis, one.kwh, one.kwh) for basis, one in operation.modelled.items()]
    basis = _daily_basis(estimates, operation.modelled_clearsky)

    usual_weather = envelope.kwh * envelope.mean_clearsky_index[:, None]
    without_weather = (basis == BASES.index(Basis.CLEAR_SKY))[:, None]
    healthy = [*(one.healthy for one in estimates), usual_weather]
    expected = [*(one.expected for one in estimates), np.where(without_weather, envelope.kwh, usual_weather)]
    lowest_voltage, highest_voltage = meter.ac_voltage or (None, None)
    return Subsystem(
        name=meter.name,
        inverters=operation.equipment.nameplate.inverters,
        kwp=operation.kwp,
        rated=meter.rated,
        measured=meter.kwh,
        data_coverage=meter.data_coverage,
        in_service=operation.hours.in_service,
        clipped=operation.hours.clipped,
        overdue=meter.overdue,
        conditions=operation.conditions,
        modelled_clearsky=operation.modelled_clearsky,
        modelled=first_known((one.kwh for one in operation.modelled.values()), times.shape),
        healthy=_as_clipped(first_known(healthy, times.shape), operation, hours.clipped),
        expected=_as_clipped(first_known(expected, times.shape), operation, hours.clipped & ~hours.curtailed),
        envelope=envelope,
        comparisons=comparisons,
        basis=basis,
        inputs=meter.inputs,
        ac_voltage_max=highest_voltage,
        ac_voltage_min=lowest_voltage,
        claimed=np.zeros(times.shape),
        borrowed=meter.borrowed,
        explained=meter.set_aside | meter.elsewhere | hours.unpaid,
    )


def _unlimited(comparison: Comparison, operation: Operation) -> Comparison:
    if comparison.siblings:
        return comparison
    return replace(comparison, reference=comparison.reference + references.beyond_limit(operation, comparison.basis))


def _estimate(comparison: Comparison, health: Health, calibration: Calibration, times: HourlyIndex) -> _Estimate:
    if comparison.siblings:
        # A rise against the siblings is their loss, so it is put back.
        lift = np.ones(times.days)
        for rise in comparison.baseline.rises():
            lift[rise.days] = 1 / (1 - rise.depth)
        healthy = comparison.healthy * lift[:, None]
        return _Estimate(comparison.basis, healthy, healthy)
    model = next(one for one in health.comparisons if one.basis is comparison.basis and not one.siblings)
    further_loss = -model.baseline.ageing  # the fitted change a year, beyond the loss that pvlib's model has in it
    excess = max(AGEING_PER_YEAR + further_loss - calibration.normal_ageing, 0) if calibration.days >= 2 * YEAR else 0
    years = np.maximum(np.arange(times.days) - times.day_of(calibration.first_day), 0) / YEAR
    return _Estimate(comparison.basis, comparison.healthy, comparison.healthy * np.exp(excess * years)[:, None])


def _daily_basis(estimates: Sequence[_Estimate], modelled_clearsky: Floats) -> Ints:
    """For each day, the place in BASES of the best estimate that covers enough of its light."""
    needed = CALIBRATION.min_basis_coverage * daily(modelled_clearsky)
    basis = np.full(len(needed), BASES.index(Basis.CLEAR_SKY))
    for one in reversed(estimates):
        basis[daily(modelled_clearsky, np.isfinite(one.healthy)) >= needed] = BASES.index(one.basis)
    return basis


def _as_clipped(kwh: Floats, operation: Operation, clipped: Bools) -> Floats:
    """No more than clipping lets through, and nothing while it was not in service."""
    hours, ceiling = operation.hours, operation.equipment.clipping.ceiling_kw
    return np.where(clipped, filled(operation.meter.kwh), np.minimum(kwh, ceiling or np.inf)) * hours.in_service


def _step_flags(steps: Sequence[SensorStep], times: HourlyIndex) -> Iterator[QualityFlag]:
    for step in steps:
        until = times.day_of(step.until) if step.until else times.days
        first, last = (until, times.days) if step.is_original else (times.day_of(step.first), until)
        first, last = max(first, 0), min(last, times.days)
        if first < last:
            yield QualityFlag(cause="sensor_step", component=None, first=24 * first, last=24 * last)
