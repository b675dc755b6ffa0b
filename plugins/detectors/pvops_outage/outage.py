"""An outage before it is worded, and how those of several inverters become one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from pvops.sdk import Confidence, Finding, Loss, Subsystem, SystemData
from pvops.sdk.standstills import Standstills
from pvops.solar.stats import Span
from pvops_outage import stops
from pvops_outage.thresholds import OutageThresholds


@dataclass(frozen=True, kw_only=True, eq=False)
class Outage:
    finding: Finding  # without its words
    subsystems: tuple[Subsystem, ...]
    standstills: Standstills  # the first subsystem's
    span: Span
    in_part: bool  # it ran for some of the time
    may_be_snow: bool
    unseen_days: int  # whole days without readings, up to the last that shows it
    seen_until: date | None  # set when readings ceased before it was seen to end


def joined(data: SystemData, outages: Sequence[Outage], limits: OutageThresholds) -> list[Outage]:
    """With those of inverters that stopped together as one, for the whole system."""
    groups: list[list[Outage]] = []
    for outage in sorted(outages, key=lambda one: one.span):
        if group := next((group for group in groups if _together(group[0], outage, limits)), None):
            group.append(outage)
        else:
            groups.append([outage])
    return [one for group in groups for one in ([_as_one(group)] if _can_be_one(data, group) else group)]


def _together(one: Outage, later: Outage, limits: OutageThresholds) -> bool:
    alike = one.finding.cause == later.finding.cause and (one.finding.end is None) == (later.finding.end is None)
    if not alike or one.subsystems == later.subsystems or later.span[0] >= one.span[1]:
        return False
    hours, both = slice(one.span[0], max(one.span[1], later.span[1])), (one.standstills, later.standstills)
    stopped = np.array([each.stopped.ravel()[hours] for each in both])
    return stops.together(stopped, np.array([each.running.ravel()[hours] for each in both]), limits)


def _can_be_one(data: SystemData, group: Sequence[Outage]) -> bool:
    """A system's outage counts a silent inverter as down, so those that are no part of it must be seen to run."""
    days = slice(group[0].span[0] // 24, max(one.span[1] for one in group) // 24)
    struck = {subsystem for one in group for subsystem in one.subsystems}
    silent = (
        one.in_service[days].any(axis=1) & ~one.data_coverage[days].any(axis=1)
        for one in data.subsystems
        if one not in struck
    )
    return len(struck) > 1 and not any(flags.any() for flags in silent)


def _as_one(group: Sequence[Outage]) -> Outage:
    findings, longest = [one.finding for one in group], max(group, key=lambda one: one.span[1])
    loss = Loss.joined([one.loss for one in findings if one.loss])
    finding = replace(
        longest.finding,
        component=None,
        start=min(one.start for one in findings),
        confidence=max((one.confidence for one in findings), key=list(Confidence).index),
        loss=loss,
    )
    subsystems = tuple(dict.fromkeys(subsystem for one in group for subsystem in one.subsystems))
    return replace(longest, finding=finding, subsystems=subsystems, may_be_snow=all(one.may_be_snow for one in group))
