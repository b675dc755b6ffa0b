"""Helpers that several detectors need to turn hours into findings."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from pvops.sdk.findings import Confidence, Finding, Loss
from pvops.sdk.system_data import SystemData
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import Span, filled

TOGETHER = 0.7  # empirical: the share of a span that findings must each last to have one cause
_NEVER = datetime.max.replace(tzinfo=UTC)


def spells(bad: Bools, good: Bools) -> list[Span]:
    """The spans from a bad hour to the next good one, over any that are neither. The last may run to the end."""
    bad, good = bad.ravel(), good.ravel()
    telling = np.flatnonzero(bad | good)
    state = np.concatenate([[False], bad[telling], [False]])
    edges = np.append(telling, len(bad))[np.flatnonzero(state[1:] != state[:-1])]
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def grouped(spans: Sequence[Span], apart: int) -> list[list[Span]]:
    """Spans in time order, in groups within which each starts no more than `apart` after the last one ended."""
    groups: list[list[Span]] = []
    for span in spans:
        if not groups or span[0] - groups[-1][-1][1] > apart:
            groups.append([])
        groups[-1].append(span)
    return groups


def sums(hours: Floats, spans: Sequence[Span]) -> Floats:
    """The total of each span of hours."""
    running = np.append(0, np.cumsum(filled(hours)))
    edges = np.array(spans, dtype=int).reshape(-1, 2)
    return running[edges[:, 1]] - running[edges[:, 0]]


def days_of(first: int, last: int) -> slice:
    """The days that a span of hours touches."""
    return slice(first // 24, -(-last // 24))


def overlaps(one: Finding, other: Finding) -> bool:
    return one.start < (other.end or _NEVER) and other.start < (one.end or _NEVER)


def as_one(
    data: SystemData, findings: Sequence[Finding], reword: Callable[[Finding], Finding], share: float = TOGETHER
) -> list[Finding]:
    """Joins findings that strike every subsystem together into one for the whole system, which `reword` then words.

    Together means that each lasts at least `share` of the time that they span.
    """
    if len(data.subsystems) < 2:
        return list(findings)
    close = data.times.hour_start(data.times.days * 24)
    groups: list[list[Finding]] = []
    for finding in sorted(findings, key=lambda finding: finding.start):
        if groups and any(overlaps(finding, other) for other in groups[-1]):
            groups[-1].append(finding)
        else:
            groups.append([finding])
    result = []
    for group in groups:
        start, end = group[0].start, max(finding.end or _NEVER for finding in group)
        whole = (min(end, close) - start).total_seconds()
        struck = (
            [
                ((finding.end or close) - finding.start).total_seconds()
                for finding in group
                if finding.component == subsystem.name
            ]
            for subsystem in data.subsystems
        )
        if not all(lengths and sum(lengths) >= share * whole for lengths in struck):
            result += group
            continue
        losses = [finding.loss for finding in group if finding.loss is not None]
        loss = Loss.joined(losses) if losses else None
        joined = replace(
            group[0],
            component=None,
            end=None if end is _NEVER else end,
            confidence=max((finding.confidence for finding in group), key=list(Confidence).index),
            loss=loss,
            stands_for=tuple(name for one in group for name in ((one.component, one.cause), *one.stands_for)),
            lost_kwh=None if loss is None else loss.total,
        )
        result.append(reword(joined))
    return result
