"""Bad days and brief losses, on less evidence than a finding needs. pvops itself watches for lasting drops."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pvops.sdk import Basis, Finding, SystemData
from pvops.solar.thresholds.screen import SCREEN
from pvops_underperformance.brief import brief_losses
from pvops_underperformance.intermittent import intermittent_losses
from pvops_underperformance.residuals import ranked_residuals, usable_hours
from pvops_underperformance.thresholds import THRESHOLDS
from pvops_underperformance.witnesses import is_other_roofs


def screen(data: SystemData) -> Iterator[Finding]:
    limits = THRESHOLDS.adjusted(data.settings, "underperformance")
    brief = replace(limits.brief, needed=SCREEN.alarm * limits.brief.needed)
    bad_days = replace(limits.intermittent, min_days=max(int(SCREEN.alarm * limits.intermittent.min_days), 1))
    for subsystem in data.metered:
        usable = usable_hours(subsystem, limits.residual)
        ranked = ranked_residuals(subsystem, usable, limits.residual)
        if ranked:
            in_drop = np.zeros(data.times.days, dtype=bool)
            yield from intermittent_losses(data, subsystem, ranked[0], usable, in_drop, bad_days)
        judged = ~subsystem.explained & ~subsystem.conditions.snowy[:, None]
        for one in ranked:
            if one.comparison.basis is not Basis.CLEAR_SKY and not is_other_roofs(one.comparison):
                yield from brief_losses(data, subsystem, one.comparison, judged, brief)
