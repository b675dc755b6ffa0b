"""Judges each string against its peers: dead by a run-length test, reversed by counting days, and weak by the
two-state change-point search on a baseline of its own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Loss, Subsystem, SystemData, Text
from pvops.solar.comparison import Comparison, fit_comparison, log_performance_index
from pvops.solar.hourly import daily, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import Span, filled, flags_of, quantile
from pvops_string_fault import rules, wording
from pvops_string_fault.peers import String, strings_of
from pvops_string_fault.rewiring import Silence, moves_among, occasions
from pvops_string_fault.thresholds import THRESHOLDS, StringFaultThresholds


def detect(data: SystemData) -> Iterator[Finding]:
    limits = THRESHOLDS.adjusted(data.settings, "string_fault")
    for subsystem in data.metered:
        with_current = [one for one in subsystem.inputs if np.isfinite(one.current).any()]
        for inverter in dict.fromkeys(one.name for one in subsystem.inverters):
            inputs = [one for one in with_current if one.name.rpartition("/")[0] == inverter]
            strings = strings_of(inputs, subsystem, data.sun, limits)
            if examinations := [_Examination(data, subsystem, string, limits) for string in strings]:
                yield from _of_inverter(data, examinations, limits)


def _of_inverter(
    data: SystemData, examinations: Sequence["_Examination"], limits: StringFaultThresholds
) -> Iterator[Finding]:
    """Each string's findings, but for the hours in which its input was vacant. A rewiring is a note."""
    silences = [silence for one in examinations for silence in one.silences]
    light = filled(np.fmax.reduce([one.peer_share for one in examinations])).clip(min=0).cumsum()
    moves, reach = moves_among(silences, light, limits.dead.move_light), limits.dead.move_light
    for visit in occasions(moves, light, reach):
        left, taken = [move.left.input for move in visit], [move.taken.input for move in visit]
        data.note(wording.rewired(left, taken, data.times.date_of(visit[0].taken.last // 24)))
    dead: dict[Silence, Span] = {one: (one.first, one.last) for one in silences}
    for move in moves:
        dead.pop(move.left)
        dead |= {move.left: (move.left.first, move.taken.last)} if move.was_dead else {}
        if move.taken.is_first:
            del dead[move.taken]
    for new in [one for one in dead if one.is_first and not one.on_record and one.last < len(light)]:
        del dead[new]
        data.note(wording.first_used(new.input, data.times.date_of(new.last // 24)))
    for one in examinations:
        for silence in (silence for silence in one.silences if silence in dead):
            at_once = (move.left for move in moves if abs(light[move.left.first] - light[silence.first]) <= reach)
            yield one.dead_finding(dead[silence], [other.input for other in at_once if other != silence])
        yield from one.other_findings()


class _Examination:
    """One string's. Each test leaves the days that an earlier one has reported, or in which the input was vacant."""

    def __init__(self, data: SystemData, subsystem: Subsystem, string: String, limits: StringFaultThresholds) -> None:
        self.data, self.subsystem, self.string, self.limits = data, subsystem, string, limits
        share, self.peer_share = string.current / string.full_current, string.peer_current / string.full_current
        self.usable: Bools = subsystem.in_service & ~subsystem.explained & (self.peer_share > limits.peers.min_current)
        self.dead, recovered = rules.dead_and_recovered(share, self.peer_share, self.usable, limits.dead)
        spells = rules.dead_spells(self.dead, recovered, self.peer_share, subsystem.conditions.snowy, limits.dead)
        self.silences = [self._silence(spell, share) for spell in spells]
        self.silent = flags_of(spells, share.size).reshape(share.shape)
        self.is_reversed = rules.reversed_days(string.current, string.full_current, self.usable, limits.reverse)
        self.comparison = self._against_peers()
        healthy = self.comparison.healthy if self.comparison else string.peer_current
        self.lost_kwh: Floats = np.where(self.usable, healthy - string.current, 0) * string.kwh_per_ampere
        self.reported = np.zeros(data.times.days, dtype=bool)
        for spell in spells:
            self.reported[_days_through(spell)] = True

    def dead_finding(self, hours: Span, moved_with: Sequence[str]) -> Finding:
        """`moved_with` are the inputs that fell silent with it, and whose strings are taken to have been moved."""
        days = _days_through(hours)
        if self.is_reversed[days].mean() > self.limits.reverse.min_share:
            return self._finding("reverse", hours, self.lost_kwh)
        if self._was_moved(days):
            return replace(self._finding("unused", hours, self.lost_kwh), confidence=Confidence.SUSPECTED, loss=None)
        finding = self._finding("dead", hours, self.lost_kwh)
        return (
            replace(finding, summary=Text.join(finding.summary, wording.or_on(moved_with))) if moved_with else finding
        )

    def other_findings(self) -> Iterator[Finding]:
        yield from self._reversed()
        yield from self._weak()

    def _silence(self, spell: Span, share: Floats) -> Silence:
        first, last = spell
        carried = (share.ravel()[:first] > self.limits.dead.max_offset).sum() >= self.limits.dead.recovered_hours
        array = self.string.recorded
        on_record = array is not None and bool(self.data.times.during(array.installed, array.removed)[first // 24])
        return Silence(self.string.name, first, last, is_first=not carried, on_record=on_record)

    def _against_peers(self) -> Comparison | None:
        string, subsystem, limits = self.string, self.subsystem, self.limits.weak
        clearsky_current = string.full_current * subsystem.envelope.kwh / subsystem.kwp
        sunny = string.peer_current > limits.sunny_index * clearsky_current
        usable = self.usable & ~self.dead & ~self.silent & ~subsystem.clipped
        reference, conditions = np.where(self.usable, string.peer_current, 0), subsystem.conditions
        better = rules.better_days(log_performance_index(string.current, reference, usable), daily(reference), limits)
        # With one peer, either may be the one that changed. Like strings carry like currents when both are sound.
        is_health = better.any() and (string.peers > 1 or self._matches_peers(better))
        model = fit_comparison(
            string.current,
            reference,
            usable=usable & better[:, None] if is_health else usable,
            sunny=sunny,
            conditions=conditions,
            basis=Basis.NEIGHBOURS,
            min_detectable_loss=limits.min_detectable_loss,
            prior_sigma=limits.prior_sigma,
            siblings=True,
        )
        if model is None:
            return None
        return model.apply(string.current, reference, usable=usable, sunny=sunny, conditions=conditions)

    def _matches_peers(self, days: Bools | slice) -> bool:
        log_index = log_performance_index(self.string.current, self.string.peer_amperes, self.usable)
        return abs(quantile(log_index[days])) < self.limits.weak.max_mismatch

    def _was_moved(self, days: slice) -> bool:
        """By the best basis that is exact enough, and saw the inverter both with the string and without."""
        share = quantile(ratio(daily(self.lost_kwh), daily(self.subsystem.measured + self.lost_kwh))[days])
        exact = (one for one in self.subsystem.comparisons if one.siblings or one.basis is Basis.SENSOR)
        answers = (rules.was_moved(one.baseline.residual, days, share, self.limits.dead) for one in exact)
        return next((answer for answer in answers if answer is not None), False)

    def _reversed(self) -> Iterator[Finding]:
        judged = ~self.reported & ~self.subsystem.conditions.snowy
        for first, last in rules.reverse_spells(self.is_reversed, judged, self.limits.reverse):
            self.reported[first:last] = True
            yield self._finding("reverse", (first * 24, last * 24), self.lost_kwh * self.dead)

    def _weak(self) -> Iterator[Finding]:
        if self.comparison is None:
            return
        baseline, subsystem, limits = self.comparison.baseline, self.subsystem, self.limits.weak
        residual, clearsky_index = baseline.residual, subsystem.conditions.clearsky_index
        min_kwh = limits.min_loss * subsystem.kwp / len(subsystem.inputs)
        for drop in baseline.drops():
            days = drop.days
            if rules.is_shade(residual[days], clearsky_index[days], drop.depth, limits):
                continue
            no_shade = rules.rules_out_shade(residual[days], clearsky_index[days], limits)
            if not no_shade and rules.comes_with_sun(residual, clearsky_index, drop, limits):
                continue
            days_before = np.isfinite(residual[: drop.first]).sum()
            if (days_before < limits.better_days and drop.marginal) or (not days_before and self._matches_peers(days)):
                continue  # it was never seen to be better, so it may be its peers that have fallen since
            if self.reported[days].mean() < limits.max_overlap and np.nansum(self.lost_kwh[days]) > min_kwh:
                lost_kwh = self.lost_kwh * ~self.reported[:, None]
                finding = self._finding("weak", (drop.first * 24, drop.last * 24), lost_kwh, drop.depth)
                yield finding if no_shade and not drop.marginal else replace(finding, confidence=Confidence.SUSPECTED)

    def _finding(self, cause: str, hours: Span, lost_kwh: Floats, depth: float = 1) -> Finding:
        first, last = hours
        may_be_snow = self.subsystem.conditions.snowy[_days_through(hours)].all()
        return Finding(
            kind="string_fault",
            cause=cause,
            danger=cause == "reverse",
            component=self.string.name,
            start=self.data.times.hour_start(first),
            end=self.data.hour_end(last),
            confidence=Confidence.SUSPECTED if may_be_snow else Confidence.LIKELY,
            basis=Basis.NEIGHBOURS,
            summary=wording.summary(cause, self.string.name, self.data.times.date_of(first // 24), depth),
            advice=wording.ADVICE[cause],
            loss=Loss.within(lost_kwh, first, last),
        )


def _days_through(hours: Span) -> slice:
    """From the day on which a span starts, through that of the hour after its last."""
    return slice(hours[0] // 24, hours[1] // 24 + 1)
