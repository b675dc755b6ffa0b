"""Judges each string against its peers: dead by a run-length test, reversed by counting days, and weak by the
two-state change-point search on a baseline of its own."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Loss, Subsystem, SystemData
from pvops.solar.comparison import Comparison, compare
from pvops.solar.hourly import daily, ratio
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import Span, quantile
from pvops_string_fault import rules, wording
from pvops_string_fault.peers import String, strings_of
from pvops_string_fault.thresholds import THRESHOLDS, StringFaultThresholds


def detect(data: SystemData) -> Iterator[Finding]:
    limits = THRESHOLDS.adjusted(data.settings, "string_fault")
    for subsystem in data.metered:
        with_current = [one for one in subsystem.inputs if np.isfinite(one.current).any()]
        for inverter in dict.fromkeys(one.name for one in subsystem.inverters):
            inputs = [one for one in with_current if one.name.rpartition("/")[0] == inverter]
            for string in strings_of(inputs, subsystem, data.sun, limits):
                yield from _Examination(data, subsystem, string, limits).findings()


class _Examination:
    """One string's. Each test leaves the days that an earlier one has reported."""

    def __init__(self, data: SystemData, subsystem: Subsystem, string: String, limits: StringFaultThresholds) -> None:
        self.data, self.subsystem, self.string, self.limits = data, subsystem, string, limits
        has_light = string.peer_current > limits.peers.min_current * string.full_current
        self.usable: Bools = subsystem.in_service & ~subsystem.explained & has_light
        self.dead: Bools = self.usable & (string.current < limits.dead.max_current * string.peer_current)
        self.is_reversed = rules.reversed_days(string.current, string.full_current, self.usable, limits.reverse)
        self.comparison = self._against_peers()
        healthy = self.comparison.healthy if self.comparison else string.peer_current
        self.lost_kwh: Floats = np.where(self.usable, healthy - string.current, 0) * string.kwh_per_ampere
        self.reported = np.zeros(data.times.days, dtype=bool)

    def findings(self) -> Iterator[Finding]:
        yield from self._dead()
        yield from self._reversed()
        yield from self._weak()

    def _against_peers(self) -> Comparison | None:
        string, subsystem, limits = self.string, self.subsystem, self.limits.weak
        clearsky_current = string.full_current * subsystem.envelope.kwh / subsystem.kwp
        return compare(
            string.current,
            np.where(self.usable, string.peer_current, 0),
            usable=self.usable & ~self.dead & ~subsystem.clipped,
            sunny=string.peer_current > limits.sunny_index * clearsky_current,
            conditions=subsystem.conditions,
            basis=Basis.NEIGHBOURS,
            min_detectable_loss=limits.min_detectable_loss,
            prior_sigma=limits.prior_sigma,
            siblings=True,
        )

    def _dead(self) -> Iterator[Finding]:
        string, limits = self.string, self.limits.dead
        recovered = self.usable & (string.current > limits.recovered_current * string.peer_current)
        peer_share = string.peer_current / string.full_current
        for hours in rules.dead_spells(self.dead, recovered, peer_share, self.subsystem.conditions.snowy, limits):
            days = _days_through(hours)
            self.reported[days] = True
            if self.is_reversed[days].mean() > self.limits.reverse.min_share:
                yield self._finding("reverse", hours, self.lost_kwh)
            elif self._was_moved(days):
                yield replace(self._finding("unused", hours, self.lost_kwh), confidence=Confidence.SUSPECTED, loss=None)
            else:
                yield self._finding("dead", hours, self.lost_kwh)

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
        min_kwh = limits.min_loss * subsystem.kwp / len(subsystem.inputs)
        for drop in baseline.drops():
            days = drop.days
            if rules.is_shade(baseline.residual[days], subsystem.conditions.clearsky_index[days], drop.depth, limits):
                continue
            if self.reported[days].mean() < limits.max_overlap and np.nansum(self.lost_kwh[days]) > min_kwh:
                lost_kwh = self.lost_kwh * ~self.reported[:, None]
                yield self._finding("weak", (drop.first * 24, drop.last * 24), lost_kwh, drop.depth)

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
