"""Makes one story of what each metering found, so that no change of series ends, splits or doubles a finding."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pvops.analysis.calibration import MeteredAt
from pvops.analysis.clean.meterings import Metering
from pvops.analysis.result import Analysis
from pvops.sdk import Confidence, Finding, Loss, Text
from pvops.sdk.host.kinds import data_kinds, snow_kinds
from pvops.solar.hourly import HourlyIndex, count, daily
from pvops.solar.series import HOUR, Floats
from pvops.solar.stats import EPSILON, filled
from pvops.solar.thresholds.cleaning import CLEANING

_LIMITS = CLEANING.meterings


@dataclass(eq=False)
class _Trouble:
    """A finding, with the hours in which its metering saw it. They may lie outside the index."""

    finding: Finding
    key: tuple[str, str | None, str]
    first: float
    last: float  # infinite while it lasts
    kwh: Floats  # lost, days × 24
    cut_off: bool = False  # it ends only because another metering takes over
    would_show: bool = True  # in the readings that take over

    def meets(self, other: "_Trouble") -> bool:
        slack = 24 * _LIMITS.seam_days * (self.cut_off or other.cut_off)
        return self.first <= other.last + slack and other.first <= self.last + slack

    def lies_within(self, other: "_Trouble") -> bool:
        slack = 24 * _LIMITS.seam_days
        return other.first - slack <= self.first and self.last <= other.last + slack


def merged_findings(
    meterings: Sequence[Metering], analyses: Sequence[Analysis], inverters: Sequence[str]
) -> list[Finding]:
    """The most specific metering comes first, and each later one adds what the earlier do not account for."""
    kept: list[_Trouble] = []
    for metering, analysis in zip(meterings, analyses, strict=True):
        earlier = list(kept)
        for finding in analysis.findings:
            trouble = _seen(finding, metering, analysis, meterings, inverters)
            if trouble and _is_news(trouble, earlier, kept):
                kept.append(trouble)
    return sorted((_finding(one, meterings[0].sun.times) for one in kept), key=lambda finding: finding.start)


def _seen(
    finding: Finding, metering: Metering, analysis: Analysis, everyone: Sequence[Metering], inverters: Sequence[str]
) -> _Trouble | None:
    """Without the days on which other readings know better. None if there are no others."""
    times = metering.sun.times
    first, last = _hours(finding, times)
    kwh = np.zeros(times.days * 24)
    if finding.loss:
        kwh[finding.loss.first : finding.loss.last] = finding.loss.kwh
    measured = analysis.inverters.get((finding.component or "").partition("/")[0], analysis.output).measured
    read = count(np.isfinite(measured) & analysis.daylight) > 0
    others = (metering.elsewhere & ~read) | metering.overruled
    component = None if [finding.component] == list(inverters) else finding.component
    key = finding.kind, component, finding.cause
    trouble = _Trouble(finding, key, first, last, kwh.reshape(times.shape) * ~others[:, None])
    about_data, days = finding.kind in data_kinds(), np.arange(times.days)
    during = (days * 24 < last) & (days * 24 + 24 > first)
    if about_data:
        return trouble if metering is everyone[0] or (during & ~others).any() or not during.any() else None
    if finding.loss is None or not (during & others).any():
        return trouble
    own = np.flatnonzero(during & ~others & read)
    if not len(own):
        return None if metering.at is MeteredAt.GRID else trouble
    if metering.overruled[during & (days < own[0])].any():
        trouble.first = own[0] * 24
    if len(after := np.flatnonzero(during & others & (days > own[-1]))):
        recent = own[-_LIMITS.recent_days :]
        lost, made = trouble.kwh[recent].sum(), filled(analysis.output.measured[recent]).sum()
        by_meter = any(one.chosen[after].any() and one.at is not MeteredAt.GRID for one in everyone)
        least = _LIMITS.shows_when_measured if by_meter else _LIMITS.shows_at_grid_meter
        trouble.would_show = lost >= least * (lost + made) or finding.kind in snow_kinds()
        trouble.last, trouble.cut_off = after[0] * 24, True
    return trouble


def _is_news(new: _Trouble, earlier: Sequence[_Trouble], kept: list[_Trouble]) -> bool:
    """Otherwise it has been taken into the `earlier` ones, of which some may have left `kept` by becoming one."""
    kept[:] = [one for one in kept if not (one in earlier and _is_part_of(one, new))]
    earlier, whole = [one for one in earlier if one in kept], new.kwh.sum()
    same = [one for one in earlier if one.key == new.key and one.meets(new)]
    related = [one for one in earlier if one not in same and one.meets(new) and _accounts_for(one, new)]
    for one in earlier:
        its_days = (daily(one.kwh) > 0)[:, None] & (one in same or one in related)
        new.kwh = np.where(its_days, 0, new.kwh - np.minimum(one.kwh, new.kwh).clip(min=0))
    for one in related:
        if one.cut_off and new.last > one.last:
            one.last, one.cut_off, one.would_show = new.last, new.cut_off, new.would_show
    if same:
        for other in (new, *same[1:]):
            _join(same[0], other)
        kept[:] = [one for one in kept if one not in same[1:]]
        return False
    for one in related:
        if new.lies_within(one):
            one.kwh = one.kwh + new.kwh
            return False
    return not (whole > 0 and new.kwh.sum() < _LIMITS.min_news * whole)


def _is_part_of(one: _Trouble, new: _Trouble) -> bool:
    """Whether what was seen on one inverter has struck the whole system, whose other inverters were not read."""
    alike = (one.key[0], None, one.key[2]) == new.key != one.key and one.kwh.any()
    return bool(alike and one.lies_within(new) and one.kwh.sum() < new.kwh.sum() and not _accounts_for(one, new))


def _accounts_for(one: _Trouble, new: _Trouble) -> bool:
    """Whether the two have lost about the same energy, on the days when both lost any."""
    ours, theirs = daily(one.kwh), daily(new.kwh)
    both = (ours > 0) & (theirs > 0)
    least, most = sorted((ours[both].sum(), theirs[both].sum()))
    return bool(least > _LIMITS.same_loss * most + EPSILON)


def _join(one: _Trouble, other: _Trouble) -> None:
    """The one that was seen for longer tells it."""
    confidence = max(one.finding.confidence, other.finding.confidence, key=list(Confidence).index)
    longer = max(one, other, key=lambda trouble: min(trouble.last, trouble.kwh.size) - trouble.first)
    later = max(one, other, key=lambda trouble: trouble.last)
    both = one.finding, other.finding
    names = [name for each in both for name in ((each.component, each.cause), *each.stands_for)]
    one.finding = replace(longer.finding, confidence=confidence, stands_for=tuple(dict.fromkeys(names)))
    one.first, one.kwh = min(one.first, other.first), one.kwh + other.kwh
    one.last, one.cut_off, one.would_show = later.last, later.cut_off, later.would_show


def _finding(trouble: _Trouble, times: HourlyIndex) -> Finding:
    """What the later readings could not have shown is not taken to be over."""
    told = trouble.finding
    first, last = _hours(told, times)
    finding = told if trouble.first == first else replace(told, start=times.hour_start(int(trouble.first)))
    until = max(last, trouble.last) if trouble.cut_off and not trouble.would_show else trouble.last
    if until != last:
        finding = replace(finding, end=None if np.isinf(until) else times.hour_start(int(until)))
    if str(finding.period) != str(told.period):
        together = Text("All the readings together show it {period}.", period=finding.period)
        finding = replace(finding, summary=Text.join(told.summary, together))
    if told.loss is None:
        return finding
    hours = np.flatnonzero(trouble.kwh)
    loss = Loss.within(trouble.kwh, int(hours[0]), int(hours[-1]) + 1) if len(hours) else Loss(0, np.zeros(0))
    return replace(finding, loss=loss, lost_kwh=max(loss.total, 0))


def _hours(finding: Finding, times: HourlyIndex) -> tuple[float, float]:
    start, end = finding.start.timestamp(), finding.end.timestamp() if finding.end else np.inf
    return (start - times.origin) / HOUR, (end - times.origin) / HOUR
