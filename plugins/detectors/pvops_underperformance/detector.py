"""Tests in turn, each on what those before left: lasting drops, a lag from the first day, bad days, brief losses."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from pvops.sdk import Basis, Finding, Loss, Subsystem, SystemData, Text
from pvops.sdk.spans import as_one, days_of
from pvops.solar.series import Bools
from pvops_underperformance.brief import brief_losses
from pvops_underperformance.drops import lasting_drops
from pvops_underperformance.intermittent import intermittent_losses
from pvops_underperformance.nameplate import under_nameplate
from pvops_underperformance.residuals import ranked_residuals, usable_hours
from pvops_underperformance.shared import doubted_if_shared
from pvops_underperformance.thresholds import THRESHOLDS, UnderperformanceThresholds
from pvops_underperformance.twin import behind_twin, is_ahead
from pvops_underperformance.witnesses import is_other_roofs, witnesses_of

SHAPES = ("", "brief", "intermittent")  # the causes that only tell how a loss is spread over time


def detect(data: SystemData) -> list[Finding]:
    limits = THRESHOLDS.adjusted(data.settings, "underperformance")
    found = [finding for subsystem in data.metered for finding in _findings(data, subsystem, limits)]
    joined = as_one(data, found, partial(_for_whole_system, data))
    return [doubted_if_shared(_in_any_shape(finding), data.nearby_losses, limits.shared) for finding in joined]


def _in_any_shape(finding: Finding) -> Finding:
    """A brief loss that goes on is a lasting one, or one that recurs. It is still the same finding."""
    if finding.cause not in SHAPES:
        return finding
    components = dict.fromkeys([finding.component, *(component for component, _ in finding.stands_for)])
    return replace(finding, stands_for=tuple(product(components, SHAPES)))


def _findings(data: SystemData, subsystem: Subsystem, limits: UnderperformanceThresholds) -> Iterator[Finding]:
    usable = usable_hours(subsystem, limits.residual)
    ranked = ranked_residuals(subsystem, usable, limits.residual)
    witnesses = witnesses_of(data, subsystem, ranked, usable, limits.residual)
    drops, in_drop = lasting_drops(data, subsystem, witnesses, limits)
    lagging = list(behind_twin(data, subsystem, in_drop, limits.twin))
    # A drop from the first day says the same as a lack against the nameplate, and less well.
    first_day = data.times.day_start(subsystem.first_day)
    later = [drop for drop in drops if drop.start > first_day]
    small = [] if lagging else list(under_nameplate(data, subsystem, _days_of(data, later), limits.nameplate))
    yield from (*later, *small) if small else (*drops, *lagging)
    recurring = (
        list(intermittent_losses(data, subsystem, ranked[0], usable, in_drop, limits.intermittent)) if ranked else []
    )
    yield from recurring
    left = ~subsystem.explained & ~(in_drop | subsystem.conditions.snowy | _days_of(data, recurring))[:, None]
    for one in ranked:
        if one.comparison.basis is not Basis.CLEAR_SKY and not is_other_roofs(one.comparison):
            brief = list(brief_losses(data, subsystem, one.comparison, left, limits.brief))
            if one.comparison.siblings:  # So deep a loss that leaves it ahead of them is their repair.
                brief = [dip for dip in brief if not is_ahead(data, subsystem, _days_of(data, [dip]))]
            yield from brief
            left &= ~_days_of(data, brief)[:, None]


def _days_of(data: SystemData, findings: Sequence[Finding]) -> Bools:
    """The days that their losses touch."""
    days = np.zeros(data.times.days, dtype=bool)
    for loss in filter(None, (finding.loss for finding in findings)):
        days[days_of(loss.first, loss.last)] = True
    return days


def _for_whole_system(data: SystemData, finding: Finding) -> Finding:
    since, loss = finding.start.date(), finding.loss
    if loss is None:
        return replace(finding, summary=Text("From {since}, every inverter gave less than it should.", since=since))
    given = sum(Loss.within(one.measured, loss.first, loss.last).kwh[loss.kwh != 0].sum() for one in data.subsystems)
    summary = Text(
        "From {since}, the inverters together gave {share:.0f} % less than they should.",
        since=since,
        share=100 * loss.total / (loss.total + given),
    )
    return replace(finding, summary=summary)
