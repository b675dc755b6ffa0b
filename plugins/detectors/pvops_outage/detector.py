"""A run-length test: a stop runs from an hour with light and no output until output returns.

Each is weighed by its assured loss, which is what it would have given even if the basis overstates the light.
Stops that follow each other closely, or that strike several inverters together, are one outage.
"""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import Basis, Finding, Loss, Subsystem, SystemData, Text
from pvops.sdk.spans import days_of, sums
from pvops.sdk.standstills import Standstills
from pvops.sdk.system_data import BASES
from pvops.solar.hourly import daily
from pvops.solar.stats import Span, filled, flags_of
from pvops.solar.thresholds.standstill import STANDSTILL
from pvops_outage import stops
from pvops_outage.outage import Outage, joined
from pvops_outage.thresholds import THRESHOLDS, OutageThresholds
from pvops_outage.wording import worded


def detect(data: SystemData) -> list[Finding]:
    limits = THRESHOLDS.adjusted(data.settings, "outage")
    found = [outage for subsystem in data.metered for outage in _Search(data, subsystem, limits).outages()]
    return [worded(outage, data.subsystems) for outage in joined(data, found, limits)]


class _Search:
    """Of one subsystem, in the hours that neither snow nor an earlier finding explains."""

    def __init__(self, data: SystemData, subsystem: Subsystem, limits: OutageThresholds) -> None:
        self.data, self.subsystem, self.limits = data, subsystem, limits
        self.standstills = Standstills(data, subsystem)
        usable = subsystem.in_service & ~subsystem.explained
        self.stopped = self.standstills.stopped & usable
        self.lost_kwh = np.where(usable, self.standstills.healthy_kwh - filled(subsystem.measured), 0).clip(min=0)

        logger_silent = ~np.any([one.data_coverage.any(axis=1) for one in data.subsystems], axis=0)
        self.found = {
            stops.without_silence((one.stop_from, one.last), self.stopped, logger_silent): one
            for one in self.standstills.all
            if one.stop_from < one.last
        }
        self.assured_loss = self._assured_losses(list(self.found))

    def _assured_losses(self, spans: list[Span]) -> dict[Span, float]:
        """In kWh/kWp. A stop is weighed whole, unless an earlier finding explains half of its hours or more."""
        subsystem, stopped = self.subsystem, self.standstills.stopped
        share = np.array([self.limits.assured_share.of(basis) for basis in BASES])[subsystem.basis, None]
        lost = (self.standstills.healthy_kwh * subsystem.data_coverage - subsystem.measured) * share / subsystem.kwp
        is_own = 2 * sums(self.stopped.astype(float), spans) > sums(stopped.astype(float), spans)
        assured = np.where(is_own, sums(lost * stopped, spans), sums(lost * self.stopped, spans))
        return dict(zip(spans, assured.tolist(), strict=True))

    def outages(self) -> Iterator[Outage]:
        silent = daily(self.subsystem.data_coverage) == 0
        for group, recurring in stops.outages(self.assured_loss, self.limits):
            first, last = group[0][0], group[-1][1]
            if last < self.stopped.size and self.stopped.ravel()[first:last].sum() < self.limits.min_hours:
                continue
            may_be_snow = all(self.found[stop].may_be_snow for stop in group)
            seen = stops.seen_until(group[-1], self.stopped)
            fell_silent = silent[seen // 24 : self.found[group[-1]].last // 24].any()
            overdue = last == self.stopped.size and self.subsystem.overdue
            yield Outage(
                finding=self._finding(group, recurring=recurring, may_be_snow=may_be_snow),
                subsystems=(self.subsystem,),
                standstills=self.standstills,
                span=(first, last),
                in_part=recurring or self._ran_in(first, last),
                may_be_snow=may_be_snow,
                unseen_days=int(silent[days_of(first, seen)].sum()),
                seen_until=self.data.times.date_of((seen - 1) // 24) if fell_silent or overdue else None,
            )

    def _ran_in(self, first: int, last: int) -> bool:
        gave, healthy = (sums(kwh, [(first, last)])[0] for kwh in (self.subsystem.measured, self.subsystem.healthy))
        return bool(gave > STANDSTILL.running * healthy)

    def _finding(self, group: list[Span], *, recurring: bool, may_be_snow: bool) -> Finding:
        """Not yet worded. It starts with the first hour that lost something."""
        subsystem, limits, end = self.subsystem, self.limits, self.stopped.size
        spans = [
            stops.with_partial_hours(stop, subsystem.measured, self.standstills.healthy_kwh, limits) for stop in group
        ]
        lost_kwh = self.lost_kwh.ravel() * flags_of(spans, end)
        first, last = int(np.argmax(lost_kwh > 0)), spans[-1][1]
        basis = subsystem.basis_of(days_of(first, last))
        goes_on = recurring and end - last <= 24 * limits.trips.max_apart_days
        return Finding(
            kind="outage",
            cause="trips" if recurring else "",
            stands_for=((subsystem.name, "" if recurring else "trips"),),
            component=subsystem.name,
            start=self.data.times.hour_start(first),
            end=None if goes_on else self.data.hour_end(last),
            confidence=stops.confidence(
                sum(self.assured_loss[stop] for stop in group),
                max(until - since for since, until in group),
                limits,
                light_known=basis is not Basis.CLEAR_SKY,
                may_be_snow=may_be_snow,
            ),
            basis=basis,
            summary=Text(""),
            advice=Text(""),
            loss=Loss.within(lost_kwh, spans[0][0], spans[-1][1]),
        )
