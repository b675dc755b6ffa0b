"""Signs of a hot spot in DC voltage. A meter cannot see heat, so these only say where to look.

A bypassed substring takes its share of the string's voltage, whatever the light. So the two-state change-point search
is run on each input's daily ln(Vmp), against the other inputs or else against cell temperature.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pvops.sdk import Basis, Confidence, DCInput, Finding, Loss, Subsystem, SystemData, Text
from pvops.solar.baseline import LevelShift
from pvops.solar.baseline_fit import baseline_of
from pvops.solar.hourly import ratio
from pvops.solar.series import Floats
from pvops.solar.stats import filled, quantile, quantile_down
from pvops.solar.thresholds.calibration import CALIBRATION
from pvops_hot_spot.thresholds import THRESHOLDS
from pvops_hot_spot.wording import INSPECT

_LIMITS = THRESHOLDS.voltage


def findings(data: SystemData) -> Iterator[Finding]:
    inputs = [
        (subsystem, dc_input, v_mp)
        for subsystem in data.metered
        for dc_input in subsystem.inputs
        if (v_mp := _v_mp(dc_input, subsystem)) is not None
    ]
    log_voltages = [np.log(v_mp / quantile(v_mp)) for *_, v_mp in inputs]
    for n, (subsystem, dc_input, v_mp) in enumerate(inputs):
        step = substring_share(dc_input.array.modules_per_string if dc_input.array else None, quantile(v_mp))
        temp_cell = data.weather.temp_air + _LIMITS.heating * subsystem.measured / subsystem.kwp
        by_temp = _LIMITS.temperature_coefficient * (temp_cell - _LIMITS.reference_temp)
        alike = (m for m, (other, *_) in enumerate(inputs) if m != n and (other is subsystem or data.stand_alike))
        if peers := [log_voltages[m] for m in alike]:
            reference = quantile_down(np.array(peers))
            min_loss = max(_LIMITS.min_step_by_peers * step, _LIMITS.min_loss_by_peers)
        else:
            reference = by_temp
            min_loss = max(_LIMITS.min_step_by_temp * step, _LIMITS.min_loss_by_temp)
        for drop in _substring_drops(subsystem, log_voltages[n] - reference, log_voltages[n] - by_temp, step, min_loss):
            if not _has_string_fault(data, dc_input, drop):
                basis = Basis.NEIGHBOURS if peers else subsystem.basis_of(drop.days)
                yield _finding(data, subsystem, dc_input, drop, step, basis)


def substring_share(modules: int | None, v_mp: float) -> float:
    """The share of a string's voltage that one substring gives. An unknown length is told from `v_mp`, in V."""
    return 1 / (THRESHOLDS.substrings * (modules or max(1, round(v_mp / _LIMITS.module_voltage))))


def stays_under_cloud(cloudy_log_ratio: Floats, drop: LevelShift) -> bool:
    """Shade needs sunshine, and a fault does not. The array is days × hours, NaN outside the cloudy ones."""
    inside = cloudy_log_ratio[drop.days]
    before = cloudy_log_ratio[max(0, drop.first - _LIMITS.around_days) : drop.first]
    around = np.concatenate([before, cloudy_log_ratio[drop.last : drop.last + _LIMITS.around_days]])
    if min(np.isfinite(inside).sum(), np.isfinite(around).sum()) < _LIMITS.min_cloudy_hours:
        return drop.last - drop.first >= THRESHOLDS.min_days
    return quantile(around) - quantile(inside) > _LIMITS.min_under_cloud * drop.depth


def own_drops(drops: list[LevelShift], rises: list[LevelShift], own: Floats, first_day: int) -> Iterator[LevelShift]:
    """A single step between two inputs is a repair of one or a fault of the other, so `own` voltage must tell which.

    That is ln(voltage) corrected for temperature, as days × hours.
    """

    def rose_at(day: int) -> float:
        return quantile(own[day : day + _LIMITS.edge_days]) - quantile(own[max(day - _LIMITS.edge_days, 0) : day])

    for drop in drops:
        if drop.first > first_day + _LIMITS.edge_days or not rose_at(drop.last) < drop.depth / 2:
            yield drop
    for rise in rises:
        is_first = rise.first <= first_day + _LIMITS.edge_days and len(rises) == 1 and not drops
        if is_first and -rose_at(rise.last) > rise.depth / 2:
            yield replace(rise, first=rise.last, last=len(own))


def _substring_drops(
    subsystem: Subsystem, log_ratio: Floats, own: Floats, step: float, min_loss: float
) -> Iterator[LevelShift]:
    """The sudden drops in an hourly ln(voltage / reference) that have the size of a few substrings."""
    enough_hours = np.isfinite(log_ratio).sum(axis=1) >= _LIMITS.min_day_hours
    by_day = np.where(enough_hours, quantile_down(log_ratio.T, _LIMITS.day_quantile), np.nan)
    if not np.isfinite(by_day).any():
        return
    baseline = baseline_of(by_day, subsystem.conditions, min_detectable_loss=min_loss, prior_sigma=_LIMITS.prior_sigma)
    sunny_day = subsystem.envelope.clearsky_index > _LIMITS.sunny_day
    in_sun = subsystem.envelope.kwh * subsystem.envelope.capacity[:, None]
    cloudy = (subsystem.measured < _LIMITS.cloudy_hour * in_sun) & ~sunny_day[:, None]
    fewest, most = _LIMITS.step_range
    for drop in own_drops(baseline.drops(), baseline.rises(), own, int(np.argmax(np.isfinite(by_day)))):
        days_before = (np.isfinite(by_day) & ~subsystem.conditions.snowy)[: drop.first].sum()
        if drop.marginal and drop.last < len(by_day) and 0 < days_before < CALIBRATION.level_shift.edge_days:
            continue  # so few days before it do not fix the level that it fell from
        if (
            drop.sudden
            and fewest < drop.depth / step < most
            and stays_under_cloud(np.where(cloudy, log_ratio, np.nan), drop)
        ):
            yield drop


def _v_mp(dc_input: DCInput, subsystem: Subsystem) -> Floats | None:
    """Its voltage in the hours when the tracker holds the string at its maximum power point."""
    current = dc_input.current if np.isfinite(dc_input.current).any() else subsystem.measured
    full = quantile(current, _LIMITS.full_quantile)
    usable = ~subsystem.clipped & ~subsystem.explained & subsystem.complete
    # A loss of current must not change which hours are asked, since each has its own voltage.
    light = current / subsystem.envelope.capacity[:, None]
    tracking = usable & (light > _LIMITS.min_tracking * full) & (dc_input.voltage > 0)
    in_use = full > _LIMITS.min_full and tracking.sum() > _LIMITS.min_hours
    return np.where(tracking, dc_input.voltage, np.nan) if in_use else None


def _output_of(dc_input: DCInput, subsystem: Subsystem) -> Floats:
    """Its part of the subsystem's kWh, by DC power."""
    total = np.nansum([(one.voltage * one.current).clip(min=0) for one in subsystem.inputs], axis=0)
    share = ratio((dc_input.voltage * dc_input.current).clip(min=0), total)
    return subsystem.measured * filled(share, 1 / len(subsystem.inputs))


def _has_string_fault(data: SystemData, dc_input: DCInput, drop: LevelShift) -> bool:
    faults = (one for one in data.findings if one.kind == "string_fault" and one.component == dc_input.name)
    return any(data.times.during(fault.start, fault.end)[drop.days].mean() > _LIMITS.max_overlap for fault in faults)


def _finding(
    data: SystemData, subsystem: Subsystem, dc_input: DCInput, drop: LevelShift, step: float, basis: Basis
) -> Finding:
    lost_kwh = _output_of(dc_input, subsystem) * drop.depth / (1 - drop.depth)
    return Finding(
        kind="hot_spot",
        cause="voltage",
        component=dc_input.name,
        start=data.times.day_start(drop.first),
        end=data.day_end(drop.last),
        confidence=Confidence.LIKELY,
        basis=basis,
        summary=Text(
            "From {since}, the voltage on input {name} was down by {share:.1f} %. Each bypassed third of a module "
            "takes {step:.1f} %, and often goes with a hot spot.",
            since=data.times.date_of(drop.first),
            name=dc_input.name,
            share=100 * drop.depth,
            step=100 * step,
        ),
        advice=INSPECT,
        loss=Loss.within(lost_kwh, drop.first * 24, drop.last * 24),
    )
