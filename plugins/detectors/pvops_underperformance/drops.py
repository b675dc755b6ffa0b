"""Lasting losses, by the baseline's two-state change-point search on each basis in turn. A better basis overrules."""

from collections.abc import Sequence

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Loss, Subsystem, SystemData, Text
from pvops.solar.baseline import LevelShift
from pvops.solar.hourly import daily, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, quantile
from pvops_underperformance.residuals import Unexplained
from pvops_underperformance.thresholds import DropThresholds, UnderperformanceThresholds

ADVICE = Text(
    "Look for new shade, dirt or damage on the modules, and read the inverter's error log. If you find nothing, call "
    "your installer."
)


def lasting_drops(
    data: SystemData, subsystem: Subsystem, ranked: Sequence[Unexplained], limits: UnderperformanceThresholds
) -> tuple[list[Finding], Bools]:
    """The findings, and the days of all drops that stood, also of those that were too small to report."""
    findings, in_drop = [], np.zeros(data.times.days, dtype=bool)
    for rank, one in enumerate(ranked):
        for drop in one.comparison.baseline.drops(np.where(in_drop, np.nan, one.residual)):
            if in_drop[drop.days].mean() > limits.drop.max_overlap or _is_overruled(drop, ranked, rank, limits.drop):
                continue
            in_drop[drop.days] = True
            if is_within_other_fault(drop, _claimed_share(subsystem), limits.drop):
                continue
            loss = _loss(subsystem, one, drop)
            if loss.total >= limits.min_loss * subsystem.kwp:
                findings.append(_finding(data, subsystem, one, drop, loss))
    return findings, in_drop


def is_denied(drop: LevelShift, residual: Floats, better: Floats, limits: DropThresholds) -> bool:
    """Whether a better basis saw most of the days that showed a drop, and little loss in them."""
    saw_enough = np.isfinite(better[drop.days]).sum() >= limits.min_seen * np.isfinite(residual[drop.days]).sum()
    return bool(saw_enough and -quantile(better[drop.days]) < limits.min_confirmed * drop.depth)


def is_rise_of_siblings(drop: LevelShift, by_sensor: Floats, limits: DropThresholds) -> bool:
    """Whether a drop beside the siblings hardly shows against a sensor."""
    saw_enough = np.isfinite(by_sensor[drop.days]).mean() > limits.min_seen
    return bool(saw_enough and -quantile(by_sensor[drop.days]) < limits.min_own * drop.depth)


def is_within_other_fault(drop: LevelShift, claimed_share: Floats, limits: DropThresholds) -> bool:
    """A small rest during a larger fault is the error in that fault's loss, and no second cause."""
    return quantile(claimed_share[drop.days], limits.other_fault_quantile) > limits.other_fault * drop.depth


def _is_overruled(drop: LevelShift, ranked: Sequence[Unexplained], rank: int, limits: DropThresholds) -> bool:
    own = ranked[rank]
    # Siblings cannot show a loss that they share, so they overrule no other basis.
    better = (one.residual for one in ranked[:rank] if not one.comparison.siblings)
    if any(is_denied(drop, own.residual, residual, limits) for residual in better):
        return True
    by_sensor = (one.residual for one in ranked if one.comparison.basis is Basis.SENSOR)
    return own.comparison.siblings and any(is_rise_of_siblings(drop, residual, limits) for residual in by_sensor)


def _claimed_share(subsystem: Subsystem) -> Floats:
    """The share of each day's output that earlier findings claim as lost."""
    hours = ~subsystem.explained
    return ratio(daily(subsystem.claimed, hours), daily(subsystem.measured + subsystem.claimed, hours))


def _loss(subsystem: Subsystem, by: Unexplained, drop: LevelShift) -> Loss:
    if by.comparison.basis is Basis.CLEAR_SKY:
        lost_kwh = subsystem.measured * drop.depth / (1 - drop.depth)
    else:
        # Day by day, since the depth may change; by the mean depth where the basis is silent.
        lost_per_kwh = filled(np.exp(-by.residual) - 1, drop.depth / (1 - drop.depth))
        lost_kwh = (subsystem.measured + subsystem.claimed) * lost_per_kwh[:, None]
    return Loss.within(lost_kwh * ~subsystem.explained * ~subsystem.clipped, drop.first * 24, drop.last * 24)


def _finding(data: SystemData, subsystem: Subsystem, by: Unexplained, drop: LevelShift, loss: Loss) -> Finding:
    since, share, basis = data.times.date_of(drop.first), 100 * drop.depth, by.comparison.basis
    if by.comparison.siblings:
        summary = Text(
            "From {since}, inverter {name} gave {share:.0f} % less than usual beside the other inverters.",
            since=since,
            name=subsystem.name or "",
            share=share,
        )
    else:
        what = subsystem.label
        summary = Text(
            "{what} gave {share:.0f} % less than it should from {since}.", what=what, since=since, share=share
        )
    likely = basis is not Basis.CLEAR_SKY and not subsystem.conditions.snowy[drop.days].all()
    return Finding(
        kind="underperformance",
        component=subsystem.name,
        start=data.times.day_start(drop.first),
        end=data.day_end(drop.last),
        confidence=Confidence.LIKELY if likely else Confidence.SUSPECTED,
        basis=basis,
        summary=summary,
        advice=ADVICE,
        loss=loss,
    )
