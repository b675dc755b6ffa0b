"""Faults strike one roof at a time. A loss that several roofs meet together is more likely haze, pollen or smoke."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from pvops.sdk import Basis, Confidence, Finding, Text
from pvops_underperformance.thresholds import SharedThresholds


def doubted_if_shared(finding: Finding, nearby_losses: Sequence[Sequence[date]], limits: SharedThresholds) -> Finding:
    """A sensor on the site would have seen such weather, so its word stands."""
    since = finding.start.date()
    roofs = sum(any(abs((day - since).days) <= limits.apart_days for day in days) for days in nearby_losses)
    if roofs < limits.min_roofs or finding.basis is Basis.SENSOR:
        return finding
    doubt = Text(
        "{count} other roofs nearby lost output from the same time, so the cause may be the weather or the grid.",
        count=roofs,
    )
    return replace(finding, confidence=Confidence.SUSPECTED, summary=Text.join(finding.summary, doubt))
