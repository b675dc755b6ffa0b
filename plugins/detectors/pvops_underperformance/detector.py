"""Three tests in turn, each on the days that the first left: a lasting drop, recurring bad days, a lag behind twins."""

from collections.abc import Iterator
from dataclasses import replace

from pvops.sdk import Finding, Subsystem, SystemData, Text
from pvops.sdk.spans import as_one
from pvops_underperformance.drops import lasting_drops
from pvops_underperformance.intermittent import intermittent_losses
from pvops_underperformance.residuals import ranked_residuals, usable_hours
from pvops_underperformance.thresholds import THRESHOLDS, UnderperformanceThresholds
from pvops_underperformance.twin import behind_twin


def detect(data: SystemData) -> list[Finding]:
    limits = THRESHOLDS.adjusted(data.settings, "underperformance")
    found = [finding for subsystem in data.metered for finding in _findings(data, subsystem, limits)]
    return as_one(data, found, _for_whole_system)


def _findings(data: SystemData, subsystem: Subsystem, limits: UnderperformanceThresholds) -> Iterator[Finding]:
    usable = usable_hours(subsystem, limits.residual)
    ranked = ranked_residuals(subsystem, usable, limits.residual)
    drops, in_drop = lasting_drops(data, subsystem, ranked, limits)
    yield from drops
    if ranked:
        yield from intermittent_losses(data, subsystem, ranked[0], usable, in_drop, limits.intermittent)
    yield from behind_twin(data, subsystem, in_drop, limits.twin)


def _for_whole_system(finding: Finding) -> Finding:
    summary = Text("From {since}, every inverter gave less than it should.", since=finding.start.date())
    return replace(finding, summary=summary)
