"""A loss that comes and goes, as from a loose contact: a cluster of days that are each an outlier."""

from collections.abc import Iterator

import numpy as np

from pvops.sdk import Basis, Confidence, Finding, Loss, Subsystem, SystemData, Text
from pvops.solar.series import Bools, Floats
from pvops.solar.stats import Span, flags_of, runs
from pvops_underperformance.residuals import Unexplained
from pvops_underperformance.thresholds import IntermittentThresholds
from pvops_underperformance.twin import is_ahead


def bad_days(residual: Floats, sigma: Floats, tolerance: Floats, limits: IntermittentThresholds) -> Bools:
    return residual < -np.maximum(limits.min_sigmas * sigma, limits.min_tolerances * tolerance)


def clusters(bad: Bools, limits: IntermittentThresholds) -> list[Span]:
    spans = runs(bad, bridge=limits.max_apart_days)
    return [(first, last) for first, last in spans if bad[first:last].sum() >= limits.min_days]


def intermittent_losses(
    data: SystemData,
    subsystem: Subsystem,
    by: Unexplained,
    usable: Bools,
    in_drop: Bools,
    limits: IntermittentThresholds,
) -> Iterator[Finding]:
    comparison, conditions = by.comparison, subsystem.conditions
    if not (comparison.siblings or comparison.basis is Basis.SENSOR):  # nothing else is exact for a single day
        return
    judged = ~in_drop & ~conditions.snowy & (conditions.interval_days <= 1)
    bad = judged & bad_days(by.residual, comparison.baseline.sigma, comparison.baseline.tolerance, limits)
    for first, last in clusters(bad, limits):
        days = bad & flags_of([(first, last)], len(bad))
        if comparison.siblings and is_ahead(data, subsystem, days):  # then they have been repaired
            continue
        lost_kwh = np.where(bad[:, None] & usable, comparison.healthy - subsystem.measured - subsystem.claimed, 0)
        yield Finding(
            kind="underperformance",
            cause="intermittent",
            component=subsystem.name,
            start=data.times.day_start(first),
            end=data.day_end(last) if data.times.days - last > limits.max_apart_days else None,
            confidence=Confidence.SUSPECTED,
            basis=comparison.basis,
            summary=Text(
                "{what} fell well short on {count} days from {since}, and was normal in between.",
                what=subsystem.label,
                count=int(bad[first:last].sum()),
                since=data.times.date_of(first),
            ),
            advice=Text(
                "A loss that comes and goes points to a loose contact or an inverter that restarts. Read its error log."
            ),
            loss=Loss.within(lost_kwh, first * 24, last * 24),
        )
