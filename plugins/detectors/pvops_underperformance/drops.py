"""Lasting losses, sought by each witness in turn on the days that the better ones left. A better witness overrules."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Loss, Subsystem, SystemData, Text
from pvops.solar.baseline import LevelShift, days_in
from pvops.solar.hourly import daily, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import filled, quantile, runs
from pvops_underperformance.thresholds import DropThresholds, UnderperformanceThresholds
from pvops_underperformance.twin import is_ahead, was_caught_up
from pvops_underperformance.witnesses import Witness

ADVICE = Text(
    "Look for new shade, dirt or damage on the modules, and read the inverter's error log. If you find nothing, call "
    "your installer."
)


@dataclass(frozen=True, eq=False)
class _Drop:
    shift: LevelShift
    by: Witness
    may_be_repair: bool  # of its siblings


def lasting_drops(
    data: SystemData, subsystem: Subsystem, witnesses: Sequence[Witness], limits: UnderperformanceThresholds
) -> tuple[list[Finding], Bools]:
    """The findings, and the days of all drops that stood, also of those that were too small to report."""
    drops, in_drop, own = [], np.zeros(data.times.days, dtype=bool), np.zeros(data.times.days, dtype=bool)
    log_loss = np.zeros(data.times.days)
    for rank, witness in enumerate(witnesses):
        for shift in witness.drops(np.where(in_drop, np.nan, witness.residual)):
            new = ~in_drop[shift.days]
            if not _adds_days(shift, in_drop, limits.drop) or _is_overruled(shift, witnesses, rank, limits.drop):
                continue
            days = days_in([shift], data.times.days)
            if witness.siblings and was_caught_up(data, subsystem, days, shift.depth, limits.twin):
                continue
            in_drop[shift.days] = True
            if is_within_other_fault(shift, _claimed_share(subsystem), limits.drop):
                continue
            if _was_smaller(subsystem, shift, limits.drop):
                data.note(_grown(data, subsystem, shift))
                continue
            log_loss[shift.days][new] = witness.log_loss(shift)[new]
            own[shift.days] |= new
            is_lead = witness.siblings and is_ahead(data, subsystem, days)
            drops.append(_Drop(shift, witness, is_lead and not _is_borne_out(shift, witnesses, limits.drop)))
    findings = _findings(data, subsystem, drops, own, log_loss, limits)
    return list(findings), in_drop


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


def _adds_days(shift: LevelShift, in_drop: Bools, limits: DropThresholds) -> bool:
    """A few days beside a drop that is already known are only a worse witness's worse dating of it."""
    is_beside = in_drop[max(shift.first - limits.max_apart_days, 0) : shift.last + limits.max_apart_days].any()
    return not is_beside or (~in_drop[shift.days]).sum() >= limits.min_added_days


def _is_overruled(drop: LevelShift, witnesses: Sequence[Witness], rank: int, limits: DropThresholds) -> bool:
    own = witnesses[rank]
    # Siblings cannot show a loss that they share, so they overrule no other basis.
    better = (one.alibi for one in witnesses[:rank] if not one.siblings and one.basis is not Basis.CLEAR_SKY)
    if any(is_denied(drop, own.residual, residual, limits) for residual in better):
        return True
    by_sensor = (one.residual for one in witnesses if one.basis is Basis.SENSOR)
    return own.siblings and any(is_rise_of_siblings(drop, residual, limits) for residual in by_sensor)


def _is_borne_out(drop: LevelShift, witnesses: Sequence[Witness], limits: DropThresholds) -> bool:
    """By a witness that knows nothing of the siblings."""
    seen = (one.residual[drop.days] for one in witnesses if not one.siblings)
    enough = (residual for residual in seen if np.isfinite(residual).sum() >= limits.sunny_days)
    return any(-quantile(residual) >= limits.min_confirmed * drop.depth for residual in enough)


def _claimed_share(subsystem: Subsystem) -> Floats:
    """The share of each day's output that earlier findings claim as lost."""
    hours = ~subsystem.explained
    return ratio(daily(subsystem.claimed, hours), daily(subsystem.measured + subsystem.claimed, hours))


def _was_smaller(subsystem: Subsystem, shift: LevelShift, limits: DropThresholds) -> bool:
    """Whether it gave all that its recorded size allows from the start, and later gave more."""
    seen_before = (subsystem.in_service.any(axis=1) & ~subsystem.conditions.snowy)[: shift.first]
    from_start = seen_before.sum() < limits.min_added_days
    of_record = subsystem.envelope.kwh[shift.days].sum() / subsystem.modelled_clearsky[shift.days].sum()
    return bool(
        subsystem.rated and from_start and of_record > limits.grown and of_record * (1 - shift.depth) > limits.full
    )


def _grown(data: SystemData, subsystem: Subsystem, shift: LevelShift) -> Text:
    return Text(
        "{what} has given more than its recorded size allows since {since}. If modules were added, record them.",
        what=subsystem.label,
        since=data.times.date_of(shift.last),
    )


def _findings(
    data: SystemData,
    subsystem: Subsystem,
    drops: Sequence[_Drop],
    days: Bools,
    log_loss: Floats,
    limits: UnderperformanceThresholds,
) -> Iterator[Finding]:
    """One for each run of `days`, so that a loss which outlasts one witness's data is still one finding."""
    given = subsystem.measured + subsystem.claimed
    lost_kwh = given * filled(np.expm1(log_loss))[:, None]
    # Next to nothing cannot be scaled up, so the healthy output itself says what was lost.
    nearly_dead = (-np.expm1(-log_loss) > limits.drop.standby_depth)[:, None] & ~subsystem.explained
    lacking = subsystem.healthy * subsystem.data_coverage - given
    if daily(lacking - lost_kwh, nearly_dead).sum() > 0:
        lost_kwh = np.where(nearly_dead, lacking, lost_kwh)
    lost_kwh = lost_kwh * ~subsystem.explained * ~subsystem.clipped
    for first, last in runs(days, bridge=limits.drop.max_apart_days):
        loss = Loss.within(lost_kwh, first * 24, last * 24)
        if loss.total >= limits.min_loss * subsystem.kwp:
            inside = [drop for drop in drops if drop.shift.first < last and first < drop.shift.last]
            longest = max(inside, key=lambda drop: drop.shift.last - drop.shift.first)
            likely = any(_is_likely(subsystem, drop, limits.drop) for drop in inside)
            yield Finding(
                kind="underperformance",
                component=subsystem.name,
                start=data.times.day_start(first),
                end=data.day_end(last),
                confidence=Confidence.LIKELY if likely else Confidence.SUSPECTED,
                basis=longest.by.basis,
                summary=_summary(data, subsystem, longest, first),
                advice=ADVICE,
                loss=loss,
            )


def _is_likely(subsystem: Subsystem, drop: _Drop, limits: DropThresholds) -> bool:
    """Every reference errs most under cloud, so a loss must be deep or seen in sunshine. Without weather, both."""
    if drop.may_be_repair or drop.shift.marginal:
        return False
    days, basis, conditions = drop.shift.days, drop.by.basis, subsystem.conditions
    if basis is Basis.CLEAR_SKY:
        sunny = subsystem.envelope.clear & conditions.hourly
    elif basis is Basis.WEATHER_SERVICE:
        sunny = subsystem.envelope.clear | (conditions.interval_days > 1)
    else:
        sunny = conditions.clearsky_index > limits.sunny_index
    is_deep = drop.shift.depth >= limits.likely_depth and not conditions.snowy[days].all()
    in_sunshine = (sunny & ~conditions.snowy)[days].sum() >= limits.sunny_days
    if drop.shift.depth >= limits.plain_depth and (~conditions.snowy[days]).sum() >= limits.plain_days:
        return True
    return bool(is_deep and in_sunshine if basis is Basis.CLEAR_SKY else is_deep or in_sunshine)


def _summary(data: SystemData, subsystem: Subsystem, drop: _Drop, first: int) -> Text:
    since, share = data.times.date_of(first), 100 * drop.shift.depth
    if drop.by.siblings:
        return Text(
            "From {since}, inverter {name} gave {share:.0f} % less than usual beside the other inverters.",
            since=since,
            name=subsystem.name or "",
            share=share,
        )
    what = subsystem.label
    return Text("{what} gave {share:.0f} % less than it should from {since}.", what=what, since=since, share=share)
