"""What a meter's output is compared with: pvlib's model of each weather source, its siblings, and the clear sky."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pvops.analysis.calibration import SensorStep
from pvops.analysis.operation import Operation, changes_so_far, equipment_changes
from pvops.solar.comparison import Comparison, ComparisonModel
from pvops.solar.conditions import DailyConditions
from pvops.solar.envelope import under_same_sky
from pvops.solar.hourly import HourlyIndex, daily, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import quantile_down
from pvops.solar.sun import Sun
from pvops.solar.system import Inverter
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops.solar.weather import Basis


@dataclass(frozen=True, kw_only=True, eq=False)
class Reference:
    """Output that the meter's should follow, before calibration. Hourly arrays are days × 24."""

    basis: Basis
    siblings: bool = False  # it comes from the system's other inverters
    kwh: Floats  # NaN where the basis is silent
    usable: Bools  # the hours to compare
    sunny: Bools  # the hours that cast shade
    conditions: DailyConditions  # with the clear-sky index that this reference shows

    def compared(self, measured: Floats, model: ComparisonModel, elapsed_days: int = 0) -> Comparison:
        usable, sunny, conditions = self.usable, self.sunny, self.conditions
        return model.apply(
            measured, self.kwh, usable=usable, sunny=sunny, conditions=conditions, elapsed_days=elapsed_days
        )


def weather_reference(operation: Operation, basis: Basis) -> Reference:
    """An export limit caps it too. Leaving the limited hours out would keep just those that were duller than told."""
    kwh, hours = operation.modelled[basis].kwh, operation.hours
    free = _reference(operation, basis, kwh, clearsky_index=ratio(kwh, operation.modelled_clearsky))
    limited = hours.curtailed & ~hours.unpaid & hours.in_service & operation.meter.complete
    return replace(free, kwh=np.minimum(kwh, hours.allowed), usable=free.usable | limited)


def beyond_limit(operation: Operation, basis: Basis) -> Floats:
    """The modelled kWh that an export limit took off the reference."""
    return (operation.modelled[basis].kwh - operation.hours.allowed).clip(min=0)


def sibling_reference(operation: Operation, implied_kwh: Floats, usual_ratio: float) -> Reference:
    """`implied_kwh` is from `implied_by_siblings`, and `usual_ratio` is what the meter usually gives of it."""
    clearsky_index = ratio(implied_kwh * usual_ratio, operation.envelope.kwh)
    return replace(_reference(operation, Basis.NEIGHBOURS, implied_kwh, clearsky_index), siblings=True)


def clearsky_reference(operation: Operation, *, use_envelope: bool) -> Reference:
    """On clear days only."""
    envelope, days = operation.envelope, len(operation.envelope.clear)
    return Reference(
        basis=Basis.CLEAR_SKY,
        kwh=envelope.kwh if use_envelope else operation.modelled_clearsky,
        usable=operation.working & envelope.clear[:, None],
        sunny=np.ones((days, 24), dtype=bool),
        conditions=replace(operation.conditions, clearsky_index=np.full(days, CALIBRATION.baseline.clear_index)),
    )


def split_at(steps: Sequence[SensorStep], reference: Reference, operation: Operation, times: HourlyIndex) -> Reference:
    """With a new epoch at each step of the sensor. It is still good from day to day, so each level is calibrated."""
    edges = [day for step in steps for day in (step.first, step.until) if day]
    epochs_of_equipment = len(equipment_changes(operation.meter.inverters)) + 1
    epoch = reference.conditions.epoch + epochs_of_equipment * changes_so_far(sorted(edges), times)
    return replace(reference, conditions=replace(reference.conditions, epoch=epoch))


def implied_by_siblings(operation: Operation, everyone: Sequence[Operation], sun: Sun) -> Floats:
    """What it would give by its nameplate if it did as well as the median of the other inverters."""
    guesses = []
    for other in everyone:
        if other is operation:
            continue
        own, theirs = (
            under_same_sky(one.modelled_clearsky, other.envelope.clearsky_index, sun, _peak_kw(one, sun.times))
            for one in (operation, other)
        )
        telling = other.working | (other.hours.clipped & ~other.hours.curtailed & other.meter.complete)
        guesses.append(np.where(sun.up, np.where(telling, other.meter.kwh.clip(min=0), np.nan) * ratio(own, theirs), 0))
    return guesses[0] if len(guesses) == 1 else quantile_down(np.array(guesses))


def installed_kwp(inverters: Sequence[Inverter], times: HourlyIndex) -> Floats:
    """On each day."""
    kwp = np.zeros(times.days)
    for inverter in inverters:
        for array in inverter.arrays:
            there = times.during(inverter.installed, inverter.removed) & times.during(array.installed, array.removed)
            kwp += there * (array.kwp or 0)
    return kwp


def _peak_kw(operation: Operation, times: HourlyIndex) -> Floats:
    return CALIBRATION.peak_output * installed_kwp(operation.equipment.nameplate.inverters, times)[:, None]


def _reference(operation: Operation, basis: Basis, kwh: Floats, clearsky_index: Floats) -> Reference:
    clear = operation.modelled_clearsky
    by_day = ratio(daily(clearsky_index * clear), daily(clear, np.isfinite(clearsky_index)))
    return Reference(
        basis=basis,
        kwh=kwh,
        usable=operation.working,
        sunny=clearsky_index > CALIBRATION.shade.sunny_index,
        conditions=replace(operation.conditions, clearsky_index=by_day),
    )
